"""Delays as people write them: a flag, or a table with one delay a row."""

import re
from difflib import get_close_matches

from ..errors import InputError, located, unknown
from ..formats.cells import name_finder, read_minutes
from ..formats.columns import find_table
from ..formats.files import PathName
from ..formats.sheets import read_sheets
from ..model.instance import Delay, Event, Instance

FLAG = "TRAIN:STATION[:EVENT]:MINUTES[:ESTIMATE]"
EVENTS: dict[str, Event] = {
    **dict.fromkeys(("arrival", "arr", "arrive", "到", "到达", "到達", "到站"), "arrival"),
    **dict.fromkeys(("departure", "dep", "depart", "发", "發", "出发", "出發", "发车", "發車"), "departure"),
}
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
        estimate = None if match["estimate"] is None else int(match["estimate"])
        delay = Delay(train, station, parse_event(match["event"] or ""), int(match["minutes"]), estimate)
        return _checked(delay, instance)


def read_delays(path: PathName, instance: Instance) -> list[Delay]:
    find_train = name_finder(train.name for train in instance.trains)
    find_station = name_finder(station.name for station in instance.stations)
    with located(path):
        sheets = read_sheets(path, expected=instance.names())
        table = find_table(sheets, Delay._fields, ("train", "station", "minutes"))
        for name in table.unread():  # Unread, a misspelt `event` would turn arrivals into departures.
            if meant := get_close_matches(name.lower(), set(Delay._fields) - set(table.columns), n=1, cutoff=0.7):
                raise InputError(f"row {table.header.number}: there is no column {name!r}; did you mean {meant[0]!r}?")
        delays: list[Delay] = []
        for row in table.rows:
            same_train = delays and not table.text(row, "train")
            delay = Delay(
                delays[-1].train if same_train else table.get(row, "train", find_train),
                table.get(row, "station", find_station),
                table.optional(row, "event", parse_event) or "departure",
                table.get(row, "minutes", read_minutes),
                table.optional(row, "estimate", read_minutes),
            )
            with located(f"row {row.number}"):
                delays.append(_checked(delay, instance))
        return delays


def parse_event(text: str) -> Event:
    if text and text.lower() not in EVENTS:
        raise unknown("event", text, ("arrival", "departure"))
    return EVENTS[text.lower() or "departure"]


def _leading_name(text: str, kind: str, names: list[str]) -> tuple[str, str]:
    marks = [mark.start() for mark in re.finditer("[:,：，]", text)]
    if not marks:
        raise InputError(f"write {FLAG}")
    for end in reversed(marks):
        for name in (text[:end], text[:end].strip()):
            if name in names:
                return name, text[end:]
    raise unknown(kind, text[: marks[0]].strip(), names)


def _checked(delay: Delay, instance: Instance) -> Delay:
    try:
        instance.with_delays([delay])
    except InputError as error:
        raise InputError(str(error).removeprefix("delay 1: ")) from None
    return delay
