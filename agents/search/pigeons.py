"""From a pigeon's position to a schedule.

A position has three rows and a column for each call. The first two rows are the minutes by which the call's arrival
and departure should deviate from the plan, beyond what the delays force. The third is how many of the offered
tracks it turns down. Trains move in the order of these wished-for times, each as early as the rules allow.
So every position gives a valid schedule, and the origin is first come, first served.
"""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ADD_STOP,
    CALL_BITS,
    HOLD,
    NONE,
    OTHER_TRACK,
    RIVALS,
    STANDING,
    Sim,
    act,
    compiled,
    copy_to,
    first_legal,
    inlined,
    is_done,
    is_legal,
    kernel,
    nearest_rivals,
    track_cost,
    view,
)

from .rollouts import is_contested, rival_features

ARRIVALS, DEPARTURES, TRACKS = range(3)
ROWS = 3
LEAST_REACH = 5  # minutes


@kernel
def fly(
    line: np.ndarray,
    state: np.ndarray,
    spare: np.ndarray,
    observation: np.ndarray,
    position: np.ndarray,
    reach: np.ndarray,
) -> tuple[int, int]:
    """Finish a copy of the episode. Returns Z1 and Z2.

    Each coordinate that bore on them gets a positive `reach`: about the size at which it changes the schedule.
    """
    sim = copy_to(view(line, state), spare)
    while not is_done(sim):
        act(sim, _wished_action(sim, observation, position, reach))
    return sim.now.z1, sim.now.z2


@kernel
def steer(line: np.ndarray, state: np.ndarray, observation: np.ndarray, position: np.ndarray, reach: np.ndarray) -> int:
    """The action that `fly` takes at this decision."""
    return _wished_action(view(line, state), observation, position, reach)


@compiled
def _wished_action(sim: Sim, observation: np.ndarray, position: np.ndarray, reach: np.ndarray) -> int:
    now = sim.now
    station, action = sim.stations[sim.plan[now.call].station], first_legal(now.mask)
    if now.refused == 0 and is_contested(sim, observation):
        action = _wished_order(sim, station, observation, position, reach)
    takes_track = action == ADD_STOP or (action != HOLD and now.track != NONE and sim.plan[now.call].track != NONE)
    if now.refused != 0 or (takes_track and sim.calls[now.call].phase != STANDING):
        _mark_dear_track(sim, station, reach)
        if is_legal(sim, OTHER_TRACK) and position[TRACKS, now.call] >= _bits(now.refused) + 1:
            return OTHER_TRACK
    return action


@inlined
def _wished_order(sim: Sim, station: Any, observation: np.ndarray, position: np.ndarray, reach: np.ndarray) -> int:
    """Give way to the first rival that wishes to move sooner."""
    now, call = sim.now, sim.now.call
    mine = sim.calls[call]
    rivals, keys = rival_features(observation), nearest_rivals(sim, station, call)
    row = DEPARTURES if mine.phase == STANDING or sim.plan[call].track == NONE else ARRIVALS
    for place in range(RIVALS):
        rival, other = rivals[place], keys[place] & CALL_BITS
        if rival.blocking_cost > 0 and (rival.by_hold or rival.by_stop):
            lead = max(0, _ready(sim, other, row) - _ready(sim, call, row))
            reach[row, call] = max(reach[row, call], lead + LEAST_REACH)
            if position[row, call] - position[row, other] > lead:
                return HOLD if rival.by_hold else ADD_STOP
    # A train that would wait outside to pass may wait on a track instead.
    if is_legal(sim, ADD_STOP) and mine.arrival > now.stop_time + 1:
        reach[ARRIVALS, call] = max(reach[ARRIVALS, call], LEAST_REACH)
        if position[ARRIVALS, call] < 0:
            return ADD_STOP
    return first_legal(now.mask)


@inlined
def _ready(sim: Sim, call: int, row: int) -> int:
    mine = sim.calls[call]
    if row == ARRIVALS:
        return mine.arrival
    if mine.phase == STANDING:
        return max(mine.earliest_departure, mine.arrival + sim.plan[call].min_dwell)
    return mine.departure


@inlined
def _mark_dear_track(sim: Sim, station: Any, reach: np.ndarray) -> None:
    """Z2 can only fall where a train is offered a dearer track than one that is occupied."""
    call, other = sim.now.call, station.standing if station.mixed_tracks else NONE
    while other != NONE:
        if track_cost(sim, station, call, sim.calls[other].track) < track_cost(sim, station, call, sim.now.track):
            reach[TRACKS, call] = reach[TRACKS, other] = 1
        other = sim.calls[other].behind


@inlined
def _bits(value: int) -> int:
    count = 0
    while value != 0:
        value, count = value & (value - 1), count + 1
    return count
