"""What a hold would cost. Unlike the forecast, this counts only the trains that could move in the meantime."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..holds import section_is_given_back
from ..legal_actions import may_yield_section, may_yield_track
from ..rules.stations import may_leave_first, may_overtake
from ..sim import Sim, call_behind, is_held
from ..tables import AWAY, NEVER, NONE, STANDING
from ..v0.contested_features import LONGEST_GAP
from ..v0.costs import lasting_cost
from ..v0.rivals import may_come_in_first

_LOOKS = 12  # the calls that are looked at in a station's list, beyond those that stand


@compiled
def describe_hold(sim: Sim, station: Any, row: Any) -> None:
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
