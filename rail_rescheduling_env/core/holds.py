"""Holding a train, and how long the forecast expects that to last.

A hold on a track lasts until another train leaves the station. A hold outside lasts until another train arrives or
leaves. `moves.py` ends both, and also ends them for what the other direction does. All news ends every hold.
"""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import expect_arrival, expect_departure
from .legal_actions import may_yield, may_yield_section, may_yield_track
from .next_move import review_station
from .rules.sections import faces_oncoming_train
from .sim import Sim, call_behind, station_of, train_of
from .tables import GONE, HELD, NEVER, NONE, STANDING, YIELDING

_LOOKS = 6  # the calls that are looked at for the next opposing train


@compiled
def hold(sim: Sim, call: int) -> None:
    station = station_of(sim, call)
    train = train_of(sim, call)
    train.order = HELD
    if may_yield(sim, station, call):
        train.order = YIELDING

    if sim.calls[call].phase == STANDING:
        train.round = station.departure_round
        expect_departure(sim, call, _departure_after_hold(sim, station, call))
    else:
        train.round = station.arrival_round
        expect_arrival(sim, call, _arrival_after_hold(sim, station, call), False)
    review_station(sim, sim.plan[call].station)


@inlined
def _departure_after_hold(sim: Sim, station: Any, call: int) -> int:
    minute = _next_departure(sim, station, call) + sim.line.overtaken_gap
    if sim.line.two_way and may_yield_section(sim, station, call):
        minute = min(minute, section_is_given_back(sim, station))
    return max(sim.now.clock, minute)


@inlined
def _arrival_after_hold(sim: Sim, station: Any, call: int) -> int:
    minute = _next_move(sim, station, call)
    if sim.line.two_way and may_yield_track(sim, station, call):
        minute = min(minute, _next_move(sim, sim.stations[station.opposite], NONE))
    if sim.line.two_way and may_yield_section(sim, station, call):
        minute = min(minute, section_is_given_back(sim, station))
    if minute == NEVER:
        minute = sim.now.clock
    return max(sim.now.clock, sim.calls[call].arrival, minute + 1)


@inlined
def _next_in_plan(sim: Sim, station: Any, call: int) -> int:
    """The first call other than `call` that is still to leave, or NONE."""
    if station.unfinished == call and call != NONE:
        return sim.links[call].next_unfinished
    return station.unfinished


@compiled
def _next_move(sim: Sim, station: Any, call: int) -> int:
    """When a train other than `call` is expected to come in or leave, or NEVER."""
    return min(
        _expected_move(sim, _next_in_plan(sim, station, call), call),
        _expected_move(sim, station.approaching, call),
        _expected_move(sim, station.standing, call),
    )


@inlined
def _expected_move(sim: Sim, other: int, left_out: int) -> int:
    is_another_train = other != NONE and other != left_out
    if not is_another_train:
        return NEVER
    if sim.calls[other].phase == STANDING:
        return sim.calls[other].departure
    return sim.calls[other].arrival


@inlined
def _next_departure(sim: Sim, station: Any, call: int) -> int:
    """When a train other than `call`, which has just been held, is expected to leave, or NEVER."""
    minute = NEVER
    planned = _next_in_plan(sim, station, call)
    if planned != NONE:
        minute = sim.calls[planned].departure
    if station.approaching != NONE:
        minute = min(minute, sim.calls[station.approaching].departure)
    other = station.standing
    while other != NONE:
        if train_of(sim, other).round != station.departure_round:
            minute = min(minute, sim.calls[other].departure)
        other = call_behind(sim, other)
    return minute


@compiled
def next_opposing(sim: Sim, station: Any) -> int:
    """The call here of the next opposing train that is expected to enter the section ahead, or NONE."""
    found = NONE
    first_entry = NEVER
    call = sim.stations[station.opposite].unfinished
    looks = _LOOKS + sim.stations[station.opposite].queue
    while call != NONE and looks > 0:
        is_to_enter = not sim.plan[call].joins and sim.calls[call - 1].phase != GONE
        if is_to_enter and sim.calls[call - 1].departure < first_entry:
            found = call
            first_entry = sim.calls[call - 1].departure
        call = sim.links[call].next_unfinished
        looks -= 1
    return found


@compiled
def section_is_given_back(sim: Sim, station: Any) -> int:
    """When a train that leaves the single line to the other direction can expect to enter it."""
    if faces_oncoming_train(sim, station):
        return sim.calls[station.oncoming].arrival + sim.line.opposing_gap
    reopening = station.single_line_until
    opposing = next_opposing(sim, station)
    if opposing == NONE or sim.calls[opposing - 1].departure >= reopening:
        return reopening
    cleared = sim.calls[opposing].arrival + sim.line.opposing_gap
    if station.track_closes:
        return min(cleared, reopening)
    return cleared
