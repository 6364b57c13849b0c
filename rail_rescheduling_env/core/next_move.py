"""Which move can happen first: at each station, and on the whole line.

A station's answer is kept in its row, and is worked out again whenever something that bears on it has changed.
"""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import expect_arrival, expect_departure, expect_queue
from .rules.earliest_moves import offer_track, ready_to_leave, ready_to_pass
from .rules.sections import faces_oncoming_train, section_entry
from .rules.stations import may_leave_first
from .sim import Sim, call_behind, is_hold, train_of
from .tables import ARRIVAL, NEVER, NO_STOCK, NONE, PASS, YIELDING
from .timed import UNTIMED, minute_of, timed

DUE_BLOCK = 8  # `due` is padded to a multiple of this, so that the processor compares a whole block at once


@inlined
def first_due(sim: Sim) -> int:
    """A `timed` key of the minute and the station of the line's next move."""
    first = UNTIMED
    for block in range(0, sim.line.due_slots, DUE_BLOCK):
        for place in range(DUE_BLOCK):
            first = min(first, sim.due[block + place])
    return first


@compiled
def review_station(sim: Sim, number: int) -> None:
    """Find the station's next move. Of two in the same minute, the plan's first is taken."""
    station = sim.stations[number]
    while True:
        station.move = UNTIMED
        station.moves = _expects_a_change(sim, station)
        _review_departures(sim, station)
        _review_arrivals(sim, station)
        if station.moves > 0 or station.unfinished == NONE:
            break
        _lift_a_hold(sim, station)
    sim.due[number] = timed(minute_of(station.move), number)


@inlined
def reconsider_station(sim: Sim, number: int) -> None:
    """End every hold and order at a station, so that its trains are asked about again."""
    station = sim.stations[number]
    station.arrival_round += 1
    station.departure_round += 1
    if station.unfinished != NONE:
        review_station(sim, number)


@compiled
def reconsider_line(sim: Sim) -> None:
    for number in range(sim.line.stations):
        reconsider_station(sim, number)


@inlined
def _expects_a_change(sim: Sim, station: Any) -> bool:
    """Whether something is bound to happen that is no move of this station's, and may make one possible."""
    a_train_will_set_out = station.approaching == NONE and station.to_come > 0
    if station.blocked > 0 or a_train_will_set_out:
        return True
    return station.lent_tracks > 0 or faces_oncoming_train(sim, station)


@inlined
def _lift_a_hold(sim: Sim, station: Any) -> None:
    """Everything here is held for everything else. The longest-standing train can always leave."""
    if station.standing != NONE:
        train_of(sim, station.standing).round = NONE
    else:
        station.arrival_round += 1


@inlined
def _propose(station: Any, call: int, minute: int, planned_minute: int) -> bool:
    """Count a possible move. Returns whether it is the station's first so far."""
    if minute == NEVER:
        return False
    station.moves += 1
    move = timed(minute, planned_minute)
    if move >= station.move:
        return False
    station.move = move
    station.mover = call
    return True


@inlined
def _review_departures(sim: Sim, station: Any) -> None:
    call = station.standing
    while call != NONE:
        train = train_of(sim, call)
        if train.round == station.departure_round:
            # It is held. If that is for the other direction, the hold will end with no move here.
            station.moves += train.order == YIELDING
        elif not sim.calls[call].blocked and may_leave_first(sim, station, call):
            ready = ready_to_leave(sim, station, call)
            expect_departure(sim, call, ready)
            _propose(station, call, section_entry(sim, call, ready, False), sim.plan[call].departure)
        call = train.behind


@inlined
def _review_arrivals(sim: Sim, station: Any) -> None:
    """The first train on the open line, then the trains that may join."""
    if station.approaching != NONE:
        _review_arrival(sim, station, station.approaching)
    if station.vacant == 0 and not station.passing_joiners:
        return

    # Rule 8: a train may join only if it outranks all those that are planned to join before it.
    priority_to_beat = -NEVER
    call = station.joining
    while call != NONE and priority_to_beat < sim.line.top_priority:
        plan = sim.plan[call]
        if station.moves > 1 and plan.arrival > minute_of(station.move):
            return  # No train from here on can be first.
        if plan.priority > priority_to_beat:
            _review_arrival(sim, station, call)
        if not sim.line.any_overtaking:
            priority_to_beat = max(priority_to_beat, plan.priority)
        call = call_behind(sim, call)


@compiled
def _review_arrival(sim: Sim, station: Any, call: int) -> None:
    plan = sim.plan[call]
    pass_time, stop_time, track = _ways_in(sim, station, call)
    is_first = _propose(station, call, min(pass_time, stop_time), plan.arrival)
    if is_first:
        station.pass_time = pass_time
        station.stop_time = stop_time
        station.track = track

    is_late = sim.calls[call].arrival > plan.arrival
    others_must_wait = call_behind(sim, call) != NONE and not (plan.joins and sim.line.any_overtaking)
    if is_late and others_must_wait:
        expect_queue(sim, call)


@inlined
def _ways_in(sim: Sim, station: Any, call: int) -> tuple[int, int, int]:
    """When the train can pass, when it can stop, and on which track. This also renews its forecast."""
    times = sim.calls[call]
    train = train_of(sim, call)
    if times.blocked & (ARRIVAL | NO_STOCK):
        return NEVER, NEVER, NONE
    if train.round == station.arrival_round:
        if is_hold(train.order):
            station.moves += train.order == YIELDING
            return NEVER, NEVER, NONE
        # Nothing has moved here since it got its order, so the minute that was worked out then still holds.
        if train.order == PASS:
            return times.arrival, NEVER, NONE
        return NEVER, times.arrival, train.order

    stop_time, track = offer_track(sim, station, call, 0)
    pass_time = NEVER
    expected = NEVER
    if sim.plan[call].track != NONE:
        expected = stop_time
    elif not times.blocked and may_leave_first(sim, station, call):
        ready = ready_to_pass(sim, station, call)
        pass_time = section_entry(sim, call, ready, False)
        expected = section_entry(sim, call, ready, True)

    if expected == NEVER:
        expected = max(times.arrival, sim.now.clock, _way_clears(sim, station, call))
    if expected != times.arrival:
        expect_arrival(sim, call, expected, False)
    return pass_time, stop_time, track


@inlined
def _way_clears(sim: Sim, station: Any, call: int) -> int:
    """When a train that must wait for a standing one can expect to come in, or 0 if none stands."""
    wants_track = sim.plan[call].track != NONE
    if wants_track:
        first = next_track_freed(sim, station)
        gap = sim.line.clearance
    else:
        first = _first_departure(sim, station, False)
        gap = sim.line.departure_gap
    if first == NEVER:
        return 0
    return first + gap


@compiled
def next_track_freed(sim: Sim, station: Any) -> int:
    """The first departure that is expected from a track that this direction may use, or NEVER."""
    first = _first_departure(sim, station, False)
    if station.lent_tracks > 0:
        first = min(first, _first_departure(sim, sim.stations[station.opposite], True))
    return first


@compiled
def _first_departure(sim: Sim, station: Any, from_shared_track: bool) -> int:
    first = NEVER
    call = station.standing
    while call != NONE:
        times = sim.calls[call]
        if not from_shared_track or sim.tracks[times.track].shared:
            first = min(first, times.departure)
        call = call_behind(sim, call)
    return first
