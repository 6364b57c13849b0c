"""What is worth marking in a schedule: primary delays, holds and overtakes. Trains and stations are indices."""

from typing import NamedTuple

from ..model.instance import Delay, Event, Instance
from ..model.result import Result


class PrimaryDelay(NamedTuple):
    train: int
    station: int
    event: Event
    start: int  # the planned time of the event
    minutes: int
    estimate: int | None


class Hold(NamedTuple):
    """A train stands from `start`, when it could have left but for other trains, until `end`."""

    train: int
    station: int
    start: int
    end: int


class Overtake(NamedTuple):
    train: int
    overtaken: int
    station: int
    minute: int
    planned: bool


def primary_delays(instance: Instance) -> list[PrimaryDelay]:
    """In clock order. Of two delays on one event, only the larger counts."""
    trains = {train.name: n for n, train in enumerate(instance.trains)}
    stations = {station.name: n for n, station in enumerate(instance.stations)}
    largest: dict[tuple[str, str, str], Delay] = {d[:3]: d for d in sorted(instance.delays, key=lambda d: d.minutes)}
    marks = []
    for delay in largest.values():
        calls, station = instance.trains[trains[delay.train]].calls, stations[delay.station]
        start = getattr(calls[station - stations[calls[0].station]], delay.event)
        if delay.minutes:
            marks.append(PrimaryDelay(trains[delay.train], station, delay.event, start, delay.minutes, delay.estimate))
    return sorted(marks, key=lambda mark: (mark.start, mark.train))


def holds(result: Result) -> list[Hold]:
    instance = result.instance
    trains = {train.name: n for n, train in enumerate(instance.trains)}
    stations = {station.name: n for n, station in enumerate(instance.stations)}
    late = {(d.train, d.station): d.minutes for d in primary_delays(instance) if d.event == "departure"}
    marks = []
    for train, planned, call in result.calls():
        place = trains[train.name], stations[call.station]
        ready = max(call.arrival + (planned.min_dwell or 0), planned.departure + late.get(place, 0))
        if call.departure > ready:
            marks.append(Hold(*place, ready, call.departure))
    return marks


def overtakes(result: Result) -> list[Overtake]:
    """Every time that a train leaves a station before one that arrived earlier."""
    instance = result.instance
    trains = {train.name: n for n, train in enumerate(instance.trains)}
    visits: dict[str, list] = {station.name: [] for station in instance.stations}
    for train, planned, call in result.calls():
        visits[call.station].append((call.arrival, call.departure, trains[train.name], planned))
    marks = []
    for station, calls in enumerate(visits.values()):
        standing: list = []
        for arrival, departure, overtaker, planned in sorted(calls, key=lambda visit: visit[:3]):
            standing = [visit for visit in standing if visit[0] > arrival]
            for leaves, other, its_plan in standing:
                if leaves > departure:
                    as_planned = its_plan.arrival < planned.arrival and planned.departure < its_plan.departure
                    marks.append(Overtake(overtaker, other, station, departure, as_planned))
            standing.append((departure, overtaker, planned))
    return marks
