"""Which move can happen first at a station."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import expect_arrival, expect_departure, expect_queue
from .state import ARRIVAL, HELD, NEVER, NONE, PASS, Sim
from .timing import departure_time, may_leave_first, offer_track, pass_time

_NO_MOVE = NEVER << 32


@compiled
def review_station(sim: Sim, number: int) -> None:
    """Find the station's next move. Of two in the same minute, the plan's first is taken."""
    station = sim.stations[number]
    # Something is bound to happen later: a delay ends, or a train comes onto the empty line.
    expecting = station.blocked > 0 or (station.approaching == NONE and station.to_come > 0)
    while True:
        best, moves = _review_departures(sim, station)
        best, moves = _review_arrivals(sim, station, best, moves + expecting)
        if moves > 0 or station.unfinished == NONE:
            break
        # Everything is held for everything else. The longest-standing train can always leave.
        if station.standing != NONE:
            sim.calls[station.standing].round = NONE
        else:
            station.arrival_round += 1
    station.alternatives = moves > 1
    sim.due[number] = best >> 32 << 32 | number


@inlined
def _review_departures(sim: Sim, station: Any) -> tuple[int, int]:
    best, moves, call = _NO_MOVE, 0, station.standing
    while call != NONE:
        mine = sim.calls[call]
        if mine.round != station.departure_round and not mine.blocked and may_leave_first(sim, station, call):
            minute = departure_time(sim, station, call)
            expect_departure(sim, call, minute)
            moves += 1
            key = minute << 32 | sim.plan[call].departure
            if key < best:
                best, station.mover = key, call
        call = mine.behind
    return best, moves


@inlined
def _review_arrivals(sim: Sim, station: Any, best: int, moves: int) -> tuple[int, int]:
    """The first train on the open line, then the trains that may join."""
    joiner = station.joining if station.vacant > 0 or station.passing_joiners else NONE
    call, rank_to_beat = station.approaching, -NEVER
    while True:
        if call != NONE:
            minute, passes, stops, track = _arrival_times(sim, station, call)
            moves += minute != NEVER
            mine, joins = sim.calls[call], sim.plan[call].joins
            if (
                mine.arrival > sim.plan[call].arrival
                and mine.behind != NONE
                and not (joins and sim.line.any_overtaking)
            ):
                expect_queue(sim, call, joins)
            key = minute << 32 | sim.plan[call].arrival
            if key < best:
                best, station.mover = key, call
                station.pass_time, station.stop_time, station.track = passes, stops, track
        if joiner == NONE or rank_to_beat >= sim.line.top_priority:
            return best, moves
        plan = sim.plan[joiner]
        if moves > 1 and plan.arrival > best >> 32:
            return best, moves
        call = joiner if plan.priority > rank_to_beat else NONE  # rule 8
        if not sim.line.any_overtaking:
            rank_to_beat = max(rank_to_beat, plan.priority)
        joiner = sim.calls[joiner].behind


@inlined
def _arrival_times(sim: Sim, station: Any, call: int) -> tuple[int, int, int, int]:
    """When the call is next due, when it can pass, when it can stop, and on which track."""
    mine = sim.calls[call]
    ordered = mine.round == station.arrival_round
    if mine.blocked & ARRIVAL or (ordered and mine.order == HELD):
        return NEVER, NEVER, NEVER, NONE
    if ordered:
        # Nothing has moved here since the order, so the time worked out for it still holds.
        return mine.arrival, mine.arrival if mine.order == PASS else NEVER, mine.arrival, mine.order
    stops, track = offer_track(sim, station, call, 0)
    passes, expected = NEVER, stops
    if sim.plan[call].track == NONE:
        if not mine.blocked and may_leave_first(sim, station, call):
            passes = pass_time(sim, station, call)
        expected = passes
    if expected == NEVER:
        expected = max(mine.arrival, sim.now.clock, _way_clears(sim, station, call))
    if expected != mine.arrival:
        expect_arrival(sim, call, expected, False)
    return min(passes, stops), passes, stops, track


@inlined
def _way_clears(sim: Sim, station: Any, call: int) -> int:
    """When a train that must wait for a standing one can expect to come in."""
    first, other = NEVER, station.standing
    while other != NONE:
        first = min(first, sim.calls[other].departure)
        other = sim.calls[other].behind
    gap = sim.line.departure_gap if sim.plan[call].track == NONE else sim.line.clearance
    return 0 if first == NEVER else first + gap
