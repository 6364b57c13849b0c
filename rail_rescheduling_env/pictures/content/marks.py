"""What is worth marking in a schedule: holds, overtakes and turnarounds. Trains and stations are indices."""

from collections import defaultdict
from typing import NamedTuple

from ...model.checker import ready_times
from ...model.instance import Call
from ...model.result import Result
from ...model.schedule import ScheduledCall
from .journeys import actual_journeys
from .layout import HEADINGS, station_numbers, train_numbers

TURNAROUND_LEVELS = 4


class HoldMark(NamedTuple):
    """A train stands from `start`, when it was ready to leave, until `end`."""

    train: int
    station: int
    start: int
    end: int


class OvertakeMark(NamedTuple):
    train: int
    overtaken: int
    station: int
    minute: int
    planned: bool


class TurnaroundMark(NamedTuple):
    """The stock of the train `incoming` arrives at `start`, and is brought out as `outgoing` at `end`."""

    incoming: int
    outgoing: int
    station: int
    start: int
    end: int
    side: int  # where the incoming train was heading: 1 towards the last station, -1 towards the first
    level: int  # how far from the station its bracket is drawn, from 1 to TURNAROUND_LEVELS


class _StationVisit(NamedTuple):
    train: int
    planned: Call
    actual: ScheduledCall


def holds(result: Result) -> list[HoldMark]:
    trains = train_numbers(result.instance)
    stations = station_numbers(result.instance)
    ready = ready_times(result.instance, result.schedule)
    return [
        HoldMark(train=trains[train.name], station=stations[call.station], start=start, end=call.departure)
        for (train, _, call), start in zip(result.calls(), ready, strict=True)
        if call.departure > start
    ]


def overtakes(result: Result) -> list[OvertakeMark]:
    """Every time that a train leaves a station before one of its direction that arrived earlier."""
    trains = train_numbers(result.instance)
    stations = station_numbers(result.instance)
    visits = defaultdict(list)
    for train, planned, call in result.calls():
        visits[stations[call.station], train.direction].append(_StationVisit(trains[train.name], planned, call))

    marks = []
    for (station, _), there in sorted(visits.items()):
        standing: list[_StationVisit] = []
        for visit in sorted(there, key=lambda visit: (visit.actual.arrival, visit.actual.departure)):
            standing = [other for other in standing if other.actual.departure > visit.actual.arrival]
            for other in standing:
                if other.actual.departure > visit.actual.departure:
                    marks.append(_overtake(station, visit, other))
            standing.append(visit)
    return marks


def _overtake(station: int, fast: _StationVisit, slow: _StationVisit) -> OvertakeMark:
    planned = slow.planned.arrival < fast.planned.arrival and fast.planned.departure < slow.planned.departure
    return OvertakeMark(
        train=fast.train, overtaken=slow.train, station=station, minute=fast.actual.departure, planned=planned
    )


def turnarounds(result: Result) -> list[TurnaroundMark]:
    """In clock order."""
    trains = result.instance.trains
    numbers = train_numbers(result.instance)
    journeys = actual_journeys(result)
    marks = []
    for outgoing, train in enumerate(trains):
        if train.stock is None:
            continue
        incoming = numbers[train.stock.train]
        mark = TurnaroundMark(
            incoming=incoming,
            outgoing=outgoing,
            station=journeys[outgoing].station[0],
            start=journeys[incoming].arrival[-1],
            end=journeys[outgoing].arrival[0],
            side=HEADINGS[trains[incoming].direction],
            level=1,
        )
        marks.append(mark)
    return _on_separate_levels(sorted(marks, key=lambda mark: (mark.start, mark.incoming)))


def _on_separate_levels(marks: list[TurnaroundMark]) -> list[TurnaroundMark]:
    """Each takes the level that the fewest earlier ones are still on, so that it gives nothing of the future away."""
    placed: list[TurnaroundMark] = []
    for mark in marks:
        taken = [other.level for other in placed if other.station == mark.station and other.end > mark.start]
        level = min(range(1, TURNAROUND_LEVELS + 1), key=taken.count)
        placed.append(mark._replace(level=level))
    return placed
