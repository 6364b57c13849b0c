"""The two layouts of a table: one stop a row (long), and one station a column (wide)."""

import datetime
import re
from collections.abc import Callable
from itertools import pairwise, zip_longest
from typing import NamedTuple, TypeVar

from ....errors import InputError
from ....formats.cells import DAY, folded, read_date, read_number, read_time, read_whole
from ....formats.columns import Table, header_key, names_of, require_header_width, tables
from ....formats.sheets import Row, Sheet
from ....formats.terminal import counted
from ...report import Report
from ...timetable import Entry, Service, Timetable
from ..running_days import running_days
from .stations_table import STATION_FIELDS, read_tracks

T = TypeVar("T")

_OF_TRAIN = ("train", "kind", "priority", "weight", "days", "date")
_OF_CALL = ("station", "station_id", "arrival", "departure", "time", "sequence", "passes", "stops", "track")
_PASS = re.compile(r"(?i)pass(es)?|通[过過]?|[|｜↓↑レ…]+|\.\.\.")
_OFF_ROUTE = re.compile(r"(?i)[x×]+([:：][x×]+)?")
_NO_TIME = re.compile(r"(?i)[-–—－_.:：/ ]*|n/?a|null|none|nan|始[发發]站?|[终終][到点點]站?")
_YES = {"1", "y", "yes", "true", "x", "是", "✓", "√"}
_NO = {"0", "n", "no", "false", "否", "-"}


class Listed(NamedTuple):
    """A train, and when it runs if the table says so."""

    service: Service
    days: frozenset[int] | None
    date: datetime.date | None


def read_long(sheet: Sheet, timetable: Timetable, report: Report) -> list[Listed]:
    required = [["train"], ["station", "station_id"], ["arrival", "departure", "time"]]
    table = next(iter(tables(sheet, (*_OF_TRAIN, *_OF_CALL, *STATION_FIELDS), required)), None)
    if table is None:
        return []
    require_header_width(table)
    if "station" not in table.columns:
        table.columns["station"] = table.columns.pop("station_id")
    if "arrival" in table.columns or "departure" in table.columns:
        table.columns.pop("time", None)
    trains = [_listed(table, name, rows, _calls(table, rows, timetable)) for name, rows in _by_train(table, report)]
    report.read(f"a table with one stop a row and {counted(len(trains), 'train')}")
    report.left_out("columns", table.unread())
    return trains


def _by_train(table: Table, report: Report) -> list[tuple[str, list[Row]]]:
    """An empty cell under a train's name or running days continues the row above."""
    trains: dict[tuple[str, ...], list[Row]] = {}
    key = ("", "", "")
    notes = []
    for row in table.rows:
        if not any(table.text(row, field) for field in ("station", "arrival", "departure", "time")):
            notes.append(f"row {row.number}")
            key = (table.text(row, "train") or key[0], *key[1:])
            continue
        if len(row.cells) == 1:
            notes.append(f"row {row.number}")
            continue
        name = table.text(row, "train") or key[0] or table.get(row, "train", str)
        above = key[1:] if name == key[0] else ("", "")
        key = (name, table.text(row, "days") or above[0], table.text(row, "date") or above[1])
        trains.setdefault(key, []).append(row)
    report.left_out("rows that hold no call", notes)
    return [(key[0], rows) for key, rows in trains.items()]


def _calls(table: Table, rows: list[Row], timetable: Timetable) -> list[Entry]:
    if "sequence" in table.columns:
        numbered = sorted(((table.get(row, "sequence", read_number), row) for row in rows), key=lambda pair: pair[0])
        for (number, row), (following, other) in pairwise(numbered):
            if number == following and row.cells != other.cells:
                raise table.fault(other, "sequence", f"row {row.number} gives the same train the same number")
        rows = [row for _, row in numbered]
    return [_call(table, row, timetable, last=row is rows[-1]) for row in rows]


def _call(table: Table, row: Row, timetable: Timetable, *, last: bool) -> Entry:
    station = table.get(row, "station", str)
    if code := table.text(row, "station_id"):
        timetable.ids[code] = station
    if "tracks" in table.columns or "reserve_tracks" in table.columns:
        read_tracks(table, row, timetable.facts(station))
    arrival, departure = table.optional(row, "arrival", _time), table.optional(row, "departure", _time)
    if "time" in table.columns:
        arrival, departure = table.optional(row, "time", _times) or (None, None)
    if last and arrival is None:
        arrival, departure = departure, None
    passes, stops = table.optional(row, "passes", _yes), table.optional(row, "stops", _yes)
    if stops is None:
        marked = any(_PASS.fullmatch(table.text(row, field)) for field in ("arrival", "departure"))
        stops = not (marked or (arrival is None and departure is None)) if passes is None else not passes
    if not stops and None not in (arrival, departure) and arrival != departure:
        raise InputError(f"row {row.number}: the train is marked as passing, but its arrival and departure differ")
    track = table.text(row, "track")
    km = table.optional(row, "km", lambda text: None if _NO_TIME.fullmatch(text) else read_number(text))
    return Entry(station, arrival, departure, row.number, stops, None if _NO_TIME.fullmatch(track) else track, km)


def _listed(table: Table, name: str, rows: list[Row], entries: list[Entry]) -> Listed:
    def one(field: str, read: Callable[[str], T]) -> T | None:
        given = [row for row in rows if table.text(row, field)] if field in table.columns else []
        for row in given:
            if table.text(row, field) != table.text(given[0], field):
                raise table.fault(row, field, f"row {given[0].number} gives train {name!r} another value")
        return table.get(given[0], field, read) if given else None

    service = Service(name, entries, one("kind", str) or "", one("priority", read_whole), one("weight", read_whole))
    return Listed(service, one("days", running_days), one("date", read_date))


def read_wide(sheet: Sheet, timetable: Timetable, report: Report) -> list[Listed]:
    for table in tables(sheet, _OF_TRAIN, [["train"]]):
        table = _with_second_header(table)
        stations = _station_columns(table)
        if len(stations) > 1:
            break
    else:
        return []
    require_header_width(table)
    trains, notes = [], []
    for row in table.rows:
        if any(row.cell(column) for columns in stations.values() for column in columns.values()):
            trains.append(_listed(table, table.get(row, "train", str), [row], _across(table, row, stations)))
        else:
            notes.append(f"row {row.number}")
    timetable.order = timetable.order or list(stations)
    used = {table.header.cells[column] for columns in stations.values() for column in columns.values()}
    report.read(f"a table with one station a column and {counted(len(trains), 'train')}")
    report.left_out("columns", (name for name in table.unread() if name not in used))
    report.left_out("rows that hold no call", notes)
    return trains


def _with_second_header(table: Table) -> Table:
    """A station may head two columns, with `arrival` and `departure` in the row below."""
    events = {*names_of("arrival"), *names_of("departure")}
    below = table.rows[0].cells if table.rows else []
    if sum(folded(cell) in events for cell in below) < 2:
        return table
    cells, station = [], ""
    for above, event in zip_longest(table.header.cells, below, fillvalue=""):
        station = above or station
        cells.append(f"{station} {event}" if folded(event) in events else above)
    return Table(table.header._replace(cells=cells), table.columns, table.rows[1:])


def _station_columns(table: Table) -> dict[str, dict[str, int]]:
    """Each station's `time` column, or its `arrival` and `departure` columns."""
    stations: dict[str, dict[str, int]] = {}
    other = {name for field in ("duration", "arrival", "departure", "time") for name in names_of(field)}
    for column, header in enumerate(table.header.cells):
        cells = [cell for row in table.rows if (cell := row.cell(column))]
        timely = sum(bool(re.search(r"\d[:：∶h时時] ?\d\d|^[01]\.\d{3}", c) or _is_mark(c)) for c in cells)
        if not header or column in table.columns.values() or header_key(header) in other or 2 * timely <= len(cells):
            continue
        name, event = _station_and_event(header)
        columns = stations.setdefault(name, {})
        if event == "time" and list(columns) == ["time"] and columns["time"] == column - 1:
            columns["arrival"], event = columns.pop("time"), "departure"
        if event in columns or (columns and "time" in (event, *columns)):
            raise InputError(f"row {table.header.number}: the station {name!r} heads more than one column")
        columns[event] = column
    return stations


def _station_and_event(header: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(.+?)(?:[ _(（]+([^ _(（]+)|(到[达達]?|出?[发發]))", header[:200])
    for event in ("arrival", "departure"):
        if parts and folded(parts[2] or parts[3]) in names_of(event):
            return parts[1], event
    return header, "time"


def _across(table: Table, row: Row, stations: dict[str, dict[str, int]]) -> list[Entry]:
    """A row's calls in running order, which is whichever way round makes the shorter journey."""
    entries = []
    for station, columns in stations.items():
        cells = Table(table.header, columns, [])
        arrival, departure = cells.optional(row, "time", _times) or (
            cells.optional(row, "arrival", _time),
            cells.optional(row, "departure", _time),
        )
        if arrival is not None or departure is not None:
            marked = any(_PASS.fullmatch(row.cell(column)) for column in columns.values())
            entries.append(Entry(station, arrival, departure, row.number, not marked))
        elif any(_OFF_ROUTE.fullmatch(row.cell(column)) for column in columns.values()):
            entries.append(Entry("", None, None, row.number))
    timed = [place for place, entry in enumerate(entries) if entry.station]
    if not timed:
        return []
    entries = entries[timed[0] : timed[-1] + 1]
    times = [e.departure or e.arrival or 0 for e in entries if e.station]
    if sum((a - b) % DAY for a, b in pairwise(times)) < sum((b - a) % DAY for a, b in pairwise(times)):
        entries.reverse()
    if entries[-1].arrival is None:
        entries[-1] = entries[-1]._replace(arrival=entries[-1].departure, departure=None)
    return entries


def _is_mark(text: str) -> bool:
    return bool(_NO_TIME.fullmatch(text) or _PASS.fullmatch(text) or _OFF_ROUTE.fullmatch(text))


def _time(text: str) -> int | None:
    return None if not text[:1].isdigit() and _is_mark(text) else read_time(text)


def _times(text: str) -> tuple[int | None, int | None]:
    """One time is the departure. Two, as in `6:05/6:07`, are the arrival and the departure."""
    if both := re.fullmatch(r"(\d+[:：][\d:：]+)(?: ?[-–/~] ?| )(\d+[:：][\d:：]+)", text[:60]):
        return read_time(both[1]), read_time(both[2])
    return None, _time(text)


def _yes(text: str) -> bool:
    if text.lower() not in _YES | _NO:
        raise InputError(f"{text[:60]!r} is neither yes nor no")
    return text.lower() in _YES
