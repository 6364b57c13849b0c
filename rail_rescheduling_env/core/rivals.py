"""The trains that compete with the one being decided, and what either order of the two would cost.

All costs are estimates from the forecast, in weighted minutes of delay beyond it.
"""

from typing import Any

from .compilation.decorators import compiled, inlined
from .features import HORIZON
from .state import AWAY, NEVER, NONE, STANDING, Sim
from .timing import allowed_gap, may_overtake

NO_RIVAL = NEVER << 32
CALL_BITS = 0xFFFFFFFF  # the low half of a rival's key
_LEADERS = 3
_LOOKS = 6  # A bound on each search keeps the cost of a decision independent of the line's size.


@inlined
def nearest_rivals(sim: Sim, station: Any, call: int) -> tuple[int, int, int]:
    """The next three other trains to move at the station, each as `minute << 32 | call`, or NO_RIVAL."""
    found = (NO_RIVAL, NO_RIVAL, NO_RIVAL)
    stopping = sim.calls[call].phase != STANDING and sim.plan[call].track != NONE
    other = NONE if stopping else station.standing
    while other != NONE:
        if other != call:
            found = _ranked(found, sim.calls[other].departure << 32 | other)
        other = sim.calls[other].behind
    other = station.approaching
    for _ in range(4):
        if other == NONE:
            break
        if other != call:
            found = _ranked(found, sim.calls[other].arrival << 32 | other)
        other = sim.calls[other].behind
    other = station.unfinished if station.joining != NONE or found[2] == NO_RIVAL else NONE
    for _ in range(_LOOKS + station.open_tracks - station.vacant):
        if other == NONE or sim.plan[other].arrival > found[2] >> 32:
            break
        if other != call and sim.calls[other].phase == AWAY:
            found = _ranked(found, sim.calls[other].arrival << 32 | other)
        other = sim.calls[other].next_unfinished
    return found


@inlined
def _ranked(found: tuple[int, int, int], key: int) -> tuple[int, int, int]:
    first, second, third = found
    return min(first, key), min(second, max(first, key)), min(third, max(second, key))


@inlined
def lasting_cost(sim: Sim, call: int, departure: int) -> float:
    """The unweighted delay added to this departure and all later events, if the train leaves then."""
    plan, expected = sim.plan[call], sim.calls[call].departure
    lateness = 0.5 * (departure + expected) - plan.departure
    return (departure - expected) * min(2.0 * plan.calls_left + 1, 1 + lateness * plan.endurance)


@compiled
def trailing_costs(sim: Sim, lead: int, trail: int, arrival: int, stops: bool, gap: int) -> tuple[float, float, int]:
    """The cost of `trail` running behind `lead`: if it never overtakes, and with the best overtake.

    Also returns after how many stations that is, or HORIZON + 1 if it is best not to.
    Both are calls at one station. There `trail` arrives at `arrival` and leaves at least `gap` after `lead`.
    A `gap` of 0 stands for the usual headway, and allows an overtake at that station too.
    """
    line, weight = sim.line, sim.plan[trail].weight
    last = min(HORIZON, sim.plan[lead].calls_left, sim.plan[trail].calls_left)
    added, best, step, where = 0, 1e30, 0, 0
    while True:
        plan, mine = sim.plan[trail + step], sim.calls[trail + step]
        their_plan, theirs = sim.plan[lead + step], sim.calls[lead + step]
        free = max(mine.departure, arrival + plan.min_dwell * stops)
        if gap == 0:
            gap = line.departure_gap
            if may_overtake(sim, trail + step, lead + step) and sim.stations[plan.station].open_tracks > stops:
                own = added + (arrival if stops else free) - mine.arrival + lasting_cost(sim, trail + step, free)
                wait = allowed_gap(line.overtaken_gap, their_plan.departure - plan.departure)
                wait += line.start_supplement * (theirs.track == NONE)
                other = lasting_cost(sim, lead + step, max(theirs.departure, free + wait))
                cost = weight * own + their_plan.weight * other
                best, where = min(best, cost), step if cost < best else where
        departure = max(free, theirs.departure + allowed_gap(gap, plan.departure - their_plan.departure))
        added += (arrival if stops else departure) - mine.arrival
        if step == last or (weight * added >= best and step > 1):
            never = weight * (added + lasting_cost(sim, trail + step, departure))
            return never, min(never, best), where if best < never else HORIZON + 1
        added += departure - mine.departure
        step, gap = step + 1, 0
        arrival = departure + plan.min_run + line.start_supplement * stops
        plan, their_plan = sim.plan[trail + step], sim.plan[lead + step]
        stops = plan.track != NONE
        behind = sim.calls[lead + step].arrival + allowed_gap(line.arrival_gap, plan.arrival - their_plan.arrival)
        arrival = max(arrival + line.stop_supplement * stops, behind, sim.calls[trail + step].arrival)


@inlined
def arrival_behind(sim: Sim, station: Any, lead: int, trail: int) -> int:
    """When `trail` arrives if `lead` does so first."""
    mine, theirs = sim.calls[trail], sim.calls[lead]
    if mine.phase == STANDING:
        return mine.arrival
    gap = allowed_gap(sim.line.arrival_gap, sim.plan[trail].arrival - sim.plan[lead].arrival)
    minute = max(mine.arrival, theirs.arrival + gap)
    if mine.track != NONE and theirs.track != NONE and station.vacant <= (theirs.phase != STANDING):
        other, freed = station.standing, theirs.departure
        while other != NONE:
            freed = min(freed, sim.calls[other].departure)
            other = sim.calls[other].behind
        minute = max(minute, freed + sim.line.clearance)
    return minute


@inlined
def far_gap(sim: Sim, lead: int, trail: int) -> int:
    last = min(HORIZON, sim.plan[lead].calls_left, sim.plan[trail].calls_left)
    return sim.calls[trail + last].departure - sim.calls[lead + last].departure


@inlined
def _next_gap(sim: Sim, lead: int, trail: int) -> int:
    step = min(1, sim.plan[lead].calls_left, sim.plan[trail].calls_left)
    return sim.calls[trail + step].arrival - sim.calls[lead + step].arrival


@inlined
def keeps_clear(sim: Sim, lead: int, trail: int) -> bool:
    """A quick test that `lead` going first costs `trail` nothing."""
    if sim.trains[sim.plan[lead].train].owed == 0 and sim.plan[lead].departure < sim.plan[trail].departure:
        return True
    margin = sim.line.passing_gap + sim.line.overtaken_gap
    here = sim.calls[trail].arrival - sim.calls[lead].departure
    return (
        here >= margin and _next_gap(sim, lead, trail) >= sim.line.arrival_gap and far_gap(sim, lead, trail) >= margin
    )


@compiled
def leaders_cost(sim: Sim, station_number: int, trail: int) -> float:
    """The most that any of the last trains to leave the station costs `trail`."""
    mine, margin = sim.calls[trail], sim.line.departure_gap
    lead, cost = sim.stations[station_number].last_departure, 0.0
    for _ in range(_LEADERS):
        if lead == NONE:
            break
        close = mine.departure - sim.calls[lead].departure < margin or far_gap(sim, lead, trail) < 2 * margin
        if (close or _next_gap(sim, lead, trail) < margin) and not keeps_clear(sim, lead, trail):
            cost = max(cost, trailing_costs(sim, lead, trail, mine.arrival, mine.track != NONE, margin)[1])
        lead = sim.calls[lead].left_after
    return cost
