"""Make a plan as a timetable planner does: thread one train at a time between those already there."""

from bisect import bisect_left, insort
from collections import defaultdict
from typing import NamedTuple

from ...model.least_times import arrival_gap, departure_gap, supplements, track_free_at
from ...model.records import Call, Direction, Rules, Station
from .layout import REGULAR_COST, LineLayout

LONGEST_HOLD_UP = 3  # minutes by which a run or a stop may be stretched to follow another train
ADDED_STOP_DWELL = 1  # the `min_dwell` of a stop that a train makes only to be overtaken


class PathRequest(NamedTuple):
    """What a train wants. Each list has one entry for each of its calls, from station `first` on."""

    first: int
    min_dwells: list[int | None]  # None for a pass
    dwells: list[int]
    min_runs: list[int]  # these two have no entry for the last call
    runs: list[int]  # with the reserve, without supplements
    patience: int  # the longest wait at one station, to be overtaken
    extra_stops: int  # how many passes may become stops, to be overtaken


class _NoPath(NamedTuple):
    """Why a path failed: try again `minutes` later, or with a stop at the call `wait_at`."""

    minutes: int
    wait_at: int | None = None


class _SectionRun(NamedTuple):
    departure: int
    arrival: int  # at the next station


class _Opening(NamedTuple):
    """The first way through a section that is free."""

    departure: int
    arrival: int  # at the next station
    overtaken: bool  # whether the train has to let another go by first


class TrackBookings:
    """The minutes for which each track is taken. The two directions book in one, since they share tracks."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._taken: defaultdict[tuple[str, str], set[int]] = defaultdict(set)

    def free_track(self, station: Station, direction: Direction, arrival: int, departure: int) -> str | None:
        """The first track that is free for this stop. A plan uses no reserve track."""
        minutes = self._minutes(arrival, departure)
        for track in station.tracks:
            usable = track.cost == REGULAR_COST and track.serves(direction)
            if usable and self._taken[station.name, track.name].isdisjoint(minutes):
                return track.name
        return None

    def book(self, call: Call) -> None:
        if call.track is not None:
            self._taken[call.station, call.track].update(self._minutes(call.arrival, call.departure))

    def _minutes(self, arrival: int, departure: int) -> range:
        return range(arrival, track_free_at(self._rules, departure))


class PlanBuilder:
    """The plan of one direction so far: the minutes that are taken at each station and on each section.

    Any two trains are kept the usual gap apart, plus `buffer`. The wider gaps of rules 4 and 5 are not always kept,
    and rule 6 allows that.
    """

    def __init__(self, layout: LineLayout, buffer: int, bookings: TrackBookings) -> None:
        rules = layout.rules
        self._layout = layout
        self._bookings = bookings
        self._arrival_gap = max(1, arrival_gap(rules) + buffer)
        self._departure_gap = max(1, departure_gap(rules) + buffer)
        extra_if_overtaken = departure_gap(rules, overtaken=True) - departure_gap(rules)
        self._overtaken_gap = self._departure_gap + extra_if_overtaken
        # For each station: the minutes that are too near another train's, and the runs to the next station in order.
        self._no_arrival: list[set[int]] = [set() for _ in layout.stations]
        self._no_departure: list[set[int]] = [set() for _ in layout.stations]
        self._runs: list[list[_SectionRun]] = [[] for _ in layout.stations]

    def add(self, request: PathRequest, start: int) -> tuple[Call, ...]:
        """Book the first free path from minute `start` on. There is always one, behind every other train."""
        while True:
            path = self._path_with_extra_stops(request, start)
            if isinstance(path, _NoPath):
                start += path.minutes
            else:
                self._book(request.first, path)
                return tuple(path)

    def _path_with_extra_stops(self, request: PathRequest, start: int) -> list[Call] | _NoPath:
        min_dwells = list(request.min_dwells)
        path = self._path(request, min_dwells, start)
        for _ in range(request.extra_stops):
            if not isinstance(path, _NoPath) or path.wait_at is None:
                break
            min_dwells[path.wait_at] = ADDED_STOP_DWELL
            path = self._path(request, min_dwells, start)
        return path

    def _path(self, request: PathRequest, min_dwells: list[int | None], arrival: int) -> list[Call] | _NoPath:
        """The calls of a train that enters the line at `arrival`, and stops wherever it has a minimum dwell."""
        if arrival in self._no_arrival[request.first]:
            return _NoPath(minutes=1)
        path = []
        for number, min_dwell in enumerate(min_dwells):
            place = request.first + number
            station = self._layout.stations[place]
            stops = min_dwell is not None
            ready = arrival + max(request.dwells[number], min_dwell or 0)
            if number < len(request.runs):
                min_run = request.min_runs[number]
                extra = supplements(self._layout.rules, starts=stops, stops=min_dwells[number + 1] is not None)
                opening = self._opening(place, ready, request.runs[number] + extra)
            else:
                min_run = None
                departure = _first_free(ready, self._no_departure[place])
                opening = _Opening(departure=departure, arrival=departure, overtaken=False)

            wait = opening.departure - ready
            longest_wait = _longest_wait(request, stops=stops, overtaken=opening.overtaken)
            if wait > longest_wait:
                minutes = max(1, (wait - longest_wait) // 2)
                worth_a_stop = opening.overtaken and not stops and wait <= request.patience
                return _NoPath(minutes=minutes, wait_at=number if worth_a_stop else None)
            track = None
            if stops:
                track = self._bookings.free_track(station, self._layout.direction, arrival, opening.departure)
                if track is None:
                    return _NoPath(minutes=2)
            path.append(Call(station.name, arrival, opening.departure, track, min_dwell=min_dwell, min_run=min_run))
            arrival = opening.arrival
        return path

    def _opening(self, place: int, departure: int, minutes: int) -> _Opening:
        """The first free run of about `minutes` from the station `place`, at `departure` or later."""
        runs = self._runs[place]
        overtaken = False
        while True:
            departure = _first_free(departure, self._no_departure[place])
            trains_ahead = bisect_left(runs, (departure,))
            arrival = departure + minutes
            if trains_ahead:
                arrival = max(arrival, runs[trains_ahead - 1].arrival)
            arrival = _first_free(arrival, self._no_arrival[place + 1])
            would_be_caught_up = trains_ahead < len(runs) and arrival > runs[trains_ahead].arrival
            if would_be_caught_up:
                departure = runs[trains_ahead].departure + self._overtaken_gap
                overtaken = True
            elif arrival - departure > minutes + LONGEST_HOLD_UP:
                departure = arrival - minutes - LONGEST_HOLD_UP
            else:
                return _Opening(departure, arrival, overtaken)

    def _book(self, first: int, path: list[Call]) -> None:
        for number, call in enumerate(path):
            place = first + number
            self._no_arrival[place].update(_nearer_than(self._arrival_gap, call.arrival))
            self._no_departure[place].update(_nearer_than(self._departure_gap, call.departure))
            self._bookings.book(call)
            if number + 1 < len(path):
                insort(self._runs[place], _SectionRun(call.departure, path[number + 1].arrival))


def _longest_wait(request: PathRequest, *, stops: bool, overtaken: bool) -> int:
    if not stops:
        return 0
    if overtaken:
        return request.patience
    return LONGEST_HOLD_UP


def _first_free(minute: int, taken: set[int]) -> int:
    while minute in taken:
        minute += 1
    return minute


def _nearer_than(gap: int, minute: int) -> range:
    return range(minute - gap + 1, minute + gap)
