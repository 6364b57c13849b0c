"""Whether a decision is contested, and the features that weigh going first against yielding."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .decisions import is_legal
from .features import HORIZON, RIVALS
from .rivals import CALL_BITS, NO_RIVAL, arrival_behind, keeps_clear, lasting_cost, leaders_cost, trailing_costs
from .state import ADD_STOP, GO, HELD, HOLD, NONE, STANDING, Sim
from .timing import may_overtake

_FOLLOWERS = 10  # trains looked at for the features of those behind the rivals

Keys = tuple[int, int, int]


@inlined
def is_routine(sim: Sim) -> bool:
    """A train that will keep its times, and is next in the plan, delays nobody."""
    plan = sim.plan[sim.now.call]
    punctual = sim.trains[plan.train].owed == 0 and sim.stations[plan.station].unfinished == sim.now.call
    return punctual and not _must_wait_to_pass(sim)


@compiled
def weigh_contest(sim: Sim, station: Any, keys: Keys, own: Any, rivals: Any) -> bool:
    """Returns whether a decision that is not routine is contested."""
    contested, saved = _must_wait_to_pass(sim), 0.0
    for place in range(RIVALS):
        other, rival = keys[place] & CALL_BITS, rivals[place]
        if keys[place] != NO_RIVAL and not keeps_clear(sim, sim.now.call, other):
            rival.trailing_cost, rival.blocking_cost, rival.overtakes_after = _cost_to(sim, station, other)
            if way_to_yield(sim, other) != GO:
                saved += rival.blocking_cost
                contested |= rival.blocking_cost > 0
    if keys[RIVALS - 1] != NO_RIVAL:
        contested |= _weigh_followers(sim, station, keys, saved, own)
    if contested:
        _weigh_waits(sim, station, keys, own, rivals)
        _describe_way_ahead(sim, own)
        _describe_pressure(sim, station, own)
    return contested


@inlined
def _must_wait_to_pass(sim: Sim) -> bool:
    passing = sim.plan[sim.now.call].track == NONE and sim.calls[sim.now.call].phase != STANDING
    return passing and sim.now.pass_time > sim.now.stop_time


@inlined
def way_to_yield(sim: Sim, other: int) -> int:
    """The legal action that can let another train go first, or GO if none can."""
    call = sim.now.call
    plan, mine, rival, theirs = sim.plan[call], sim.calls[call], sim.plan[other], sim.calls[other]
    may_join_first = sim.line.any_overtaking or rival.priority > plan.priority or rival.arrival < plan.arrival
    action = GO
    if _is_stuck(sim, other):
        return GO
    if mine.phase == STANDING:
        if may_overtake(sim, other, call) or (theirs.phase == STANDING and theirs.arrival < mine.arrival):
            action = HOLD
    elif theirs.phase == STANDING or plan.joins != rival.joins or (plan.joins and may_join_first):
        action = HOLD
    elif plan.track == NONE and may_overtake(sim, other, call):
        action = ADD_STOP
    return action if is_legal(sim, action) else GO


@inlined
def is_held(sim: Sim, call: int) -> bool:
    """Whether a train has a hold, on its track or outside, that has not lapsed."""
    mine, station = sim.calls[call], sim.stations[sim.plan[call].station]
    present_round = station.departure_round if mine.phase == STANDING else station.arrival_round
    return mine.order == HELD and mine.round == present_round


@inlined
def _is_stuck(sim: Sim, call: int) -> bool:
    """Whether a train is itself held, or overdue. Waiting for it could hold up the station for hours."""
    return is_held(sim, call) or (sim.calls[call].phase != STANDING and sim.calls[call].arrival < sim.now.clock)


@compiled
def _cost_to(sim: Sim, station: Any, other: int) -> tuple[float, float, int]:
    """What going first would cost, as `trailing_costs` gives it."""
    call = sim.now.call
    mine, theirs = sim.calls[call], sim.calls[other]
    arrival, gap = theirs.arrival, sim.line.departure_gap
    if mine.phase != STANDING:
        arrival = arrival_behind(sim, station, call, other)
        gap = 0 if mine.track != NONE else gap  # The order of departure is still open.
    if theirs.phase == STANDING and theirs.arrival < mine.arrival:
        gap = sim.line.overtaken_gap
    never, best, step = trailing_costs(sim, call, other, arrival, theirs.track != NONE, gap)
    return never / sim.plan[call].weight, best / sim.plan[call].weight, step


@compiled
def _wait_for(sim: Sim, station: Any, other: int, way: int) -> tuple[float, int]:
    """What letting another train go first would cost the train, and when it would then leave."""
    call = sim.now.call
    mine, theirs = sim.calls[call], sim.calls[other]
    arrival, stops, gap = mine.arrival, mine.track != NONE, sim.line.overtaken_gap
    if way == ADD_STOP:
        arrival, stops = sim.now.stop_time, True
    elif mine.phase != STANDING:
        arrival = arrival_behind(sim, station, other, call)
        gap = sim.line.departure_gap if theirs.phase == STANDING else 0
    elif theirs.arrival < mine.arrival:
        gap = sim.line.departure_gap
    leaves = max(mine.departure, theirs.departure + gap) if gap else mine.departure + arrival - mine.arrival
    return trailing_costs(sim, other, call, arrival, stops, gap)[1] / sim.plan[call].weight, leaves


@inlined
def _weigh_followers(sim: Sim, station: Any, keys: Keys, saved: float, own: Any) -> bool:
    """The trains behind the rivals. Returns whether yielding to them as well could pay."""
    call, other, gain = sim.now.call, station.unfinished, -1e3
    for _ in range(_FOLLOWERS):
        if other == NONE:
            break
        behind = sim.calls[other].phase != STANDING and sim.calls[other].arrival << 32 | other > keys[RIVALS - 1]
        way = way_to_yield(sim, other) if behind and other != call else GO
        if way != GO and not keeps_clear(sim, call, other):
            never, best, _ = _cost_to(sim, station, other)
            if best > 0:
                waiting, leaves = _wait_for(sim, station, other, way)
                own.followers += 1
                own.followers_trailing += never
                own.followers_blocking += best
                if saved + own.followers_blocking - waiting > gain:
                    gain = saved + own.followers_blocking - waiting
                    own.followers_gain, own.followers_wait = gain, leaves - sim.calls[call].departure
        other = sim.calls[other].next_unfinished
    return own.followers > 0 and own.followers_gain + own.followers_trailing > 0


@inlined
def _weigh_waits(sim: Sim, station: Any, keys: Keys, own: Any, rivals: Any) -> None:
    """What yielding to each rival would cost the train, and the trains behind it."""
    call, plan = sim.now.call, sim.plan[sim.now.call]
    own.contested, own.hold_gain, own.stop_gain = 1, -1e3, -1e3
    own.leader_cost = leaders_cost(sim, plan.station, call) / plan.weight
    saved = 0.0
    for place in range(RIVALS):
        if keys[place] == NO_RIVAL:
            break
        rival, other = rivals[place], keys[place] & CALL_BITS
        _describe_gaps_ahead(sim, other, rival)
        way = way_to_yield(sim, other)
        if way == GO or (rival.blocking_cost <= 0 and place > 0):
            continue
        rival.waiting_cost, leaves = _wait_for(sim, station, other, way)
        rival.gain = rival.blocking_cost - rival.waiting_cost
        rival.gain_share = rival.gain / (rival.blocking_cost + abs(rival.waiting_cost) + 1)
        rival.leader_cost = leaders_cost(sim, plan.station, other) / plan.weight
        rival.knock_on = _knock_on(sim, keys, place, leaves) / plan.weight
        saved += rival.blocking_cost
        rival.joint_share = (saved - rival.waiting_cost) / (saved + abs(rival.waiting_cost) + 1)
        if way == HOLD:
            own.hold_gain = max(own.hold_gain, saved - rival.waiting_cost)
        else:
            own.stop_gain = max(own.stop_gain, saved - rival.waiting_cost)


@inlined
def _knock_on(sim: Sim, keys: Keys, favoured: int, leaves: int) -> float:
    cost, gap = 0.0, sim.line.departure_gap
    for place in range(RIVALS):
        other = keys[place] & CALL_BITS
        if keys[place] != NO_RIVAL and (place > favoured or way_to_yield(sim, other) == GO):
            sooner = max(sim.calls[other].departure, sim.calls[sim.now.call].departure + gap)
            later = max(sooner, leaves + gap)
            cost += sim.plan[other].weight * (lasting_cost(sim, other, later) - lasting_cost(sim, other, sooner))
    return cost


@inlined
def _describe_gaps_ahead(sim: Sim, other: int, rival: Any) -> None:
    call = sim.now.call
    common = min(sim.plan[call].calls_left, sim.plan[other].calls_left)
    rival.calls_left = sim.plan[other].calls_left
    if common > 0:
        mine, theirs = sim.calls[call + 1], sim.calls[other + 1]
        rival.next_stops = theirs.track != NONE
        rival.next_arrival_gap, rival.next_departure_gap = (
            theirs.arrival - mine.arrival,
            theirs.departure - mine.departure,
        )
        free_run = sim.plan[other].min_run - sim.plan[call].min_run
        rival.slower = free_run / (sim.plan[other].min_run + sim.plan[call].min_run)
    if common > 1:
        rival.second_gap = sim.calls[other + 2].arrival - sim.calls[call + 2].arrival


@inlined
def _describe_way_ahead(sim: Sim, own: Any) -> None:
    """The train's next stop, the greatest setback in its forecast, and the train ahead of it."""
    call, plan = sim.now.call, sim.plan[sim.now.call]
    own.stop_added = plan.track == NONE and sim.calls[call].track != NONE
    lateness, own.stop_after = sim.calls[call].departure - plan.departure, HORIZON + 1
    for step in range(1, min(HORIZON, plan.calls_left) + 1):
        planned, mine = sim.plan[call + step], sim.calls[call + step]
        if planned.track != NONE:
            own.stop_after = min(own.stop_after, step)
        on_line = mine.arrival - planned.arrival - lateness
        lateness = mine.departure - planned.departure
        in_station = lateness - mine.arrival + planned.arrival
        if step == 1:
            own.next_run_change, own.next_dwell_change = on_line, in_station
        if max(on_line, in_station) > own.setback:
            own.setback, own.setback_after = max(on_line, in_station), step
            # A pass that is held up by a late departure could become a stop, which clears the line.
            own.setback_on_line = on_line > in_station and mine.earliest_departure < mine.departure
    if plan.calls_left > 0 and sim.stations[plan.station + 1].last_approaching != NONE:
        onward, lead = sim.stations[plan.station + 1], sim.stations[plan.station + 1].last_approaching
        own.next_queue, own.leader_weight = onward.queue, sim.plan[lead].weight / plan.weight
        own.leader_next_gap = min(240, sim.calls[call + 1].arrival - sim.calls[lead].arrival)
        own.leader_lateness = sim.calls[lead].departure - sim.plan[lead].departure


@inlined
def _describe_pressure(sim: Sim, station: Any, own: Any) -> None:
    """The weight of the trains that are due to leave soon after the train."""
    call, other = sim.now.call, station.unfinished
    for _ in range(_FOLLOWERS):
        if other == NONE:
            break
        if other != call:
            gap = max(0, sim.calls[other].departure - sim.calls[call].departure)
            weight = sim.plan[other].weight / sim.plan[call].weight
            near, far = weight * max(0.0, 1 - gap / 20), weight * max(0.0, 1 - gap / 60)
            if may_overtake(sim, other, call) and sim.plan[other].priority >= sim.plan[call].priority:
                own.faster_near, own.faster_far = own.faster_near + near, own.faster_far + far
            else:
                own.slower_near, own.slower_far = own.slower_near + near, own.slower_far + far
        other = sim.calls[other].next_unfinished
