"""Make a plan as a timetable planner does: thread one train at a time between those already there."""

from bisect import bisect_left, insort
from collections.abc import Sequence
from typing import NamedTuple

from ..model.instance import Call, Rules, Station

LONGEST_HOLD_UP = 3  # minutes by which a run may be stretched to follow another train


class Request(NamedTuple):
    """What a train wants. Each list has one entry for each of its calls, from station `first` on."""

    first: int
    min_dwells: list[int | None]  # None for a pass
    dwells: list[int]
    min_runs: list[int]  # these two have no entry for the last call
    runs: list[int]  # with the reserve, without supplements
    patience: int  # the longest wait at one station, to be overtaken
    extra_stops: int  # how many passes may become stops, to be overtaken


class _Blocked(NamedTuple):
    """Why a path failed: try again `minutes` later, or with a stop at call `wait_at`."""

    minutes: int
    wait_at: int | None = None


class Planner:
    """The minutes taken so far at each station, on each track and on each section."""

    def __init__(self, rules: Rules, stations: Sequence[Station], buffer: int) -> None:
        self._rules, self._stations = rules, stations
        self._arrival_gap = max(1, max(rules.following_headway, rules.arrival_headway) + buffer)
        self._departure_gap = max(1, rules.departure_headway + buffer)
        self._no_arrival: list[set[int]] = [set() for _ in stations]
        self._no_departure: list[set[int]] = [set() for _ in stations]
        self._sections: list[list[tuple[int, int]]] = [[] for _ in stations]  # (departure, next arrival)
        self._occupied: list[dict[str, set[int]]] = [
            {track.name: set() for track in station.tracks if track.cost == station.tracks[0].cost}
            for station in stations
        ]

    def add(self, request: Request, start: int) -> tuple[Call, ...]:
        """Book the first free path from minute `start` on. There is always one, behind every other train."""
        while True:
            min_dwells = list(request.min_dwells)
            path = self._path(request, min_dwells, start)
            for _ in range(request.extra_stops):
                if not isinstance(path, _Blocked) or path.wait_at is None:
                    break
                min_dwells[path.wait_at] = 1
                path = self._path(request, min_dwells, start)
            if not isinstance(path, _Blocked):
                return self._book(request, min_dwells, path)
            start += path.minutes

    def _path(
        self, request: Request, min_dwells: list[int | None], arrival: int
    ) -> list[tuple[int, int, str | None]] | _Blocked:
        """Each call's arrival, departure and track."""
        if arrival in self._no_arrival[request.first]:
            return _Blocked(1)
        path = []
        for number, min_dwell in enumerate(min_dwells):
            station, stops = request.first + number, min_dwell is not None
            ready = arrival + max(request.dwells[number], min_dwell or 0)
            run = None
            if number < len(request.runs):
                run = request.runs[number] + self._rules.start_supplement * stops
                run += self._rules.stop_supplement * (min_dwells[number + 1] is not None)
            departure, onward, overtaken = self._slot(station, ready, run)
            allowed = (request.patience if overtaken else LONGEST_HOLD_UP) if stops else 0
            if departure - ready > allowed:
                worth_a_stop = overtaken and not stops and departure - ready <= request.patience
                return _Blocked(max(1, (departure - ready - allowed) // 2), number if worth_a_stop else None)
            track = self._free_track(station, arrival, departure) if stops else None
            if stops and track is None:
                return _Blocked(2)
            path.append((arrival, departure, track))
            arrival = onward
        return path

    def _slot(self, station: int, departure: int, run: int | None) -> tuple[int, int, bool]:
        """The first possible departure, the next arrival, and whether a train goes by before it."""
        section, overtaken = self._sections[station], False
        while True:
            while departure in self._no_departure[station]:
                departure += 1
            if run is None:
                return departure, departure, False
            behind = bisect_left(section, (departure, 0))
            arrival = max(departure + run, section[behind - 1][1] if behind else 0)
            while arrival in self._no_arrival[station + 1]:
                arrival += 1
            if behind < len(section) and arrival > section[behind][1]:
                departure = section[behind][0] + self._departure_gap + self._rules.start_supplement
                overtaken = True
            elif arrival - run - departure > LONGEST_HOLD_UP:
                departure = arrival - run - LONGEST_HOLD_UP
            else:
                return departure, arrival, overtaken

    def _free_track(self, station: int, arrival: int, departure: int) -> str | None:
        stay = range(arrival, departure + 1)
        return next((name for name, taken in self._occupied[station].items() if taken.isdisjoint(stay)), None)

    def _book(
        self, request: Request, min_dwells: list[int | None], path: list[tuple[int, int, str | None]]
    ) -> tuple[Call, ...]:
        calls, clearance = [], self._rules.track_clearance
        for number, (arrival, departure, track) in enumerate(path):
            station, last = request.first + number, number == len(path) - 1
            self._no_arrival[station].update(_around(arrival, arrival, self._arrival_gap))
            self._no_departure[station].update(_around(departure, departure, self._departure_gap))
            if track is not None:
                self._occupied[station][track].update(_around(arrival, departure, clearance))
            if not last:
                insort(self._sections[station], (departure, path[number + 1][0]))
            min_run = None if last else request.min_runs[number]
            calls.append(Call(self._stations[station].name, arrival, departure, track, min_dwells[number], min_run))
        return tuple(calls)


def _around(first: int, last: int, gap: int) -> range:
    return range(first - gap + 1, last + gap)
