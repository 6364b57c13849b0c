"""The schedule as a table, in CSV or xlsx: one call a row, and the rest of the schedule file as fields and values."""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from itertools import zip_longest
from typing import Any

from ..errors import InputError, located, unknown
from ..formats.cells import DAY, name_finder, read_time
from ..formats.columns import Table, find_table, tables
from ..formats.fields import require_format
from ..formats.files import PathName, write_text
from ..formats.sheets import Row, Sheet, read_sheets
from ..formats.terminal import printable
from .clock import format_time
from .records import Call, InstanceParts, Station, Train, route_names
from .schedule import ScheduledCall
from .schedule_json import FORMAT

Calls = Iterable[tuple[Train, Call, ScheduledCall]]

_REQUIRED = ("train", "station", "arrival", "departure", "track")
_READ = (*_REQUIRED, "receiving_route", "departure_route")
_ONLY_WRITTEN = ("planned_arrival", "planned_departure", "planned_track", "arrival_delay", "departure_delay")
_ABOUT = ("field", "value")
_TEXT_FIELDS = ("instance", "agent", "status", "information")
_ONE_ITEM_A_ROW = ("delays", "closed", "disruptions")
_ITEMS_A_ROW = 500  # Any other list is spread over rows too, since a spreadsheet's cell is limited.


def write_csv(path: PathName, calls: Calls, about: Mapping[str, Any]) -> None:
    """`about` is the schedule file without its trains. It stands to the right of the calls."""
    call_rows = _call_rows(calls, mark_changed=lambda value: value)
    no_call = [None] * len(call_rows[0])
    no_field = [None] * len(_ABOUT)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for call, field in zip_longest(call_rows, _about_rows(about)):
        cells = [*(call or no_call), *(field or no_field)]
        writer.writerow(map(_csv_cell, cells))
    content = text.getvalue()
    if not content.isascii():
        content = "\ufeff" + content  # Excel takes a file for UTF-8 only if it has this mark.
    write_text(path, content)


def _csv_cell(value: object) -> object:
    if isinstance(value, timedelta):
        return format_time(value // timedelta(minutes=1))
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith(tuple("=+-@'")):
        return "'" + printable(value)  # The apostrophe keeps a spreadsheet from running a name as a formula.
    return printable(value)


def write_xlsx(path: PathName, calls: Calls, about: Mapping[str, Any]) -> None:
    """`about` is the schedule file without its trains. It gets a sheet of its own."""
    from ..formats.workbook_writing import Bold, write_workbook  # openpyxl is slow to import

    write_workbook(path, {"Schedule": _call_rows(calls, mark_changed=Bold), "About": list(_about_rows(about))})


def _call_rows(calls: Calls, mark_changed: Callable[[object], object]) -> list[list[object]]:
    """The header, and a row for each call."""
    rows = []
    for train, planned, call in calls:
        row: dict[str, object] = {
            "train": train.name,
            "direction": train.direction,
            "station": call.station,
            "arrival": timedelta(minutes=call.arrival),
            "departure": timedelta(minutes=call.departure),
            "track": call.track,
            "receiving_route": call.receiving_route,
            "departure_route": call.departure_route,
            "planned_arrival": timedelta(minutes=planned.arrival),
            "planned_departure": timedelta(minutes=planned.departure),
            "planned_track": planned.track,
            "arrival_delay": call.arrival - planned.arrival,
            "departure_delay": call.departure - planned.departure,
        }
        for column in ("arrival", "departure", "track"):
            if row[column] != row[f"planned_{column}"]:
                row[column] = mark_changed(row[column])
        rows.append(row)
    header = [*_READ, *_ONLY_WRITTEN]
    if any(row["direction"] == "up" for row in rows):
        header.insert(1, "direction")
    return [list(header), *([row[column] for column in header] for row in rows)]


def _about_rows(about: Mapping[str, Any]) -> Iterator[list[object]]:
    """The header, and a row for each field. A list takes numbered rows: `delays 1`, `delays 2` and so on."""
    yield list(_ABOUT)
    for field, value in about.items():
        if not isinstance(value, list):
            yield [field, value]
            continue
        for number, piece in enumerate(_pieces(field, value), 1):
            yield [f"{field} {number}", _json_cell(piece)]


def _pieces(field: str, items: list[Any]) -> list[Any]:
    if field in _ONE_ITEM_A_ROW:
        return items
    if not items:
        return [[]]  # An episode with no decision has an empty list of actions, which differs from having none.
    return [items[start : start + _ITEMS_A_ROW] for start in range(0, len(items), _ITEMS_A_ROW)]


def _json_cell(value: Any) -> str:
    """JSON that survives the tidying of cells: a second space and any unusual character are escaped."""

    def escape(found: re.Match[str]) -> str:
        if found[0] == " ":
            return r"\u0020"
        return json.dumps(found[0]).strip('"')

    return re.sub(r"(?<= ) |[^ -~\w]", escape, json.dumps(value, ensure_ascii=False))


def read_table(path: PathName, instance: InstanceParts) -> dict[str, Any]:
    """What the JSON schedule file would hold."""
    sheets = read_sheets(path, expected=instance.names())
    about = _read_about(sheets)
    require_format(about, FORMAT, "a schedule")
    trains = _read_trains(find_table(sheets, _READ, _REQUIRED), instance)
    return {**about, "trains": trains}


def _read_about(sheets: Iterable[Sheet]) -> dict[str, Any]:
    for sheet in sheets:
        for table in tables(sheet, _ABOUT, [["field"], ["value"]]):
            return _read_fields(table)
    return {"format": FORMAT}  # A table that a person has made has only the calls.


def _read_fields(table: Table) -> dict[str, Any]:
    content: dict[str, Any] = {}
    pieces: defaultdict[str, dict[int, list[Any]]] = defaultdict(dict)
    seen = set()
    for row in table.rows:
        field = table.text(row, "field").lower()
        if not field:
            continue
        if field in seen:
            raise table.fault(row, "field", f"{field!r} is given twice")
        seen.add(field)
        numbered = re.fullmatch(r"(?P<name>\w+) (?P<number>[0-9]{1,9})", field)
        if numbered:
            piece = table.get(row, "value", _read_json_cell)
            if not isinstance(piece, list):
                piece = [piece]
            pieces[numbered["name"]][int(numbered["number"])] = piece
        elif field in _TEXT_FIELDS:
            content[field] = table.text(row, "value").removeprefix("'") or None
        else:
            content[field] = table.optional(row, "value", _read_json_cell)
    for field, by_number in pieces.items():
        content[field] = [item for number in sorted(by_number) for item in by_number[number]]
    return content


def _read_json_cell(text: str) -> Any:
    if re.fullmatch(r"\d+,[\dE-]+", text):  # A spreadsheet has given a number a decimal comma.
        text = text.replace(",", ".")
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{text[:60]!r} is neither a number nor JSON") from None


def _read_trains(table: Table, instance: InstanceParts) -> list[dict[str, Any]]:
    """Rows may come in any order, as after sorting in a spreadsheet."""
    planned = {train.name: [call.station for call in train.calls] for train in instance.trains}
    find_train = name_finder(planned)
    find_station = name_finder(station.name for station in instance.stations)
    read_call_at = {station.name: _call_reader(table, station) for station in instance.stations}
    calls: dict[tuple[str, str], dict[str, Any]] = {}
    train = None
    for row in table.rows:
        if not any(table.text(row, field) for field in _READ if field != "train"):
            continue
        if train is None or table.text(row, "train"):  # An empty cell means the train of the row above.
            train = table.get(row, "train", find_train)
        station = table.get(row, "station", find_station)
        with located(f"row {row.number}"):
            if train not in planned:
                raise unknown("train", train, planned)
            if station not in planned[train]:
                raise unknown(f"call of train {train!r} at", station, planned[train])
            if (train, station) in calls:
                raise InputError(f"the call of train {train!r} at {station!r} is given twice")
        calls[train, station] = read_call_at[station](row)
    trains = []
    for name, stations in planned.items():
        for station in stations:
            if (name, station) not in calls:
                raise InputError(f"there is no row for train {name!r} at {station!r}")
        trains.append({"name": name, "calls": [calls[name, station] for station in stations]})
    return trains


def _call_reader(table: Table, station: Station) -> Callable[[Row], dict[str, Any]]:
    find_track = name_finder(track.name for track in station.tracks)
    find_route = name_finder(route_names(station))

    def read_call(row: Row) -> dict[str, Any]:
        return {
            "station": station.name,
            "arrival": format_time(table.get(row, "arrival", read_clock_time)),
            "departure": format_time(table.get(row, "departure", read_clock_time)),
            "track": table.optional(row, "track", find_track),
            "receiving_route": table.optional(row, "receiving_route", find_route),
            "departure_route": table.optional(row, "departure_route", find_route),
        }

    return read_call


def read_clock_time(text: str) -> int:
    """A time as a person or a spreadsheet writes it, in minutes since midnight."""
    seconds = read_time(text)
    has_calendar_date = seconds > 1000 * 365 * DAY
    if seconds % 60 or has_calendar_date:
        raise InputError(f"{text!r} is not a whole minute since midnight; write HH:MM")
    return seconds // 60
