"""What either order of two trains would cost.

All costs are estimates from the forecast, in minutes of delay beyond it. Of two calls at one station, `lead` is the
one that goes first and `trail` the one behind it.
"""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..rules.stations import arrival_gap, departure_gap, may_overtake
from ..sim import Sim, call_behind, train_of
from ..tables import NONE, STANDING
from .features import HORIZON

OPEN_ORDER = 0  # in place of a gap between two departures: the trailing train may still overtake at this station
NO_OVERTAKE = HORIZON + 1  # in place of the number of stations to an overtake

_LEADERS = 3
_NO_COST_YET = 1e30


@inlined
def events_of_delay(sim: Sim, call: int, lateness: float) -> float:
    """Over how many events a further minute of delay would last, for a train that leaves this late."""
    plan = sim.plan[call]
    events_left = 2.0 * plan.calls_left + 1
    return min(events_left, 1 + lateness * plan.endurance)


@inlined
def lasting_cost(sim: Sim, call: int, departure: int) -> float:
    """The unweighted delay that is added to this departure and all later events, if the train leaves then."""
    expected = sim.calls[call].departure
    mean_lateness = 0.5 * (departure + expected) - sim.plan[call].departure
    return (departure - expected) * events_of_delay(sim, call, mean_lateness)


@inlined
def common_stations(sim: Sim, one: int, other: int) -> int:
    """How many stations after this one both trains will call at, within the horizon."""
    return min(HORIZON, sim.plan[one].calls_left, sim.plan[other].calls_left)


@compiled
def trailing_costs(sim: Sim, lead: int, trail: int, arrival: int, stops: bool, gap: int) -> tuple[float, float, int]:
    """The weighted cost of `trail` running behind `lead`: if it never overtakes, and with the best overtake.

    Also returns after how many stations that overtake is, or NO_OVERTAKE if it is best not to.
    At the first station, `trail` arrives at `arrival`, `stops` or not, and leaves at least `gap` after `lead`.
    """
    line = sim.line
    weight = sim.plan[trail].weight
    last_step = common_stations(sim, lead, trail)
    added = 0  # the minutes that trailing has added so far
    best_cost = _NO_COST_YET
    best_step = 0

    step = 0
    while True:
        forecast = sim.calls[trail]
        ready = max(forecast.departure, arrival + sim.plan[trail].min_dwell * stops)

        if gap == OPEN_ORDER:
            gap = line.departure_gap
            has_room = sim.stations[sim.plan[trail].station].open_tracks > stops
            if may_overtake(sim, trail, lead) and has_room:
                own_cost = added + _arrival_of(arrival, ready, stops) - forecast.arrival
                cost = weight * (own_cost + lasting_cost(sim, trail, ready)) + _overtaken_cost(sim, lead, trail, ready)
                if cost < best_cost:
                    best_cost = cost
                    best_step = step

        departure = max(ready, sim.calls[lead].departure + departure_gap(sim, lead, trail, gap))
        added += _arrival_of(arrival, departure, stops) - forecast.arrival
        overtaking_has_won = weight * added >= best_cost and step > 1
        if step == last_step or overtaking_has_won:
            never = weight * (added + lasting_cost(sim, trail, departure))
            if best_cost < never:
                return never, best_cost, best_step
            return never, never, NO_OVERTAKE
        added += departure - forecast.departure

        # On to the next station. The forecast there holds what disruptions add to this rough run.
        arrival = departure + sim.plan[trail].min_run + line.start_supplement * stops
        step += 1
        lead += 1
        trail += 1
        gap = OPEN_ORDER
        stops = sim.plan[trail].track != NONE
        behind_lead = sim.calls[lead].arrival + arrival_gap(sim, lead, trail, line.arrival_gap)
        arrival = max(arrival + line.stop_supplement * stops, behind_lead, sim.calls[trail].arrival)


@inlined
def _arrival_of(could_arrive: int, departure: int, stops: bool) -> int:
    """A train that passes waits outside, and arrives as it leaves."""
    if stops:
        return could_arrive
    return departure


@inlined
def _overtaken_cost(sim: Sim, lead: int, trail: int, overtaker_leaves: int) -> float:
    """What it costs `lead`, weighted, to be overtaken here."""
    wait = departure_gap(sim, trail, lead, sim.line.overtaken_gap)
    if sim.calls[lead].track == NONE:
        wait += sim.line.start_supplement  # It has to stop for this.
    departure = max(sim.calls[lead].departure, overtaker_leaves + wait)
    return sim.plan[lead].weight * lasting_cost(sim, lead, departure)


@inlined
def arrival_behind(sim: Sim, station: Any, lead: int, trail: int) -> int:
    """When `trail` arrives if `lead` does so first."""
    leading = sim.calls[lead]
    trailing = sim.calls[trail]
    if trailing.phase == STANDING:
        return trailing.arrival
    minute = max(trailing.arrival, leading.arrival + arrival_gap(sim, lead, trail, sim.line.arrival_gap))

    both_stop = trailing.track != NONE and leading.track != NONE
    tracks_left = station.vacant - (leading.phase != STANDING)
    if both_stop and tracks_left <= 0:
        first_freed = leading.departure
        other = station.standing
        while other != NONE:
            first_freed = min(first_freed, sim.calls[other].departure)
            other = call_behind(sim, other)
        minute = max(minute, first_freed + sim.line.clearance)
    return minute


@inlined
def far_gap(sim: Sim, lead: int, trail: int) -> int:
    """The gap between the two departures at the last common station within the horizon."""
    step = common_stations(sim, lead, trail)
    return sim.calls[trail + step].departure - sim.calls[lead + step].departure


@inlined
def _next_gap(sim: Sim, lead: int, trail: int) -> int:
    """The gap between the two arrivals at the next station, or here if one of the two ends here."""
    step = min(1, common_stations(sim, lead, trail))
    return sim.calls[trail + step].arrival - sim.calls[lead + step].arrival


@inlined
def keeps_clear(sim: Sim, lead: int, trail: int) -> bool:
    """A quick test that `lead` going first costs `trail` nothing."""
    is_punctual = train_of(sim, lead).owed == 0
    if is_punctual and sim.plan[lead].departure < sim.plan[trail].departure:
        return True
    margin = sim.line.passing_gap + sim.line.overtaken_gap
    if sim.calls[trail].arrival - sim.calls[lead].departure < margin:
        return False
    return _next_gap(sim, lead, trail) >= sim.line.arrival_gap and far_gap(sim, lead, trail) >= margin


@compiled
def leaders_cost(sim: Sim, station: Any, trail: int) -> float:
    """The most that any of the last trains to leave the station costs `trail`, weighted."""
    forecast = sim.calls[trail]
    gap = sim.line.departure_gap
    most = 0.0
    lead = station.last_departure
    for _ in range(_LEADERS):
        if lead == NONE:
            break
        is_close = (
            forecast.departure - sim.calls[lead].departure < gap
            or far_gap(sim, lead, trail) < 2 * gap
            or _next_gap(sim, lead, trail) < gap
        )
        if is_close and not keeps_clear(sim, lead, trail):
            _, cost, _ = trailing_costs(sim, lead, trail, forecast.arrival, forecast.track != NONE, gap)
            most = max(most, cost)
        lead = sim.links[lead].left_after
    return most


@inlined
def cost_of_going_first(sim: Sim, station: Any, other: int) -> tuple[float, float, int]:
    """What the train being decided would cost another, as `trailing_costs` gives it, over its own weight."""
    call = sim.now.call
    mine = sim.calls[call]
    theirs = sim.calls[other]
    arrival = theirs.arrival
    gap = sim.line.departure_gap
    if mine.phase != STANDING:
        arrival = arrival_behind(sim, station, call, other)
        if mine.track != NONE:
            gap = OPEN_ORDER
    if theirs.phase == STANDING and theirs.arrival < mine.arrival:
        gap = sim.line.overtaken_gap

    never, best, step = trailing_costs(sim, call, other, arrival, theirs.track != NONE, gap)
    weight = sim.plan[call].weight
    return never / weight, best / weight, step


@inlined
def cost_of_waiting(sim: Sim, station: Any, other: int, adds_stop: bool) -> tuple[float, int]:
    """What letting another train go first would cost the one being decided, and when that would then leave."""
    call = sim.now.call
    mine = sim.calls[call]
    theirs = sim.calls[other]
    arrival = mine.arrival
    stops = mine.track != NONE
    gap = sim.line.overtaken_gap
    if adds_stop:
        arrival = sim.now.stop_time
        stops = True
    elif mine.phase != STANDING:
        arrival = arrival_behind(sim, station, other, call)
        gap = OPEN_ORDER
        if theirs.phase == STANDING:
            gap = sim.line.departure_gap
    elif theirs.arrival < mine.arrival:
        gap = sim.line.departure_gap

    if gap == OPEN_ORDER:
        departure = mine.departure + (arrival - mine.arrival)
    else:
        departure = max(mine.departure, theirs.departure + gap)
    _, cost, _ = trailing_costs(sim, other, call, arrival, stops, gap)
    return cost / sim.plan[call].weight, departure
