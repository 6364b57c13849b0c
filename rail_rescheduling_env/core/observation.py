"""What an agent sees of a decision. `features.py` names each value. Looking changes nothing in the state."""

from typing import Any

import numpy as np

from .compiler import compiled, inlined
from .decisions import act, first_legal, is_done, is_legal
from .features import OBSERVATION_SIZE, OWN, RIVAL, RIVALS, RIVALS_AT, SCALES
from .memory import address_of, rows
from .rivals import (
    NO_RIVAL,
    arrival_behind,
    far_gap,
    keeps_clear,
    lasting_cost,
    leader_cost,
    nearest_rivals,
    trailing_costs,
)
from .state import ADD_STOP, GO, HOLD, NEVER, NONE, OTHER_TRACK, STANDING, Sim
from .timing import may_overtake, track_cost

_CALL = 0xFFFFFFFF  # the low half of a rival's key


@compiled
def observe(sim: Sim, address: int, contested_only: bool) -> bool:
    """Write the observation to `address`, and return whether the decision is contested.

    With `contested_only`, what is written for any other decision is unfinished.
    """
    now = sim.now
    if contested_only and (is_done(sim) or _is_routine(sim)):
        return False
    values = rows(address, np.float32)
    for number in range(OBSERVATION_SIZE):
        values[number] = 0
    if is_done(sim):
        return False
    own, rivals = rows(address, OWN)[0], rows(address + RIVALS_AT, RIVAL)
    station = sim.stations[sim.plan[now.call].station]
    keys = nearest_rivals(sim, station, now.call)
    contested = False
    if not _is_routine(sim):
        contested = _must_wait_to_pass(sim)
        for place in range(RIVALS):
            if keys[place] != NO_RIVAL:
                contested |= _weigh_orders(sim, station, keys[place] & _CALL, rivals[place])
    if contested_only and not contested:
        return False
    _describe_train(sim, station, own)
    for place in range(RIVALS):
        if keys[place] != NO_RIVAL:
            _describe_rival(sim, station, keys[place] & _CALL, rivals[place])
    if contested:
        _weigh_waits(sim, station, keys, own, rivals)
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
def _must_wait_to_pass(sim: Sim) -> bool:
    passing = sim.plan[sim.now.call].track == NONE and sim.calls[sim.now.call].phase != STANDING
    return passing and sim.now.pass_time > sim.now.stop_time


@inlined
def _is_routine(sim: Sim) -> bool:
    """A train that will keep its times, and is next in the plan, delays nobody."""
    plan = sim.plan[sim.now.call]
    punctual = sim.trains[plan.train].owed == 0 and sim.stations[plan.station].unfinished == sim.now.call
    return punctual and not _must_wait_to_pass(sim)


@inlined
def _way_to_yield(sim: Sim, station: Any, other: int) -> int:
    """The legal action that can let a rival go first, or GO if none can."""
    call = sim.now.call
    plan, mine, theirs = sim.plan[call], sim.calls[call], sim.calls[other]
    rival = sim.plan[other]
    may_join_first = sim.line.any_overtaking or rival.priority > plan.priority or rival.arrival < plan.arrival
    action = GO
    if mine.phase == STANDING:
        if may_overtake(sim, other, call) or (theirs.phase == STANDING and theirs.arrival < mine.arrival):
            action = HOLD
    elif theirs.phase == STANDING or plan.joins != rival.joins or (plan.joins and may_join_first):
        action = HOLD
    elif plan.track == NONE and may_overtake(sim, other, call):
        action = ADD_STOP
    return action if is_legal(sim, action) else GO


@inlined
def _weigh_orders(sim: Sim, station: Any, other: int, rival: Any) -> bool:
    """What going first would cost a rival. Returns whether it costs anything that yielding could save."""
    call = sim.now.call
    if _way_to_yield(sim, station, other) == GO or keeps_clear(sim, call, other):
        return False
    mine, theirs = sim.calls[call], sim.calls[other]
    arrival, gap = theirs.arrival, sim.line.departure_gap
    if mine.phase != STANDING:
        arrival = arrival_behind(sim, station, call, other)
        gap = 0 if mine.track != NONE else gap  # The order of departure is still open.
    if theirs.phase == STANDING and theirs.arrival < mine.arrival:
        gap = sim.line.overtaken_gap
    never, best = trailing_costs(sim, call, other, arrival, theirs.track != NONE, gap)
    weight = sim.plan[call].weight
    rival.trailing_cost, rival.blocking_cost = never / weight, best / weight
    return best > 0


@compiled
def _weigh_waits(sim: Sim, station: Any, keys: tuple[int, int, int], own: Any, rivals: Any) -> None:
    """What yielding to each rival would cost the train, and the trains behind it."""
    now, call = sim.now, sim.now.call
    plan, mine = sim.plan[call], sim.calls[call]
    own.contested, own.hold_gain, own.stop_gain = 1, -1e3, -1e3
    own.leader_cost = leader_cost(sim, plan.station, call) / plan.weight
    saved = 0.0
    for place in range(RIVALS):
        rival, other = rivals[place], keys[place] & _CALL
        if not (rival.by_hold or rival.by_stop) or (rival.blocking_cost <= 0 and place > 0):
            continue
        theirs = sim.calls[other]
        arrival, stops, gap = mine.arrival, mine.track != NONE, sim.line.overtaken_gap
        if rival.by_stop:
            arrival, stops = now.stop_time, True
        elif mine.phase != STANDING:
            arrival, gap = arrival_behind(sim, station, other, call), 0
            gap = sim.line.departure_gap if theirs.phase == STANDING else gap
        elif theirs.arrival < mine.arrival:
            gap = sim.line.departure_gap
        rival.waiting_cost = trailing_costs(sim, other, call, arrival, stops, gap)[1] / plan.weight
        rival.gain = rival.blocking_cost - rival.waiting_cost
        rival.gain_share = rival.gain / (rival.blocking_cost + abs(rival.waiting_cost) + 1)
        rival.leader_cost = leader_cost(sim, plan.station, other) / plan.weight
        leaves = max(mine.departure, theirs.departure + gap) if gap else mine.departure + arrival - mine.arrival
        rival.knock_on = _knock_on(sim, station, keys, rivals, place, leaves) / plan.weight
        saved += rival.blocking_cost
        if rival.by_hold:
            own.hold_gain = max(own.hold_gain, saved - rival.waiting_cost)
        else:
            own.stop_gain = max(own.stop_gain, saved - rival.waiting_cost)


@inlined
def _knock_on(sim: Sim, station: Any, keys: tuple[int, int, int], rivals: Any, favoured: int, leaves: int) -> float:
    cost, gap = 0.0, sim.line.departure_gap
    for place in range(RIVALS):
        goes_first = place <= favoured and (rivals[place].by_hold or rivals[place].by_stop)
        if keys[place] != NO_RIVAL and not goes_first:
            other = keys[place] & _CALL
            sooner = max(sim.calls[other].departure, sim.calls[sim.now.call].departure + gap)
            later = max(sooner, leaves + gap)
            cost += sim.plan[other].weight * (lasting_cost(sim, other, later) - lasting_cost(sim, other, sooner))
    return cost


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
    way = _way_to_yield(sim, station, other)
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
