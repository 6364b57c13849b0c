"""The earliest minute at which the rules allow a move, given the moves already made."""

from typing import Any

from .compilation.decorators import inlined
from .state import NEVER, NONE, STANDING, Sim


@inlined
def allowed_gap(gap: int, planned_gap: int) -> int:
    """Rule 6."""
    return planned_gap if 0 < planned_gap < gap else gap


@inlined
def may_overtake(sim: Sim, call: int, other: int) -> bool:
    """Rule 8: whether `call` may leave before `other`, which arrived first."""
    mine, theirs = sim.plan[call], sim.plan[other]
    return (sim.line.any_overtaking != 0) | (mine.priority > theirs.priority) | (mine.departure < theirs.departure)


@inlined
def may_leave_first(sim: Sim, station: Any, call: int) -> bool:
    """Whether `call` may leave before every standing train that arrived ahead of it."""
    other = station.standing
    while other != NONE and other != call:
        if not may_overtake(sim, call, other):
            return False
        other = sim.calls[other].behind
    return True


@inlined
def run_ends(sim: Sim, call: int, stops: bool) -> int:
    """Rules 1 and 3: the earliest arrival of a train with the line to itself."""
    minute = sim.calls[call].earliest_arrival
    if sim.plan[call].joins:
        return minute
    before = sim.calls[call - 1]
    run = sim.plan[call - 1].min_run + sim.line.start_supplement * (before.track != NONE)
    return max(minute, before.departure + run + sim.line.stop_supplement * stops)


@inlined
def after_arrivals(sim: Sim, station: Any, call: int, minute: int, passes: bool) -> int:
    """Rule 4. Because of rule 6, a train before the last one can bind."""
    earlier = station.last_arrival if minute < station.arrivals_clear else NONE
    while earlier != NONE and sim.calls[earlier].arrival + sim.line.passing_gap > minute:
        other = sim.calls[earlier]
        gap = sim.line.passing_gap if passes and other.phase == STANDING else sim.line.arrival_gap
        minute = max(minute, other.arrival + allowed_gap(gap, sim.plan[call].arrival - sim.plan[earlier].arrival))
        earlier = other.arrived_after
    return minute


@inlined
def after_departures(sim: Sim, station: Any, call: int, minute: int, arrival: int) -> int:
    """Rule 5, for a train that arrived at `arrival`."""
    earlier = station.last_departure if minute < station.departures_clear else NONE
    while earlier != NONE and sim.calls[earlier].departure + sim.line.overtaken_gap > minute:
        other = sim.calls[earlier]
        gap = sim.line.overtaken_gap if other.arrival > arrival else sim.line.departure_gap
        planned_gap = sim.plan[call].departure - sim.plan[earlier].departure
        minute = max(minute, other.departure + allowed_gap(gap, planned_gap))
        earlier = other.left_after
    return minute


@inlined
def departure_time(sim: Sim, station: Any, call: int) -> int:
    mine = sim.calls[call]
    minute = max(sim.now.clock, mine.earliest_departure, mine.arrival + sim.plan[call].min_dwell)
    return after_departures(sim, station, call, minute, mine.arrival)


@inlined
def pass_time(sim: Sim, station: Any, call: int) -> int:
    minute = max(sim.now.clock, run_ends(sim, call, False), sim.calls[call].earliest_departure)
    return after_departures(sim, station, call, after_arrivals(sim, station, call, minute, True), NEVER)


@inlined
def track_cost(sim: Sim, station: Any, call: int, track: int) -> int:
    own = sim.plan[call].costs
    return sim.tracks[track].cost if own == NONE else sim.costs[own + track - station.first_track]


@inlined
def offer_track(sim: Sim, station: Any, call: int, refused: int) -> tuple[int, int]:
    """The minute and track of a stop, outside the refused classes; (NEVER, NONE) if no track is vacant.

    The soonest track wins (rule 9), then the cheapest, then the planned one.
    """
    ready = after_arrivals(sim, station, call, max(sim.now.clock, run_ends(sim, call, True)), False)
    best = NEVER << 32
    for place in range(station.tracks):
        track = station.first_track + place
        row = sim.tracks[track]
        free_at = NEVER if refused >> row.kind & 1 else max(ready, row.free_at)
        unplanned = track != sim.plan[call].track
        best = min(best, free_at << 32 | track_cost(sim, station, call, track) << 8 | unplanned << 7 | place)
    return best >> 32, NONE if best >> 32 == NEVER else station.first_track + (best & 127)
