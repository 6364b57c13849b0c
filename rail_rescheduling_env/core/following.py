"""Turning a schedule, or any wished-for order of trains, into actions."""

import numpy as np

from ..model.schedule import Schedule
from .compilation.decorators import compiled, inlined
from .decisions import act, first_legal, is_done, is_legal
from .line import Line
from .state import ADD_STOP, GO, GONE, HOLD, NEVER, NONE, OTHER_TRACK, PASS, STANDING, Sim

ANY_TRACK = -2

TARGET = np.dtype(  # one row a call
    [
        ("arrives_after", "i4"),  # the call before it in the station's order of arrival, or NONE
        ("leaves_after", "i4"),
        ("track", "i4"),  # PASS, ANY_TRACK, or a track of the class to stop on
    ]
)


def target_of(line: Line, arrivals: np.ndarray, departures: np.ndarray, tracks: np.ndarray) -> np.ndarray:
    """The target that has each station's calls in the order of these times."""
    target, stations = np.zeros(len(line.plan), TARGET), line.plan["station"]
    target["track"] = tracks
    for field, times in (("arrives_after", arrivals), ("leaves_after", departures)):
        order = np.lexsort((times, stations))
        target[field][order] = np.where(stations[order] == np.roll(stations[order], 1), np.roll(order, 1), NONE)
        target[field][order[0]] = NONE
    return target


def schedule_target(line: Line, schedule: Schedule) -> np.ndarray:
    actual = {train.name: train.calls for train in schedule.trains}
    calls = [call for train in line.instance.trains for call in actual[train.name]]
    tracks = [PASS if call.track is None else line.track_numbers[call.station, call.track] for call in calls]
    arrivals, departures = np.array([(call.arrival, call.departure) for call in calls]).T
    return target_of(line, arrivals, departures, np.array(tracks))


def plan_target(line: Line) -> np.ndarray:
    plan = line.plan
    return target_of(line, plan["arrival"], plan["departure"], np.where(plan["track"] == NONE, PASS, ANY_TRACK))


@compiled
def action_towards(sim: Sim, target: np.ndarray) -> int:
    """The action that keeps to the target's orders and tracks, or where none does, the first legal one.

    Following a valid schedule makes every event happen no later than it does there, on a track of the same cost.
    """
    call, usual = sim.now.call, first_legal(sim.now.mask)
    wish, wait = target[call], HOLD if is_legal(sim, HOLD) else usual
    leaves_later = wish.leaves_after != NONE and sim.calls[wish.leaves_after].phase != GONE
    if sim.calls[call].phase == STANDING:
        return wait if leaves_later else GO
    if _comes_in_first(sim, wish.arrives_after, call):
        return wait
    planned_pass = sim.plan[call].track == NONE
    if planned_pass and wish.track == PASS:
        can_leave_first = leaves_later and sim.calls[wish.leaves_after].phase == STANDING
        return wait if can_leave_first or (leaves_later and _comes_in_first(sim, wish.leaves_after, call)) else usual
    if sim.now.track == NONE:
        return wait
    take = ADD_STOP if planned_pass else GO
    if wish.track < 0 or sim.tracks[wish.track].kind == sim.tracks[sim.now.track].kind:
        return take
    if _class_is_vacant(sim, call, sim.tracks[wish.track].kind) and is_legal(sim, OTHER_TRACK):
        return OTHER_TRACK
    return HOLD if is_legal(sim, HOLD) else take


@inlined
def _comes_in_first(sim: Sim, other: int, call: int) -> bool:
    """Whether `other` has yet to arrive, and is not bound by rule 7 to arrive after `call`."""
    return other != NONE and sim.calls[other].phase < STANDING and (sim.plan[other].joins or sim.plan[call].joins)


@inlined
def _class_is_vacant(sim: Sim, call: int, kind: int) -> bool:
    station, vacant = sim.stations[sim.plan[call].station], False
    for track in range(station.first_track, station.first_track + station.tracks):
        vacant |= sim.tracks[track].kind == kind and sim.tracks[track].free_at != NEVER
    return vacant


@compiled
def follow(sim: Sim, target: np.ndarray, until_news: bool) -> None:
    news = sim.now.news
    while not is_done(sim) and not (until_news and sim.now.news != news):
        act(sim, action_towards(sim, target))
