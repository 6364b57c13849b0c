"""The railway events: a train arrives, a train leaves."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import expect, expected_departure
from .next_move import reconsider_station, review_station
from .rules.sections import crossing_ends
from .rules.tracks import track_cost
from .sim import Sim, call_behind, station_of, train_of
from .tables import APPROACHING, GONE, NEVER, NO_STOCK, NONE, PASS, STANDING


@compiled
def arrive(sim: Sim, call: int, track: int) -> None:
    """The train comes in now, onto a track or to PASS."""
    plan = sim.plan[call]
    station = sim.stations[plan.station]
    _leave_queue(sim, station, call)
    _record_arrival(sim, station, call, track)

    if track == PASS:
        _leave_station(sim, station, call)
    else:
        _occupy_track(sim, station, call, track)
        sim.calls[call].phase = STANDING
        station.standing = _with_last(sim, station.standing, call)
        station.arrival_round += 1
        review_station(sim, plan.station)

    if sim.line.two_way:
        _tell_other_direction_of_arrival(sim, station, call)
    if sim.line.has_turnarounds and plan.calls_left == 0:
        _hand_over_stock(sim, plan.train)


@inlined
def depart(sim: Sim, call: int) -> None:
    """A standing train leaves now."""
    station = station_of(sim, call)
    station.standing = _without(sim, station.standing, call)
    _vacate_track(sim, station, sim.calls[call].track)
    _leave_station(sim, station, call)
    if station.shared_tracks > 0:
        _reconsider_arrivals(sim, station.opposite)


@inlined
def _leave_queue(sim: Sim, station: Any, call: int) -> None:
    train = train_of(sim, call)
    if sim.plan[call].joins:
        station.joining = _without(sim, station.joining, call)
    else:
        station.approaching = train.behind
        station.queue -= 1
    train.behind = NONE
    train.round = NONE


@inlined
def _record_arrival(sim: Sim, station: Any, call: int, track: int) -> None:
    times = sim.calls[call]
    clock = sim.now.clock
    stops = track != PASS
    departure = clock
    if stops:
        departure = expected_departure(sim, call, clock, True)

    was_to_stop = times.track != NONE
    times.track = track
    if stops != was_to_stop or clock != times.arrival or departure != times.departure:
        expect(sim, call, clock, departure, False)
    _count_lateness(sim, call, clock - sim.plan[call].arrival)

    sim.links[call].arrived_after = station.last_arrival
    station.last_arrival = call
    station.arrivals_clear = clock + sim.line.passing_gap
    sim.now.standstill = False


@compiled
def _leave_station(sim: Sim, station: Any, call: int) -> None:
    """The train leaves now, from a track or in passing. That ends every hold and order at the station."""
    plan = sim.plan[call]
    times = sim.calls[call]
    train = sim.trains[plan.train]
    clock = sim.now.clock

    times.phase = GONE
    _finish_call(sim, station, call)
    sim.links[call].left_after = station.last_departure
    station.last_departure = call
    station.departures_clear = clock + sim.line.overtaken_gap
    station.arrival_round += 1
    station.departure_round += 1
    sim.now.standstill = False

    runs_on = plan.calls_left > 0
    if runs_on:
        _enter_section(sim, call + 1)
    follows_late_train = train.leader != NONE and sim.trains[train.leader].owed > 0
    if clock != times.departure or follows_late_train:
        expect(sim, call, times.arrival, clock, False)
    _count_lateness(sim, call, clock - plan.departure)

    review_station(sim, plan.station)
    if runs_on and sim.stations[plan.station + 1].queue == 1:
        review_station(sim, plan.station + 1)
    if runs_on and clock < station.single_line_until:
        _enter_single_line(sim, station, call + 1)


@inlined
def _enter_section(sim: Sim, call: int) -> None:
    """Rule 7: the train joins the end of the queue for its next call."""
    station = station_of(sim, call)
    train = train_of(sim, call)
    ahead = station.last_approaching
    train.call = call
    train.behind = NONE
    train.round = NONE
    train.leader = NONE
    if ahead != NONE:
        train.leader = sim.plan[ahead].train

    if station.approaching == NONE:
        station.approaching = call
    else:
        train_of(sim, ahead).behind = call
    sim.calls[call].phase = APPROACHING
    station.last_approaching = call
    station.queue += 1
    station.to_come -= 1


@inlined
def _count_lateness(sim: Sim, call: int, minutes: int) -> None:
    sim.now.z1 += sim.plan[call].weight * minutes
    train_of(sim, call).owed -= minutes


# ---- The pool of tracks ----


@inlined
def _occupy_track(sim: Sim, station: Any, call: int, track: int) -> None:
    sim.tracks[track].free_at = NEVER
    sim.now.z2 += sim.plan[call].weight * track_cost(sim, station, call, track)
    _count_occupied(sim, station, track, 1)


@inlined
def _vacate_track(sim: Sim, station: Any, track: int) -> None:
    sim.tracks[track].free_at = sim.now.clock + sim.line.clearance  # rule 9
    _count_occupied(sim, station, track, -1)


@inlined
def _count_occupied(sim: Sim, station: Any, track: int, change: int) -> None:
    station.vacant -= change
    if sim.tracks[track].shared:
        opposite = sim.stations[station.opposite]
        opposite.vacant -= change
        opposite.lent_tracks += change


# ---- What a move means for other stations ----


@compiled
def _tell_other_direction_of_arrival(sim: Sim, station: Any, call: int) -> None:
    opposite = sim.stations[station.opposite]
    left_single_line = not sim.plan[call].joins and sim.now.clock < opposite.single_line_until
    if left_single_line or opposite.oncoming == call:
        reconsider_station(sim, station.opposite)
    elif station.shared_tracks > 0:
        _reconsider_arrivals(sim, station.opposite)


@inlined
def _reconsider_arrivals(sim: Sim, number: int) -> None:
    """End the holds and orders of the trains outside a station, since the other direction has moved there."""
    sim.stations[number].arrival_round += 1
    review_station(sim, number)


@compiled
def _enter_single_line(sim: Sim, station: Any, next_call: int) -> None:
    """The train has entered a section in which single-line working is under way or still to come."""
    far_end = station_of(sim, next_call).opposite
    if crossing_ends(sim, station, sim.now.clock) != NONE:
        sim.stations[far_end].oncoming = next_call
    reconsider_station(sim, far_end)


@compiled
def _hand_over_stock(sim: Sim, train: int) -> None:
    taker = sim.journeys[train].taker
    if taker == NONE:
        return
    first_call = sim.trains[taker].call
    sim.calls[first_call].blocked &= ~NO_STOCK
    station_of(sim, first_call).blocked -= 1
    review_station(sim, sim.plan[first_call].station)


# ---- Lists ----


@inlined
def _finish_call(sim: Sim, station: Any, call: int) -> None:
    """Take a call off the station's `unfinished` list."""
    before = sim.links[call].previous_unfinished
    after = sim.links[call].next_unfinished
    if before == NONE:
        station.unfinished = after
    else:
        sim.links[before].next_unfinished = after
    if after != NONE:
        sim.links[after].previous_unfinished = before
    sim.now.calls_left -= 1


@inlined
def _without(sim: Sim, head: int, call: int) -> int:
    """Take a call off a list, and return the list's head."""
    if head == call:
        return call_behind(sim, call)
    before = head
    while call_behind(sim, before) != call:
        before = call_behind(sim, before)
    train_of(sim, before).behind = call_behind(sim, call)
    return head


@inlined
def _with_last(sim: Sim, head: int, call: int) -> int:
    """Put a call at the end of a list, and return the list's head."""
    if head == NONE:
        return call
    last = head
    while call_behind(sim, last) != NONE:
        last = call_behind(sim, last)
    train_of(sim, last).behind = call
    return head
