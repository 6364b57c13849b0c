"""From an instance, and what has happened in it so far, to a `Problem`."""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Instance

from . import headways, running, turnarounds
from .problem import NEVER, PASS, Flags, Ints, Problem, Timing


class Past(NamedTuple):
    """An episode up to minute `now`. The arrays have one entry for each call, in the order of the instance."""

    now: int
    arrived: Flags
    left: Flags
    arrivals: Ints
    departures: Ints
    tracks: Ints


def problem_of(instance: Instance, past: Past | None = None) -> Problem:
    """The whole scenario, or what is left of it after `past`."""
    problem = _planned(instance)
    running.apply_delays(problem)
    if past is not None:
        _fix_past(problem, past)
    _settle_earliest_times(problem)
    return problem


def _planned(instance: Instance) -> Problem:
    """The problem with the plan as its earliest times."""
    sides = [("down", station) for station in instance.stations]
    if any(train.direction == "up" for train in instance.trains):
        sides += [("up", station) for station in reversed(instance.stations)]
    places = {(direction, station.name): place for place, (direction, station) in enumerate(sides)}

    open_tracks = []  # Rule 10. Stops never compete for a route, so routes matter only by closing a track.
    positions = []
    for direction, station in sides:
        names = instance.open_tracks(station, direction)  # type: ignore[arg-type]
        positions.append({track.name: position for position, track in enumerate(station.tracks)})
        open_tracks.append([positions[-1][name] for name in names])

    shape = (len(instance.trains), len(sides))
    plan = Timing(times=np.zeros((shape[0], 2 * shape[1]), np.int64), tracks=np.full(shape, PASS, np.int64))
    present = np.zeros(shape, np.bool_)
    dwell = np.zeros(shape, np.int64)
    run = np.zeros(shape, np.int64)
    routes = []
    for number, train in enumerate(instance.trains):
        first = places[train.direction, train.calls[0].station]
        routes.append(range(first, first + len(train.calls)))
        cells = number, slice(first, first + len(train.calls))
        present[cells] = True
        plan.arrivals[cells] = [call.arrival for call in train.calls]
        plan.departures[cells] = [call.departure for call in train.calls]
        plan.tracks[cells] = [positions[p].get(call.track, PASS) for p, call in enumerate(train.calls, first)]  # type: ignore[arg-type]
        dwell[cells] = [running.least_dwell(call) for call in train.calls]
        run[cells] = [call.min_run or 0 for call in train.calls]

    disruptions = []
    for disruption in instance.disruptions:
        side = instance.direction_of(disruption), disruption.from_station
        if side in places:  # Otherwise no train runs that way.
            disruptions.append((places[side], disruption))

    numbers = {train.name: number for number, train in enumerate(instance.trains)}
    has_a_track = np.array([bool(tracks) for tracks in open_tracks])
    return Problem(
        instance=instance,
        stations=[station for _, station in sides],
        open_tracks=open_tracks,
        disruptions=disruptions,
        givers={numbers[train.name]: numbers[train.stock.train] for train in instance.trains if train.stock},
        route=routes,
        weight=np.array([train.weight for train in instance.trains], np.int64),
        priority=np.array([train.priority for train in instance.trains], np.int64),
        present=present,
        plan=plan,
        earliest=plan.times.copy(),
        latest=NEVER * present.repeat(2, axis=1),
        must_stop=plan.tracks != PASS,
        may_stop=present & has_a_track,
        dwell=dwell,
        run=run,
        taken=np.full(shape, PASS, np.int64),
    )


def _fix_past(problem: Problem, past: Past) -> None:
    """What has happened stays as it was, and the rest cannot happen before now."""
    actual = problem.timing_of_calls(past.arrivals, past.departures, past.tracks)
    happened = np.zeros(problem.earliest.shape, np.bool_)
    arrived = happened[:, ::2]
    arrived[problem.present] = past.arrived
    happened[:, 1::2][problem.present] = past.left

    from_now = np.maximum(problem.earliest, past.now) * problem.present.repeat(2, axis=1)
    problem.earliest = np.where(happened, actual.times, from_now)
    problem.latest = np.where(happened, actual.times, problem.latest)
    problem.taken = np.where(arrived, actual.tracks, PASS)
    problem.must_stop |= problem.taken != PASS
    problem.may_stop = problem.must_stop | (problem.may_stop & ~arrived)


def _settle_earliest_times(problem: Problem) -> None:
    """Raise the earliest times by each rule that needs no decision, until none raises them further."""
    reach = running.least_minutes_from_start(problem)
    while True:
        running.carry_forward(problem, reach)
        headways.wait_for_leaders(problem, reach)
        before = problem.earliest.copy()
        running.apply_disruptions(problem)
        turnarounds.wait_for_stock(problem)
        if np.array_equal(problem.earliest, before):
            return
