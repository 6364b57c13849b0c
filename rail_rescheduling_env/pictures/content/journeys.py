"""A schedule as columns of numbers, which is how the pictures read it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...model.instance import Instance
from ...model.least_times import concerns
from ...model.result import Result
from ...model.schedule import Schedule, ScheduledCall
from .layout import station_numbers

NO_TRACK = -1

Corner = tuple[int, int]  # of a train's line in a diagram: a minute and a station


class Journey(NamedTuple):
    """A train's calls in running order. Stations and tracks are indices."""

    station: Sequence[int]
    arrival: Sequence[int]
    departure: Sequence[int]
    track: Sequence[int]  # NO_TRACK for a pass
    crossed: Sequence[int]  # the calls from which it leaves on the opposite track, in single-line working

    def corners(self) -> Iterator[Corner]:
        """One for each arrival and each departure."""
        for station, arrival, departure in zip(self.station, self.arrival, self.departure, strict=True):
            yield arrival, station
            yield departure, station

    def run_from(self, call: int) -> list[Corner]:
        """The two ends of its run from a call to the next."""
        return [(self.departure[call], self.station[call]), (self.arrival[call + 1], self.station[call + 1])]


def planned_journeys(instance: Instance) -> list[Journey]:
    return [journey._replace(crossed=()) for journey in _journeys(instance, instance.plan())]


def actual_journeys(result: Result) -> list[Journey]:
    return _journeys(result.instance, result.schedule)


def _journeys(instance: Instance, schedule: Schedule) -> list[Journey]:
    stations = station_numbers(instance)
    tracks: dict[tuple[str, str | None], int] = {}
    for station in instance.stations:
        for number, track in enumerate(station.tracks):
            tracks[station.name, track.name] = number

    calls_by_train = {train.name: train.calls for train in schedule.trains}
    journeys = []
    for train in instance.trains:
        calls = calls_by_train[train.name]
        journey = Journey(
            station=[stations[call.station] for call in calls],
            arrival=[call.arrival for call in calls],
            departure=[call.departure for call in calls],
            track=[tracks.get((call.station, call.track), NO_TRACK) for call in calls],
            crossed=_crossed(instance, calls),
        )
        journeys.append(journey)
    return journeys


def _crossed(instance: Instance, calls: Sequence[ScheduledCall]) -> list[int]:
    crossed = set()
    for disruption in instance.disruptions:
        if disruption.kind != "single_line":
            continue
        for number, (call, following) in enumerate(pairwise(calls)):
            is_its_section = (call.station, following.station) == (disruption.from_station, disruption.to_station)
            if is_its_section and concerns(disruption, call.departure):
                crossed.add(number)
    return sorted(crossed)
