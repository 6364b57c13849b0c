"""The features of v1 that describe the train's situation: what a hold would cost, the other direction, the stock."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..holds import section_is_given_back
from ..legal_actions import is_legal, may_yield_section, may_yield_track
from ..rules.sections import crossing_ends
from ..rules.stations import may_leave_first, may_overtake, stock_is_ready
from ..rules.tracks import is_vacant
from ..sim import Sim, call_behind, is_held
from ..tables import AWAY, HOLD, NEVER, NONE, STANDING
from ..v0.contested_features import LONGEST_GAP
from ..v0.costs import lasting_cost
from ..v0.rivals import may_come_in_first
from .claims import expected_leaving

_LOOKS = 12  # the calls that are looked at in a station's list, beyond those that stand


@compiled
def describe_situation(sim: Sim, station: Any, row: Any) -> None:
    now = sim.now
    if is_legal(sim, HOLD):
        _describe_hold(sim, station, row)
    if now.stop_time != NEVER:
        row.stay = expected_leaving(sim, station) - now.stop_time
    if sim.line.two_way:
        _describe_pool(sim, station, row)
        _describe_single_line(sim, station, row)
    if sim.line.has_turnarounds:
        _describe_stock(sim, row)


@inlined
def _describe_hold(sim: Sim, station: Any, row: Any) -> None:
    call = sim.now.call
    forecast = sim.calls[call]
    if forecast.phase == STANDING:
        ends = _next_departure_past(sim, station, call)
    else:
        ends = _next_move_past(sim, station, call)
    if sim.line.two_way and may_yield_track(sim, station, call):
        ends = min(ends, _next_move_past(sim, sim.stations[station.opposite], NONE))
    if sim.line.two_way and may_yield_section(sim, station, call):
        ends = min(ends, section_is_given_back(sim, station))

    minutes = min(max(0, ends - sim.now.clock), LONGEST_GAP)
    row.hold_lasts = minutes
    if forecast.phase == STANDING:
        row.hold_cost = lasting_cost(sim, call, forecast.departure + minutes)
    else:
        later = max(0, sim.now.clock + minutes - forecast.arrival)
        row.hold_cost = later + lasting_cost(sim, call, forecast.departure + later)


@inlined
def _next_departure_past(sim: Sim, station: Any, held: int) -> int:
    """When a train is expected to leave that can do so while `held` stands, or NEVER."""
    minute = _next_free_departure(sim, station, held)
    line_is_stopped = station.approaching != NONE and is_held(sim, station.approaching)
    other = station.unfinished
    for _ in range(_LOOKS + station.open_tracks):
        if other == NONE:
            break
        theirs = sim.calls[other]
        if theirs.phase < STANDING and may_overtake(sim, other, held) and not is_held(sim, other):
            finds_room = theirs.track == NONE or station.vacant > 0
            can_come = sim.plan[other].joins or not line_is_stopped
            if finds_room and can_come:
                minute = min(minute, theirs.departure)
        other = sim.links[other].next_unfinished
    return minute


@compiled
def _next_move_past(sim: Sim, station: Any, held: int) -> int:
    """When a train is expected to come in or leave that can do so while `held` waits outside, or NEVER."""
    minute = _next_free_departure(sim, station, held)
    head = station.approaching
    if head != NONE and head != held and not is_held(sim, head):
        minute = min(minute, sim.calls[head].arrival)
    other = station.unfinished
    for _ in range(_LOOKS + station.open_tracks):
        if other == NONE:
            break
        if other != held and sim.calls[other].phase == AWAY and not is_held(sim, other):
            can_come = sim.plan[other].joins or head == NONE
            if can_come and (held == NONE or may_come_in_first(sim, other, held)):
                minute = min(minute, sim.calls[other].arrival)
        other = sim.links[other].next_unfinished
    return minute


@compiled
def _next_free_departure(sim: Sim, station: Any, held: int) -> int:
    """The first departure that is expected of a standing train that is neither held nor behind one, or NEVER."""
    minute = NEVER
    other = station.standing
    while other != NONE:
        if other != held and not is_held(sim, other) and may_leave_first(sim, station, other):
            minute = min(minute, sim.calls[other].departure)
        other = call_behind(sim, other)
    return minute


@inlined
def _describe_pool(sim: Sim, station: Any, row: Any) -> None:
    if sim.now.track != NONE:
        row.track_shared = sim.tracks[sim.now.track].shared
    shared_vacant = 0
    for track in range(station.first_track, station.end_track):
        shared_vacant += sim.tracks[track].shared and is_vacant(sim, track)
    row.shared_vacant = shared_vacant
    row.shared_lent = station.lent_tracks
    row.opposing_vacant = sim.stations[station.opposite].vacant - shared_vacant


@inlined
def _describe_single_line(sim: Sim, station: Any, row: Any) -> None:
    call = sim.now.call
    if sim.now.clock >= station.single_line_until or sim.plan[call].calls_left == 0:
        return
    far_end = sim.stations[station.opposite - 1]
    standing_there = far_end.open_tracks - far_end.vacant - far_end.lent_tracks
    row.single_line = 1
    row.crosses_over = crossing_ends(sim, station, sim.calls[call].departure) != NONE
    row.opposing_in_section = sim.stations[station.opposite].queue
    row.opposing_waiting = standing_there + far_end.queue


@inlined
def _describe_stock(sim: Sim, row: Any) -> None:
    plan = sim.plan[sim.now.call]
    taker = sim.journeys[plan.train].taker
    if taker == NONE:
        return
    first_call = sim.trains[taker].call
    if not sim.plan[first_call].joins or sim.calls[first_call].phase != AWAY:
        return  # The stock has been handed over already.
    row.gives_stock = 1
    row.stock_slack = sim.plan[first_call].arrival - stock_is_ready(sim, first_call)
    row.taker_weight = sim.plan[first_call].weight / plan.weight
    row.taker_calls = sim.plan[first_call].calls_left + 1
