"""What an agent sees of a decision. `features.py` names each value. Looking changes nothing in the state."""

from typing import Any

import numpy as np

from .compilation.decorators import compiled, inlined
from .contest import is_routine, way_to_yield, weigh_contest
from .decisions import act, first_legal, is_done, is_legal
from .features import OBSERVATION_SIZE, OWN, RIVAL, RIVALS, RIVALS_AT, SCALES
from .memory import address_of, rows
from .rivals import CALL_BITS, NO_RIVAL, far_gap, lasting_cost, nearest_rivals
from .state import ADD_STOP, GO, HOLD, NEVER, NONE, OTHER_TRACK, STANDING, Sim
from .timing import may_overtake, track_cost


@compiled
def observe(sim: Sim, address: int, contested_only: bool) -> bool:
    """Write the observation to `address`, and return whether the decision is contested.

    With `contested_only`, what is written for any other decision is unfinished.
    """
    now = sim.now
    if contested_only and (is_done(sim) or is_routine(sim)):
        return False
    values = rows(address, np.float32)
    for number in range(OBSERVATION_SIZE):
        values[number] = 0
    if is_done(sim):
        return False
    own, rivals = rows(address, OWN)[0], rows(address + RIVALS_AT, RIVAL)
    station = sim.stations[sim.plan[now.call].station]
    keys = nearest_rivals(sim, station, now.call)
    contested = not is_routine(sim) and weigh_contest(sim, station, keys, own, rivals)
    if contested_only and not contested:
        return False
    _describe_train(sim, station, own)
    for place in range(RIVALS):
        if keys[place] != NO_RIVAL:
            _describe_rival(sim, station, keys[place] & CALL_BITS, rivals[place])
    for number in range(OBSERVATION_SIZE):
        values[number] = values[number] / (abs(values[number]) + SCALES[number])
    return contested


@compiled
def skip_uncontested(sim: Sim, address: int) -> None:
    """Play first come, first served up to a contested decision or the end, and observe there."""
    while not observe(sim, address, not is_done(sim)) and not is_done(sim):
        act(sim, first_legal(sim.now.mask))


@inlined
def address_of_row(observations: np.ndarray, row: int) -> int:
    return address_of(observations) + row * OBSERVATION_SIZE * 4


@inlined
def _describe_train(sim: Sim, station: Any, own: Any) -> None:
    now, line, call = sim.now, sim.line, sim.now.call
    plan, mine = sim.plan[call], sim.calls[call]
    departing = mine.phase == STANDING
    own.departing, own.passing, own.joining = departing, mine.track == NONE, plan.joins and not departing
    own.can_go, own.can_hold = is_legal(sim, GO), is_legal(sim, HOLD)
    own.can_add_stop, own.can_change_track = is_legal(sim, ADD_STOP), is_legal(sim, OTHER_TRACK)
    own.online, own.any_overtaking = now.online, line.any_overtaking
    own.headway, own.supplements = line.arrival_gap, line.start_supplement + line.stop_supplement
    own.weight, own.calls_left = plan.weight / line.top_weight, plan.calls_left
    own.lateness_ahead = sim.trains[plan.train].owed / (2 * plan.calls_left + 2 - departing)
    own.leaves_in = max(0, mine.departure - now.clock)
    own.vacant, own.standing = station.vacant, station.open_tracks - station.vacant - departing
    own.queue = station.queue
    _describe_lateness(sim, call, own)
    if now.stop_time != NEVER:
        own.stop_in, own.track_cost = now.stop_time - now.clock, track_cost(sim, station, call, now.track)
        own.cheapest_track = _cheapest_track(sim, station, call) if station.mixed_tracks else own.track_cost
        if mine.track == NONE:
            leaves = max(mine.earliest_departure, now.stop_time + 1) + line.start_supplement
            own.stop_cost = now.stop_time - mine.arrival + lasting_cost(sim, call, leaves) - line.start_supplement
    own.leader_gap = 240
    if plan.calls_left > 0:
        onward = sim.stations[plan.station + 1]
        own.next_run, own.next_stops = plan.min_run, sim.plan[call + 1].track != NONE
        own.next_tracks, own.next_vacant = onward.open_tracks, onward.vacant
        if onward.last_approaching != NONE:
            own.leader_gap = min(240, now.clock - sim.calls[onward.last_approaching - 1].departure)


@inlined
def _cheapest_track(sim: Sim, station: Any, call: int) -> int:
    cost = NEVER
    for track in range(station.first_track, station.first_track + station.tracks):
        if not sim.tracks[track].closed:
            cost = min(cost, track_cost(sim, station, call, track))
    return cost


@inlined
def _describe_rival(sim: Sim, station: Any, other: int, rival: Any) -> None:
    call, plan, theirs = sim.now.call, sim.plan[other], sim.calls[other]
    way = way_to_yield(sim, other)
    rival.present, rival.by_hold, rival.by_stop = 1, way == HOLD, way == ADD_STOP
    rival.may_overtake, rival.may_be_overtaken = may_overtake(sim, other, call), may_overtake(sim, call, other)
    rival.standing, rival.stops = theirs.phase == STANDING, theirs.track != NONE
    rival.distance = other - sim.trains[plan.train].call
    rival.arrives_in = max(0, theirs.arrival - sim.now.clock)
    rival.departure_gap, rival.far_gap = theirs.departure - sim.calls[call].departure, far_gap(sim, call, other)
    rival.weight = plan.weight / sim.plan[call].weight
    _describe_lateness(sim, other, rival)


@inlined
def _describe_lateness(sim: Sim, call: int, row: Any) -> None:
    plan = sim.plan[call]
    lateness = sim.calls[call].departure - plan.departure
    row.lateness, row.endurance = lateness, min(2.0 * plan.calls_left + 1, 1 + (lateness + 3) * plan.endurance)
    if sim.trains[plan.train].delay != NONE:
        delay = sim.delays[sim.trains[plan.train].delay]
        row.delayed, row.delay_lasted, row.delay_estimate = 1, sim.now.clock - delay.start, max(0, delay.estimate)
