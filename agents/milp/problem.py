"""A scenario as arrays over trains and places.

A *place* is a station as one direction sees it. With S stations, places 0 to S - 1 are the stations in down order. If
any train runs up, places S to 2S - 1 are the same stations in up order. So every train runs through rising places, and
two trains share a place only if they run the same way. Event `2p` is the arrival at place `p`, `2p + 1` the departure.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env import Instance, Schedule
from rail_rescheduling_env.model.instance import Call, Disruption, Station
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Pair = tuple[int, int]  # two trains
CallKey = tuple[int, int]  # a train and a place
EventKey = tuple[int, int]  # a train and an event

PASS = -1
NEVER = 2**40


def arrival_at(place: int) -> int:
    return 2 * place


def departure_from(place: int) -> int:
    return 2 * place + 1


class Timing(NamedTuple):
    """A schedule as arrays. In a relaxed one, `tracks` only tells a stop from a pass."""

    times: Ints  # [train, event], 0 where the train has no call
    tracks: Ints  # [train, place], a track's position at its station, or PASS

    @property
    def arrivals(self) -> Ints:
        """[train, place], a view."""
        return self.times[:, ::2]

    @property
    def departures(self) -> Ints:
        """[train, place], a view."""
        return self.times[:, 1::2]

    def copy(self) -> "Timing":
        return Timing(self.times.copy(), self.tracks.copy())

    def adopt(self, other: "Timing", trains: list[int]) -> None:
        self.times[trains] = other.times[trains]
        self.tracks[trains] = other.tracks[trains]


@dataclass
class Problem:
    """What is left to decide. Events that have happened are fixed, with `earliest == latest`."""

    instance: Instance
    stations: list[Station]  # [place]
    open_tracks: list[list[int]]  # [place], those that serve its direction
    disruptions: list[tuple[int, Disruption]]  # each with the place at which its section begins
    givers: dict[int, int]  # for each train that has stock from another, that other
    route: list[range]  # [train], the places at which it calls
    weight: Ints  # [train]
    priority: Ints  # [train]
    present: Flags  # [train, place]
    plan: Timing
    earliest: Ints  # [train, event], in any valid schedule
    latest: Ints  # [train, event]
    must_stop: Flags  # [train, place]
    may_stop: Flags  # [train, place]
    dwell: Ints  # [train, place], the least if it stops
    run: Ints  # [train, place], the least to the next place, without supplements
    taken: Ints  # [train, place], the track of a stop that has begun, else PASS

    @property
    def trains(self) -> range:
        return range(len(self.route))

    @property
    def two_way(self) -> bool:
        return len(self.stations) > len(self.instance.stations)

    def opposite(self, place: int) -> int:
        """On a two-way line, the same station as the other direction sees it."""
        return len(self.stations) - 1 - place

    def common_places(self, one: int, other: int) -> range:
        first = max(self.route[one].start, self.route[other].start)
        return range(first, min(self.route[one].stop, self.route[other].stop))

    def runs_on_from(self, place: int) -> Ints:
        """The trains that run from this place to the next."""
        return np.flatnonzero(self.run[:, place])

    def disruptions_of(self, kind: str) -> list[tuple[int, Disruption]]:
        return [(place, disruption) for place, disruption in self.disruptions if disruption.kind == kind]

    @cached_property
    def enters(self) -> Flags:
        """[train, place], whether that is the train's first call."""
        return np.asarray(self.present & (self.present.cumsum(axis=1) == 1))

    @cached_property
    def shared_tracks(self) -> list[set[int]]:
        """[place], the open tracks that the other direction may use too."""
        if not self.two_way:
            return [set() for _ in self.stations]
        return [set(tracks) & set(self.open_tracks[self.opposite(p)]) for p, tracks in enumerate(self.open_tracks)]

    def call(self, train: int, place: int) -> Call:
        return self.instance.trains[train].calls[place - self.route[train].start]

    def knock_on(self, timing: Timing) -> Ints:
        """Each train's part of Z1, less what it would have at its earliest times."""
        return self.weight * (timing.times - self.earliest).sum(axis=1)

    @cached_property
    def unavoidable(self) -> Ints:
        """Each train's part of Z1 at its earliest times."""
        return self.weight * (self.earliest - self.plan.times).sum(axis=1)

    @property
    def unavoidable_z1(self) -> int:
        return int(self.unavoidable.sum())

    def track_costs(self, train: int, place: int) -> dict[int, int]:
        """What each track that the stop may use adds to Z2."""
        call = self.call(train, place)
        weight = self.instance.trains[train].weight
        tracks = self.stations[place].tracks
        usable = self.open_tracks[place]
        if self.taken[train, place] != PASS:
            usable = [int(self.taken[train, place])]
        return {track: weight * call.cost_of(tracks[track]) for track in usable}

    def costs_of(self, tracks: Ints) -> Ints:
        """[train, place], what each call adds to Z2 on these tracks."""
        places = np.arange(len(self.stations))
        costs = self.weight[:, None] * self._usual_costs[places, tracks]
        for call in self._calls_with_own_costs:
            costs[call] = self.track_costs(*call).get(tracks[call], 0)
        return np.where(tracks == PASS, 0, costs)

    @cached_property
    def favourite(self) -> Ints:
        """[train, place], the cheapest track for a stop, the planned one among equals. PASS if there is none."""
        costs = self._usual_costs
        planned = self.plan.tracks
        planned_is_cheapest = costs[np.arange(len(costs)), planned] == costs.min(axis=1)
        tracks = np.where(planned_is_cheapest, planned, costs.argmin(axis=1))
        tracks = np.where(self.taken == PASS, tracks, self.taken)
        for call in self._calls_with_own_costs:
            tracks[call] = self.cheapest_of(call, self.track_costs(*call))
        return np.where(self.may_stop, tracks, PASS)

    def cheapest_of(self, call: CallKey, costs: dict[int, int]) -> int:
        """The cheapest of some tracks, the planned one among equals."""
        planned = self.plan.tracks[call]
        return min(costs, key=lambda track: (costs[track], track != planned))

    @cached_property
    def _usual_costs(self) -> Ints:
        """[place, track], NEVER for a track that is closed or absent, and so in the last column, which is PASS."""
        most_tracks = max(len(station.tracks) for station in self.stations)
        costs = np.full((len(self.stations), most_tracks + 1), NEVER)
        for place, tracks in enumerate(self.open_tracks):
            costs[place, tracks] = [self.stations[place].tracks[track].cost for track in tracks]
        return costs

    @cached_property
    def _calls_with_own_costs(self) -> list[CallKey]:
        calls = []
        for number, train in enumerate(self.instance.trains):
            for place, call in zip(self.route[number], train.calls, strict=True):
                if call.track_costs and self.may_stop[number, place]:
                    calls.append((number, place))
        return calls

    def timing_of_calls(self, arrivals: Ints, departures: Ints, tracks: Ints) -> Timing:
        """From arrays with one entry for each call, in the order of the instance."""
        timing = self.plan.copy()
        timing.arrivals[self.present] = arrivals
        timing.departures[self.present] = departures
        timing.tracks[self.present] = tracks
        return timing

    def calls_of(self, timing: Timing) -> tuple[Ints, Ints, Ints]:
        """The reverse of `timing_of_calls`."""
        return timing.arrivals[self.present], timing.departures[self.present], timing.tracks[self.present]

    def schedule(self, timing: Timing) -> Schedule:
        routes = [self.instance.open_tracks(station) for station in self.stations]
        trains = []
        for number, train in enumerate(self.instance.trains):
            times = timing.times[number].tolist()
            tracks = timing.tracks[number].tolist()
            calls = []
            for place in self.route[number]:
                station = self.stations[place]
                stop: tuple[str, ...] = ()
                if tracks[place] != PASS:
                    track = station.tracks[tracks[place]].name
                    stop = (track, *routes[place][track])
                calls.append(ScheduledCall(station.name, times[arrival_at(place)], times[departure_from(place)], *stop))
            trains.append(ScheduledTrain(train.name, tuple(calls)))
        return Schedule(tuple(trains))
