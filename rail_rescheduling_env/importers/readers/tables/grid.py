"""What the two layouts with stations along one side and trains along the other share."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

from ....errors import InputError
from ....formats.cells import DAY
from ....formats.headers import event_named
from ...timetable import PublishedCall
from .listed_trains import unless_blank
from .time_cells import OFF_ROUTE, PlacedCell, TimeCells

# For each station, its `time` cell or its `arrival` and `departure` cells, and perhaps a `track` cell.
StationCells = Mapping[str, Mapping[str, PlacedCell]]

_LAST_WORD = re.compile(r"(.+?)[ _,(（]+([^ _,(（]+)")
_GLUED_EVENT = re.compile("(.+?)(到[达達着]?|出?[发發発]|着|도착|출발)")


def stations_and_events(labels: Iterable[str]) -> list[tuple[str, str]]:
    """Part each label such as `Dunlin arr` or `东京発`. One that names no event has the event `time`."""
    labels = list(labels)
    parts = [_station_and_event(label) for label in labels]
    if {"arrival", "departure"} <= {event for _, event in parts}:
        return parts
    # On its own, a short ending is more likely part of a name, as in `Tai An`.
    return [
        part if len(label) - len(part[0]) > len(" an") or not label.isascii() else (label, "time")
        for label, part in zip(labels, parts, strict=True)
    ]


def _station_and_event(label: str) -> tuple[str, str]:
    for form in (_LAST_WORD, _GLUED_EVENT):
        parts = form.fullmatch(label[:200])
        if parts is None:
            continue
        event = event_named(parts[2])
        is_one_letter = re.fullmatch("[A-Z]", parts[2])  # as in `Terminal A`
        if event is not None and not is_one_letter:
            return parts[1], event
    return label, "time"


def add_place(places: dict[str, int], event: str, place: int, *, follows: bool) -> bool:
    """Note the column or row of one of a station's events, and say whether it fits the others.

    `follows` says that it comes straight after the station's last. Two times with no event are then both events.
    """
    timed = [other for other in places if other != "track"]
    if timed == ["time"] and event in ("time", "departure") and follows:
        places["arrival"] = places.pop("time")
        event = "departure"
    elif timed == ["arrival"] and event == "time" and follows:
        event = "departure"
    elif event in places or (timed and "time" in (event, *timed)):
        return False
    places[event] = place
    return True


def calls_across(stations: StationCells, times: TimeCells) -> tuple[list[PublishedCall], str | None]:
    """One train's calls in running order, and the first fault in its cells."""
    calls = []
    faults = []
    for station, cells in stations.items():
        row = next(iter(cells.values())).row
        try:
            call = times.call(station, cells)
        except InputError as error:
            faults.append(str(error))
            calls.append(PublishedCall(station, None, None, row))
            continue
        if "track" in cells:
            call = call._replace(track=cells["track"].read(unless_blank))
        if call.is_timed:
            calls.append(call)
        elif any(OFF_ROUTE.fullmatch(cell.text) for cell in cells.values()):
            calls.append(PublishedCall("", None, None, row))
    if faults:
        return calls, faults[0]
    return _in_running_order(calls), None


def _in_running_order(calls: list[PublishedCall]) -> list[PublishedCall]:
    """A train runs whichever way round makes the shorter journey."""
    timed = [place for place, call in enumerate(calls) if call.is_timed]
    if not timed:
        return []
    calls = calls[timed[0] : timed[-1] + 1]
    # A zero may stand for no time at all, so it has no say.
    clock = [call.departure or call.arrival for call in calls]
    steps = [later - earlier for earlier, later in pairwise(time for time in clock if time)]
    if not steps:
        steps = [(clock[-1] or 0) - (clock[0] or 0)]
    if sum(-step % DAY for step in steps) < sum(step % DAY for step in steps):
        calls.reverse()
    if calls[-1].arrival is None:  # At the last stop, one time is the arrival.
        calls[-1] = calls[-1]._replace(arrival=calls[-1].departure, departure=None)
    return calls
