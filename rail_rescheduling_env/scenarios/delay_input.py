"""Delays as people write them: a flag, or a table with one delay a row."""

import re
from collections.abc import Iterator

from ..errors import InputError, located, unknown
from ..formats.cells import name_finder
from ..formats.columns import Table, find_table, require_no_misspelt_column
from ..formats.files import PathName
from ..formats.headers import event_named
from ..formats.sheets import read_sheets
from ..formats.units import minutes_reader, split_unit
from ..model.instance import Delay, Event, Instance

FLAG = "TRAIN:STATION[:EVENT]:MINUTES[:ESTIMATE]"
_MARK = r"\s*[:,：，]\s*"
_AFTER_NAMES = re.compile(
    rf"(?:{_MARK}(?P<event>[^\W\d]+))?{_MARK}\+?(?P<minutes>\d{{1,9}})(?:{_MARK}(?P<estimate>\d{{1,9}}))?\s*"
)


def parse_delay(text: str, instance: Instance) -> Delay:
    """Read `FLAG`. Names may hold colons and commas, so the instance says where each one ends."""
    with located(f"--delay {text!r}"):
        train, rest = _leading_name(text, "train", [train.name for train in instance.trains])
        station, rest = _leading_name(rest[1:], "station", [station.name for station in instance.stations])
        match = _AFTER_NAMES.fullmatch(rest)
        if match is None:
            raise InputError(f"write {FLAG} in whole minutes, as in {train}:{station}:departure:10")
        delay = Delay(train, station, _event(match["event"] or "departure"), int(match["minutes"]))
        if match["estimate"] is not None:
            delay = delay._replace(estimate=int(match["estimate"]))
        _require_valid(delay, instance)
        return delay


def read_delays(path: PathName, instance: Instance) -> list[Delay]:
    """A row in which a train is early is no delay."""
    with located(path):
        sheets = read_sheets(path, expected=instance.names())
        table = find_table(sheets, Delay._fields, ("train", "station", "minutes"))
        require_no_misspelt_column(table, Delay._fields)
        return list(_delays(table, instance))


def _delays(table: Table, instance: Instance) -> Iterator[Delay]:
    find_train = name_finder(train.name for train in instance.trains)
    find_station = name_finder(station.name for station in instance.stations)
    usual_event, minutes_header = _event_in_header(table.heading("minutes"))
    train = None
    for row in table.rows:
        if train is None or table.text(row, "train"):  # An empty cell means the train of the row above.
            train = table.get(row, "train", find_train)
        delay = Delay(
            train=train,
            station=table.get(row, "station", find_station),
            event=table.optional(row, "event", _event) or usual_event,
            minutes=table.get(row, "minutes", minutes_reader(minutes_header)),
            estimate=table.optional(row, "estimate", minutes_reader(table.heading("estimate"))),
        )
        early = delay.minutes < 0
        if early:  # Its names must still be right.
            delay = delay._replace(minutes=0, estimate=None)
        with located(f"row {row.number}"):
            _require_valid(delay, instance)
        if not early:
            yield delay


def _event_in_header(header: str) -> tuple[Event, str]:
    """The event that a header such as `delay (arrival)` gives to every row, and the header without it."""
    parts = split_unit(header)
    for word in parts.words:
        event = event_named(word)
        if event is not None and len(word) > 1:
            others = " ".join(other for other in parts.words if other != word)
            return event, f"{parts.name} ({others})"
    return "departure", header


def _event(text: str) -> Event:
    event = event_named(text)
    if event is None:
        raise unknown("event", text, ("arrival", "departure"))
    return event


def _leading_name(text: str, kind: str, names: list[str]) -> tuple[str, str]:
    """The longest name that `text` starts with, and the rest."""
    marks = [mark.start() for mark in re.finditer("[:,：，]", text)]
    if not marks:
        raise InputError(f"write {FLAG}")
    for end in reversed(marks):
        for name in (text[:end], text[:end].strip()):
            if name in names:
                return name, text[end:]
    raise unknown(kind, text[: marks[0]].strip(), names)


def _require_valid(delay: Delay, instance: Instance) -> None:
    try:
        instance.with_delays([delay])
    except InputError as error:
        raise InputError(str(error).removeprefix("delay 1: ")) from None
