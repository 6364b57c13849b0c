"""A scenario as arrays over trains and stations. Event `2s` is the arrival at station `s`, `2s + 1` the departure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env import Instance, Schedule
from rail_rescheduling_env.model.instance import Call, Train
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

PASS = -1
NEVER = 2**40


class Timing(NamedTuple):
    """A schedule as arrays. In a relaxed one, `tracks` only tells a stop from a pass."""

    times: Ints  # [train, event], 0 where the train has no call
    tracks: Ints  # [train, station], a track's position at its station, or PASS

    def copy(self) -> "Timing":
        return Timing(self.times.copy(), self.tracks.copy())

    def adopt(self, other: "Timing", trains: list[int]) -> None:
        self.times[trains] = other.times[trains]
        self.tracks[trains] = other.tracks[trains]


@dataclass
class Problem:
    """What is left to decide. Events that have happened are fixed, with `earliest == latest`."""

    instance: Instance
    route: list[range]  # [train], the stations at which it calls
    weight: Ints  # [train]
    priority: Ints  # [train]
    present: Flags  # [train, station]
    plan: Timing
    earliest: Ints  # [train, event], with no other train on the line
    latest: Ints  # [train, event]
    must_stop: Flags  # [train, station]
    may_stop: Flags  # [train, station]
    dwell: Ints  # [train, station], the least if it stops
    run: Ints  # [train, station], the least to the next station, without supplements
    reach: Ints  # [train, event], the least minutes from the train's first event
    open_tracks: list[list[int]]  # [station]
    taken: Ints  # [train, station], the track of a stop that has begun, else PASS

    def call(self, train: int, station: int) -> Call:
        return self.instance.trains[train].calls[station - self.route[train].start]

    def track_costs(self, train: int, station: int) -> dict[int, int]:
        """What each track that the stop may use adds to Z2."""
        call, tracks = self.call(train, station), self.instance.stations[station].tracks
        weight, taken = self.instance.trains[train].weight, int(self.taken[train, station])
        return {k: weight * call.cost_of(tracks[k]) for k in (self.open_tracks[station] if taken == PASS else [taken])}

    @cached_property
    def favourite(self) -> Ints:
        """[train, station], the cheapest track for a stop, the planned one among equals. PASS if there is none."""
        prices, planned = self._prices, self.plan.tracks
        cheapest = prices.argmin(axis=1)
        tracks = np.where(prices[np.arange(len(prices)), planned] == prices.min(axis=1), planned, cheapest)
        tracks = np.where(self.may_stop, np.where(self.taken == PASS, tracks, self.taken), PASS)
        for t, s in self._own_prices:
            costs = self.track_costs(t, s)
            tracks[t, s] = min((cost, k != planned[t, s], k) for k, cost in costs.items())[-1]
        return tracks

    def costs_of(self, tracks: Ints) -> Ints:
        """[train, station], what each call adds to Z2 on these tracks."""
        costs = self.weight[:, None] * self._prices[np.arange(len(self._prices)), tracks]
        for t, s in self._own_prices:
            costs[t, s] = self.track_costs(t, s).get(tracks[t, s], 0)
        return np.where(tracks == PASS, 0, costs)

    @cached_property
    def _prices(self) -> Ints:
        """[station, track], NEVER for a track that is closed or absent, and so in the last column, which is PASS."""
        stations = self.instance.stations
        prices = np.full((len(stations), 1 + max(len(station.tracks) for station in stations)), NEVER)
        for s, tracks in enumerate(self.open_tracks):
            prices[s, tracks] = [stations[s].tracks[k].cost for k in tracks]
        return prices

    @cached_property
    def _own_prices(self) -> list[tuple[int, int]]:
        """The calls that may stop and have `track_costs`."""
        trains = enumerate(zip(self.instance.trains, self.route, strict=True))
        calls = [(t, s) for t, (x, route) in trains for s, c in zip(route, x.calls, strict=True) if c.track_costs]
        return [call for call in calls if self.may_stop[call]]

    def knock_on(self, timing: Timing) -> Ints:
        """Each train's part of Z1, less what it would have at its earliest times."""
        return self.weight * (timing.times - self.earliest).sum(axis=1)

    @property
    def unavoidable_z1(self) -> int:
        return int(self.weight @ (self.earliest - self.plan.times).sum(axis=1))

    def schedule(self, timing: Timing) -> Schedule:
        stations = self.instance.stations
        routes = [self.instance.open_tracks(station) for station in stations]
        times, tracks = timing.times.tolist(), timing.tracks.tolist()

        def call(t: int, s: int) -> ScheduledCall:
            if tracks[t][s] == PASS:
                return ScheduledCall(stations[s].name, times[t][2 * s], times[t][2 * s + 1])
            track = stations[s].tracks[tracks[t][s]].name
            return ScheduledCall(stations[s].name, times[t][2 * s], times[t][2 * s + 1], track, *routes[s][track])

        trains = enumerate(self.instance.trains)
        return Schedule(tuple(ScheduledTrain(x.name, tuple(call(t, s) for s in self.route[t])) for t, x in trains))


def timing_of(instance: Instance, schedule: Schedule | None = None) -> Timing:
    """The arrays of a schedule whose trains are in the order of the instance, or of the plan."""
    numbers = {station.name: s for s, station in enumerate(instance.stations)}
    positions = [{track.name: k for k, track in enumerate(station.tracks)} for station in instance.stations]
    times = np.zeros((len(instance.trains), 2 * len(numbers)), np.int64)
    tracks = np.full((len(instance.trains), len(numbers)), PASS, np.int64)
    trains: Sequence[Train | ScheduledTrain] = (schedule or instance).trains
    for t, train in enumerate(trains):
        calls: Sequence[Call | ScheduledCall] = train.calls
        first = numbers[calls[0].station]
        end = first + len(calls)
        times[t, 2 * first : 2 * end] = [minute for call in calls for minute in (call.arrival, call.departure)]
        tracks[t, first:end] = [PASS if c.track is None else positions[s][c.track] for s, c in enumerate(calls, first)]
    return Timing(times, tracks)


def problem_of(instance: Instance, past: Timing | None = None, now: int = 0) -> Problem:
    """The scenario from minute `now` on. In `past`, an event that has yet to happen has a negative time."""
    numbers = {station.name: s for s, station in enumerate(instance.stations)}
    route = [range(numbers[x.calls[0].station], numbers[x.calls[-1].station] + 1) for x in instance.trains]
    plan = timing_of(instance)
    present = np.zeros(plan.tracks.shape, np.bool_)
    dwell, run = np.zeros_like(plan.tracks), np.zeros_like(plan.tracks)
    for t, (train, stations) in enumerate(zip(instance.trains, route, strict=True)):
        calls = t, slice(stations.start, stations.stop)
        present[calls] = True
        dwell[calls] = [1 if call.min_dwell is None else call.min_dwell for call in train.calls]
        run[calls] = [call.min_run or 0 for call in train.calls]
    open_tracks = [_open_tracks(instance, s) for s in range(len(numbers))]
    exists = present.repeat(2, axis=1)
    if past is None:
        past = Timing(np.full_like(plan.times, -1), np.full_like(plan.tracks, PASS))
    happened = exists & (past.times >= 0)
    taken = np.where(happened[:, ::2], past.tracks, PASS)
    must_stop = (plan.tracks != PASS) | (taken != PASS)
    may_stop = must_stop | (present & ~happened[:, ::2] & np.array([bool(tracks) for tracks in open_tracks]))
    reach = _reach(instance, must_stop, dwell, run)
    bounds = np.where(happened, past.times, np.maximum(_not_before(instance, plan, numbers), now))
    earliest = exists * (reach + np.maximum.accumulate(np.where(exists, bounds - reach, -NEVER), axis=1))
    return Problem(
        instance=instance,
        route=route,
        weight=np.array([train.weight for train in instance.trains], np.int64),
        priority=np.array([train.priority for train in instance.trains], np.int64),
        present=present,
        plan=plan,
        earliest=earliest,
        latest=np.where(exists & ~happened, NEVER, earliest),
        must_stop=must_stop,
        may_stop=may_stop,
        dwell=dwell,
        run=run,
        reach=reach,
        open_tracks=open_tracks,
        taken=taken,
    )


def _open_tracks(instance: Instance, s: int) -> list[int]:
    """Rule 10. Stops never compete for a route, so routes matter only by closing a track."""
    station = instance.stations[s]
    names = instance.open_tracks(station)
    return [k for k, track in enumerate(station.tracks) if track.name in names]


def _not_before(instance: Instance, plan: Timing, numbers: dict[str, int]) -> Ints:
    """Rule 1."""
    trains = {train.name: t for t, train in enumerate(instance.trains)}
    bounds = plan.times.copy()
    for delay in instance.delays:
        event = trains[delay.train], 2 * numbers[delay.station] + (delay.event == "departure")
        bounds[event] = max(bounds[event], plan.times[event] + delay.minutes)
    return bounds


def _reach(instance: Instance, must_stop: Flags, dwell: Ints, run: Ints) -> Ints:
    """Rules 2 and 3, for a train that adds no stop."""
    rules = instance.rules
    steps = np.zeros((len(run), 2 * run.shape[1]), np.int64)
    steps[:, 1::2] = dwell * must_stop
    steps[:, 2::2] = run[:, :-1] + rules.start_supplement * must_stop[:, :-1] + rules.stop_supplement * must_stop[:, 1:]
    return steps.cumsum(axis=1)


def latest_within(problem: Problem, train: int, budget: int) -> Ints:
    """The last minute of each of a train's events that keeps its knock-on within `budget`.

    Holding an event back holds back the later ones too, less the reserve in between.
    """
    if budget < problem.weight[train]:
        return problem.earliest[train]
    events = slice(2 * problem.route[train].start, 2 * problem.route[train].stop)
    earliest = problem.earliest[train, events]
    reserve = earliest - problem.reach[train, events]
    counted = np.triu(np.ones((len(reserve), len(reserve)), np.int64))
    absorbed = (counted * (reserve - reserve[:, None])).cumsum(axis=1)
    minutes = (budget // problem.weight[train] + absorbed) // np.maximum(counted.cumsum(axis=1), 1)
    latest = problem.latest[train].copy()
    latest[events] = np.minimum(latest[events], earliest + np.where(counted, minutes, NEVER).min(axis=1))
    return latest
