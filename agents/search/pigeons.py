"""From a pigeon's position to a schedule.

A position has four rows and a column for each call. The first two rows are the minutes by which the call's arrival and
departure should deviate from the plan, beyond what the delays force. Trains move in the order of these wished-for
times, each as early as the rules allow. The third row is such a deviation too. It orders the call against a claimant,
such as an opposing train that wants the same track or single line. The last is how many offered tracks it turns down.

So every position gives a valid schedule, and the origin is first come, first served.
"""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ADD_STOP,
    CHEAP_TRACK,
    CLAIMS,
    GO,
    HOLD,
    LAST_TRACK,
    NONE,
    OTHER_TRACK,
    RIVALS,
    SHARED_TRACK,
    STANDING,
    Sim,
    act,
    address_of,
    call_behind,
    claimants_of,
    compiled,
    copy_to,
    dwell_ends,
    first_legal,
    inlined,
    is_done,
    is_legal,
    kernel,
    nearest_rivals,
    number_of,
    rival_features,
    station_of,
    track_cost,
    view,
    way_to_grant,
)

from .rollouts import is_contested

# The rows of a position.
ARRIVALS = 0
DEPARTURES = 1
CONCESSIONS = 2
TRACKS = 3
ROWS = 4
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
    station = station_of(sim, now.call)
    action = first_legal(now.mask)
    is_first_offer = now.refused == 0
    if is_first_offer:
        contested = is_contested(sim, observation)
        if contested:
            action = _wished_order(sim, station, observation, position, reach)

    if _takes_track(sim, action):
        _mark_dear_track(sim, station, reach)
        if is_legal(sim, OTHER_TRACK) and position[TRACKS, now.call] >= _count_bits(now.refused) + 1:
            return OTHER_TRACK
    return action


@inlined
def _takes_track(sim: Sim, action: int) -> bool:
    call = sim.now.call
    is_about_to_stop = sim.plan[call].track != NONE and sim.calls[call].phase != STANDING
    return action == ADD_STOP or (action == GO and is_about_to_stop)


@inlined
def _wished_order(sim: Sim, station: Any, observation: np.ndarray, position: np.ndarray, reach: np.ndarray) -> int:
    """Give way to the first rival or claimant that wishes to move sooner."""
    call = sim.now.call
    event = ARRIVALS
    if sim.calls[call].phase == STANDING or sim.plan[call].track == NONE:
        event = DEPARTURES

    rivals = nearest_rivals(sim, station, call)
    for place in range(RIVALS):
        rival = rival_features(address_of(observation))[place]
        if rival.blocking_cost > 0 and (rival.by_hold or rival.by_stop):
            is_sooner = _wishes_to_be_sooner(sim, number_of(rivals[place]), event, position[event], reach[event])
            if is_sooner and rival.by_hold:
                return HOLD
            if is_sooner:
                return ADD_STOP

    claimants = claimants_of(sim, station)
    for kind in range(CLAIMS):
        claimant = claimants[kind]
        if claimant == NONE or kind == CHEAP_TRACK:
            continue
        event = DEPARTURES
        if LAST_TRACK <= kind <= SHARED_TRACK:
            event = ARRIVALS
        is_sooner = _wishes_to_be_sooner(sim, claimant, event, position[CONCESSIONS], reach[CONCESSIONS])
        if is_sooner:
            return _wait_or_stop(sim, position, reach, way_to_grant(sim, kind, claimant))

    if sim.calls[call].arrival > sim.now.stop_time + 1:
        return _wait_or_stop(sim, position, reach, first_legal(sim.now.mask))
    return first_legal(sim.now.mask)


@inlined
def _wait_or_stop(sim: Sim, position: np.ndarray, reach: np.ndarray, waiting_action: int) -> int:
    """A train that would wait outside to pass may wait on a track instead."""
    call = sim.now.call
    if not is_legal(sim, ADD_STOP):
        return waiting_action
    reach[ARRIVALS, call] = max(reach[ARRIVALS, call], LEAST_REACH)
    if position[ARRIVALS, call] < 0:
        return ADD_STOP
    return waiting_action


@compiled
def _wishes_to_be_sooner(sim: Sim, other: int, event: int, wishes: np.ndarray, reaches: np.ndarray) -> bool:
    """Whether, by one row of a position, the other call wishes to be before the one being decided. Marks its reach."""
    call = sim.now.call
    lead = max(0, _ready(sim, other, event) - _ready(sim, call, event))
    reaches[call] = max(reaches[call], lead + LEAST_REACH)
    return wishes[call] - wishes[other] > lead


@inlined
def _ready(sim: Sim, call: int, event: int) -> int:
    forecast = sim.calls[call]
    if event == ARRIVALS:
        return forecast.arrival
    if forecast.phase == STANDING:
        return dwell_ends(sim, call, forecast.arrival, True)
    return forecast.departure


@inlined
def _mark_dear_track(sim: Sim, station: Any, reach: np.ndarray) -> None:
    """Z2 can only fall where a train is offered a dearer track than one that is occupied, or the tracks are shared."""
    if not station.mixed_tracks:
        return
    call = sim.now.call
    if station.shared_tracks > 0:
        reach[TRACKS, call] = 1
    offered_cost = track_cost(sim, station, call, sim.now.track)
    other = station.standing
    while other != NONE:
        if track_cost(sim, station, call, sim.calls[other].track) < offered_cost:
            reach[TRACKS, call] = 1
            reach[TRACKS, other] = 1
        other = call_behind(sim, other)


@inlined
def _count_bits(value: int) -> int:
    count = 0
    while value != 0:
        value &= value - 1  # without its lowest bit
        count += 1
    return count
