"""The schedule as a table, in CSV or xlsx: one call a row, and the rest of the schedule file as fields and values."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import zip_longest
from typing import Any

from ..errors import InputError, located, unknown
from ..model.clock import format_time
from ..model.instance import Instance
from ..model.result import Result
from .cells import DAY, name_finder, names_in, read_time
from .columns import Table, find_table, tables
from .fields import require_format
from .files import PathName, write_text
from .schedule_json import FORMAT
from .sheets import Row, read_sheets
from .terminal import printable

_READ = ("train", "station", "arrival", "departure", "track", "receiving_route", "departure_route")
_HEADER = (*_READ, "planned_arrival", "planned_departure", "planned_track", "arrival_delay", "departure_delay")
_ABOUT = ("field", "value")
_TEXT = ("instance", "agent", "status", "information")
_PIECE = 500  # A long list is spread over rows, since a spreadsheet's cell is limited.


def _calls(result: Result, changed: Callable[[object], object]) -> Iterator[list[object]]:
    for train, planned, call in result.calls():
        was = (timedelta(minutes=planned.arrival), timedelta(minutes=planned.departure), planned.track)
        now = (timedelta(minutes=call.arrival), timedelta(minutes=call.departure), call.track)
        yield [
            *(train.name, call.station),
            *(new if new == old else changed(new) for new, old in zip(now, was, strict=True)),
            *(call.receiving_route, call.departure_route, *was),
            *(call.arrival - planned.arrival, call.departure - planned.departure),
        ]


def _about(result: Result) -> Iterator[list[object]]:
    content = result.to_dict()
    del content["trains"]
    for field, value in content.items():
        if not isinstance(value, list):
            yield [field, value]
            continue
        step = 1 if field in ("delays", "closed") else _PIECE
        for number, start in enumerate(range(0, len(value) or field == "actions", step), 1):
            text = json.dumps(value[start] if step == 1 else value[start : start + step], ensure_ascii=False)
            # Escaped, no space in a name is lost when the cell is tidied.
            yield [f"{field} {number}", re.sub(r"(?<= ) |[^ -~\w]", lambda found: _escaped(found[0]), text)]


def _escaped(character: str) -> str:
    return r"\u0020" if character == " " else json.dumps(character)[1:-1]


def write_csv(result: Result, path: PathName) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_HEADER, *_ABOUT])
    for call, about in zip_longest(_calls(result, lambda value: value), _about(result)):
        writer.writerow(map(_csv_cell, [*(call or [None] * len(_HEADER)), *(about or [None] * len(_ABOUT))]))
    # Excel takes a file for UTF-8 only if it has the mark.
    write_text(path, ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())


def _csv_cell(value: object) -> object:
    if isinstance(value, timedelta):
        return format_time(value // timedelta(minutes=1))
    if isinstance(value, str):  # The apostrophe keeps a spreadsheet from running a name as a formula.
        return "'" * value.lstrip().startswith(tuple("=+-@'")) + printable(value)
    return value


def write_xlsx(result: Result, path: PathName) -> None:
    from .workbooks import Bold, write_workbook

    write_workbook(path, {"Schedule": [_HEADER, *_calls(result, Bold)], "About": [_ABOUT, *_about(result)]})


def read_table(path: PathName, instance: Instance) -> dict[str, Any]:
    """What the JSON schedule file would hold."""
    sheets = read_sheets(path, expected=names_in(instance))
    about = next((table for sheet in sheets for table in tables(sheet, _ABOUT, [["field"], ["value"]])), None)
    content = {"format": FORMAT} if about is None else _read_about(about)
    require_format(content, FORMAT, "a schedule")
    return {**content, "trains": _read_trains(find_table(sheets, _READ, _READ[:5]), instance)}


def _read_about(table: Table) -> dict[str, Any]:
    content: dict[str, Any] = {}
    pieces: dict[str, dict[int, list[Any]]] = {}
    seen = set()
    for row in table.rows:
        field = table.text(row, "field").lower()
        if not field:
            continue
        if field in seen:
            raise table.fault(row, "field", f"{field!r} is given twice")
        seen.add(field)
        if numbered := re.fullmatch(r"(\w+) ([0-9]{1,9})", field):
            value = table.get(row, "value", _json)
            pieces.setdefault(numbered[1], {})[int(numbered[2])] = value if isinstance(value, list) else [value]
        elif field in _TEXT:
            content[field] = table.text(row, "value").removeprefix("'") or None
        else:
            content[field] = table.optional(row, "value", _json)
    return content | {field: [item for n in sorted(parts) for item in parts[n]] for field, parts in pieces.items()}


def _json(text: str) -> Any:
    try:
        return json.loads(text.replace(",", ".") if re.fullmatch(r"\d+,[\dE-]+", text) else text)
    except (ValueError, RecursionError):
        raise InputError(f"{text[:60]!r} is neither a number nor JSON") from None


def _read_trains(table: Table, instance: Instance) -> list[dict[str, Any]]:
    """Rows may come in any order, as after sorting in a spreadsheet."""
    planned = {train.name: [call.station for call in train.calls] for train in instance.trains}
    find_train, find_station = name_finder(planned), name_finder(station.name for station in instance.stations)
    find_track = {s.name: name_finder(track.name for track in s.tracks) for s in instance.stations}
    find_route = {
        s.name: name_finder(r for t in s.tracks for kind in t.routes for r in kind) for s in instance.stations
    }
    calls: dict[tuple[str, str], dict[str, Any]] = {}
    train = None
    for row in table.rows:
        if not any(table.text(row, field) for field in _READ[1:]):
            continue
        train = table.optional(row, "train", find_train) or train or table.get(row, "train", find_train)
        station = table.get(row, "station", find_station)
        with located(f"row {row.number}"):
            if train not in planned:
                raise unknown("train", train, planned)
            if station not in planned[train]:
                raise unknown(f"call of train {train!r} at", station, planned[train])
            if (train, station) in calls:
                raise InputError(f"the call of train {train!r} at {station!r} is given twice")
        calls[train, station] = _read_call(table, row, station, find_track[station], find_route[station])
    for name, stations in planned.items():
        if missing := [station for station in stations if (name, station) not in calls]:
            raise InputError(f"there is no row for train {name!r} at {missing[0]!r}")
    return [{"name": name, "calls": [calls[name, s] for s in stations]} for name, stations in planned.items()]


def _read_call(
    table: Table, row: Row, station: str, find_track: Callable[[str], str], find_route: Callable[[str], str]
) -> dict[str, Any]:
    return {
        "station": station,
        **{event: table.get(row, event, _whole_minute) for event in ("arrival", "departure")},
        "track": table.optional(row, "track", find_track),
        **{route: table.optional(row, route, find_route) for route in ("receiving_route", "departure_route")},
    }


def _whole_minute(text: str) -> str:
    seconds = read_time(text)
    if seconds % 60 or seconds > 1000 * 365 * DAY:
        raise InputError(f"{text!r} is not a whole minute since midnight; write HH:MM")
    return format_time(seconds // 60)
