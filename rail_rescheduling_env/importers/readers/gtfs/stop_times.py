"""The calls of the trips that run."""

from collections.abc import Mapping
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from ....errors import InputError
from ....formats.cells import read_time, read_whole
from ...report import ImportReport
from ...timetable import PublishedCall
from .files import FeedFiles
from .stations import FeedStop
from .trips import Trip

MAX_STOP_TIMES = 3_000_000  # of the chosen routes and day
_MOST_STRAYS = 1000  # that are remembered for the report
_NOT_SERVED = "1"  # values of pickup_type and drop_off_type
_MUST_PHONE = "2"
_REQUIRED = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
_OPTIONAL = ("pickup_type", "drop_off_type", "location_id", "location_group_id", "start_pickup_drop_off_window")


class StopTimes(NamedTuple):
    """By trip_id. A call's `station` is still its stop_id."""

    calls: dict[str, list[PublishedCall]]
    faults: dict[str, str]


def read_stop_times(
    feed: FeedFiles,
    running: Mapping[str, Trip],
    every_trip: Mapping[str, Trip],
    stops: Mapping[str, FeedStop],
    report: ImportReport,
) -> StopTimes:
    rows = _StopTimeRows(running, every_trip, stops)
    feed.read("stop_times.txt", _REQUIRED, _OPTIONAL, rows.take)
    on_demand = rows.flexible | (rows.by_phone - rows.open_to_all)
    report.left_out("stop times of trips that trips.txt lacks", rows.strays)
    report.left_out("trips that run only on demand", (trip.name for key, trip in running.items() if key in on_demand))
    calls = {key: rows.in_order(key) for key in running if key not in on_demand}
    return StopTimes(calls, rows.faults)


def require_day_size(count: int) -> None:
    if count > MAX_STOP_TIMES:
        raise InputError(f"the day has more stop times than the limit of {MAX_STOP_TIMES:,}; choose with --route")


class _StopTimeRows:
    def __init__(
        self, running: Mapping[str, Trip], every_trip: Mapping[str, Trip], stops: Mapping[str, FeedStop]
    ) -> None:
        self._every_trip = every_trip
        self._stops = stops
        self._numbered: dict[str, list[tuple[int, PublishedCall]]] = {key: [] for key in running}
        self._count = 0
        self.faults: dict[str, str] = {}
        self.strays: dict[str, None] = {}
        self.flexible: set[str] = set()  # trips with an area or a window of time in place of a stop or a time
        self.by_phone: set[str] = set()  # trips with a stop at which boarding must be booked
        self.open_to_all: set[str] = set()  # trips with a stop at which it need not be

    def take(
        self,
        row: int,
        trip: str,
        sequence: str,
        stop: str,
        arrival: str,
        departure: str,
        pickup: str,
        drop_off: str,
        *flexible: str,
    ) -> None:
        if trip not in self._numbered:
            if trip not in self._every_trip and len(self.strays) < _MOST_STRAYS:
                self.strays[trip] = None
            return
        if any(flexible):
            self.flexible.add(trip)
            return
        if pickup == _MUST_PHONE:
            self.by_phone.add(trip)
        elif pickup != _NOT_SERVED:
            self.open_to_all.add(trip)
        self._count += 1
        require_day_size(self._count)
        try:
            if stop not in self._stops:
                raise InputError(f"stops.txt has no stop {stop[:60]!r}")
            arrives = _time(arrival)
            departs = _time(departure)
            passes = pickup == drop_off == _NOT_SERVED and arrives == departs  # Such a row is only a timing point.
            call = PublishedCall(stop, arrives, departs, row, stops=not passes, track=self._stops[stop].track)
            self._numbered[trip].append((_sequence(sequence), call))
        except InputError as error:
            self.faults.setdefault(trip, f"stop_times.txt: row {row}: {error}")
            if stop in self._stops:  # Where a bad trip runs decides whether it matters.
                self._numbered[trip].append((0, PublishedCall(stop, None, None, row)))

    def in_order(self, trip: str) -> list[PublishedCall]:
        numbered = sorted(self._numbered.pop(trip), key=itemgetter(0))
        for (sequence, call), (following, other) in pairwise(numbered):
            if sequence == following and call._replace(place=other.place) != other:
                fault = f"stop_times.txt: row {other.place}: trip {trip!r} has stop_sequence {sequence} twice"
                self.faults.setdefault(trip, fault)
        return [call for _, call in numbered]


def _time(text: str) -> int | None:
    if not text:
        return None
    return read_time(text)


def _sequence(text: str) -> int:
    if text.isdecimal() and len(text) < 10:  # The usual case, and much faster.
        return int(text)
    return read_whole(text)
