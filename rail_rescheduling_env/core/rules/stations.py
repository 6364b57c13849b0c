"""The rules at a station, between the trains of one direction: 1, 2, 4, 5, 6, 8 and 13."""

from typing import Any

from ..compilation.decorators import inlined
from ..sim import Sim, call_behind
from ..tables import NONE, STANDING


@inlined
def earliest_arrival(sim: Sim, call: int) -> int:
    """Rule 1."""
    return sim.plan[call].arrival + sim.calls[call].arrival_delay


@inlined
def earliest_departure(sim: Sim, call: int) -> int:
    """Rule 1."""
    return sim.plan[call].departure + sim.calls[call].departure_delay


@inlined
def dwell_ends(sim: Sim, call: int, arrival: int, stops: bool) -> int:
    """Rules 1 and 2: when a train that arrives at that minute is ready to leave."""
    return max(earliest_departure(sim, call), arrival + sim.plan[call].min_dwell * stops)


@inlined
def stock_is_ready(sim: Sim, call: int) -> int:
    """Rule 13, for a train's first call. Until its stock has arrived, the minute is a forecast."""
    if not sim.line.has_turnarounds:
        return 0
    journey = sim.journeys[sim.plan[call].train]
    if journey.stock_call == NONE:
        return 0
    return sim.calls[journey.stock_call].arrival + journey.turnaround


@inlined
def arrival_gap(sim: Sim, first: int, second: int, usual_gap: int) -> int:
    """Rule 6: the least minutes from one call's arrival to the other's."""
    return _gap_for_pair(usual_gap, sim.plan[second].arrival - sim.plan[first].arrival)


@inlined
def departure_gap(sim: Sim, first: int, second: int, usual_gap: int) -> int:
    """Rule 6: the least minutes from one call's departure to the other's."""
    return _gap_for_pair(usual_gap, sim.plan[second].departure - sim.plan[first].departure)


@inlined
def _gap_for_pair(usual_gap: int, planned_gap: int) -> int:
    if planned_gap > 0:
        return min(usual_gap, planned_gap)
    return usual_gap


@inlined
def after_arrivals(sim: Sim, station: Any, call: int, minute: int, passes: bool) -> int:
    """Rule 4: the first minute from `minute` at which the train may come in."""
    if minute >= station.arrivals_clear:
        return minute
    # Because of rule 6, a train before the last one can bind.
    earlier = station.last_arrival
    while earlier != NONE and sim.calls[earlier].arrival + sim.line.passing_gap > minute:
        usual_gap = sim.line.arrival_gap
        if passes and sim.calls[earlier].phase == STANDING:
            usual_gap = sim.line.passing_gap
        minute = max(minute, sim.calls[earlier].arrival + arrival_gap(sim, earlier, call, usual_gap))
        earlier = sim.links[earlier].arrived_after
    return minute


@inlined
def after_departures(sim: Sim, station: Any, call: int, minute: int, arrival: int) -> int:
    """Rule 5: the first minute from `minute` at which a train that arrived at `arrival` may leave."""
    if minute >= station.departures_clear:
        return minute
    earlier = station.last_departure
    while earlier != NONE and sim.calls[earlier].departure + sim.line.overtaken_gap > minute:
        usual_gap = sim.line.departure_gap
        if sim.calls[earlier].arrival > arrival:
            usual_gap = sim.line.overtaken_gap
        minute = max(minute, sim.calls[earlier].departure + departure_gap(sim, earlier, call, usual_gap))
        earlier = sim.links[earlier].left_after
    return minute


@inlined
def may_overtake(sim: Sim, call: int, other: int) -> bool:
    """Rule 8: whether `call` may leave before `other`, which arrived first."""
    outranks = sim.plan[call].priority > sim.plan[other].priority
    is_planned_first = sim.plan[call].departure < sim.plan[other].departure
    # `|` where `or` would do: the answer is hard to predict, and this takes no branch.
    return sim.line.any_overtaking | outranks | is_planned_first


@inlined
def may_leave_first(sim: Sim, station: Any, call: int) -> bool:
    """Rule 8: whether `call` may leave before every standing train that arrived ahead of it."""
    other = station.standing
    while other != NONE and other != call:
        if not may_overtake(sim, call, other):
            return False
        other = call_behind(sim, other)
    return True


@inlined
def may_join_first(sim: Sim, call: int, other: int) -> bool:
    """Rule 8: of two trains that join the line at one station, whether `call` may come in before `other`."""
    outranks = sim.plan[call].priority > sim.plan[other].priority
    is_planned_first = sim.plan[call].arrival < sim.plan[other].arrival
    return sim.line.any_overtaking | outranks | is_planned_first
