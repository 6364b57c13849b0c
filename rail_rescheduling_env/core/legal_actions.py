"""Which actions a decision offers.

A hold is legal only where there is something to wait for. Every order of trains, and every choice of tracks, that a
valid schedule has can still be made.
"""

from typing import Any

from .compilation.decorators import compiled, inlined
from .rules.sections import crossing_ends, faces_oncoming_train
from .rules.tracks import class_bit, occupied_classes, vacant_classes
from .sim import Sim, call_behind
from .tables import ADD_STOP, GO, HOLD, NEVER, NONE, OTHER_TRACK, STANDING


@inlined
def allows(mask: int, action: int) -> bool:
    return mask & (1 << action) != 0


@inlined
def is_legal(sim: Sim, action: int) -> bool:
    return allows(sim.now.mask, action)


@inlined
def first_legal(mask: int) -> int:
    """The move that can happen first, with no added stop: first come, first served."""
    if allows(mask, GO):
        return GO
    if allows(mask, HOLD):
        return HOLD
    return ADD_STOP


@inlined
def has_a_choice(mask: int) -> bool:
    without_lowest_bit = mask & (mask - 1)
    return without_lowest_bit != 0


@inlined
def departure_mask(sim: Sim, station: Any, call: int) -> int:
    """For a standing train that can leave now."""
    mask = 1 << GO
    if not sim.now.standstill and (_another_may_leave_first(sim, station, call) or may_yield(sim, station, call)):
        mask |= 1 << HOLD
    return mask


@inlined
def arrival_mask(sim: Sim, station: Any, call: int) -> int:
    """For a train outside the station."""
    mask = track_mask(sim, station, call)
    if sim.now.pass_time != NEVER:
        mask |= 1 << GO
    if not sim.now.standstill and (_may_wait_outside(sim, station, call) or may_yield(sim, station, call)):
        mask |= 1 << HOLD
    return mask


@inlined
def track_mask(sim: Sim, station: Any, call: int) -> int:
    """The bits for taking the offered track, and for asking for one of another class."""
    now = sim.now
    if now.track == NONE:
        return 0
    mask = 1 << GO
    if sim.plan[call].track == NONE:
        mask = 1 << ADD_STOP
    if station.mixed_tracks:
        offered = now.refused | class_bit(sim, now.track)
        if vacant_classes(sim, station) & ~offered:
            mask |= 1 << OTHER_TRACK
    return mask


@inlined
def _another_may_leave_first(sim: Sim, station: Any, call: int) -> bool:
    if station.moves <= 1:
        return False
    another_arrived_first = station.standing != call
    another_is_planned_first = station.unfinished != call
    may_be_overtaken = sim.plan[call].outranked and sim.links[call].next_unfinished != NONE
    return another_arrived_first or another_is_planned_first or may_be_overtaken


@inlined
def _may_wait_outside(sim: Sim, station: Any, call: int) -> bool:
    """Whether there is anything to wait for: a train to arrive or leave first, a track, the end of a delay."""
    plan = sim.plan[call]
    if plan.track == NONE:
        if station.standing != NONE or sim.calls[call].blocked:
            return True
    elif station.mixed_tracks and occupied_classes(sim, station) & ~vacant_classes(sim, station):
        return True  # A class of track is full, and may be the better one.

    if station.moves <= 1 and station.standing == NONE:
        return False
    if not plan.joins:
        return station.joining != NONE
    through_trains_remain = station.queue + station.to_come > 0
    another_is_planned_first = station.joining != call
    may_be_passed_over = plan.outranked_joining and call_behind(sim, call) != NONE
    return through_trains_remain or another_is_planned_first or may_be_passed_over


@inlined
def may_yield(sim: Sim, station: Any, call: int) -> bool:
    """Whether the train being decided could wait for a train of the other direction."""
    if not sim.line.two_way:
        return False
    return may_yield_track(sim, station, call) or may_yield_section(sim, station, call)


@inlined
def may_yield_track(sim: Sim, station: Any, call: int) -> bool:
    """Whether the other direction may yet take a shared track here, or give one up."""
    if station.shared_tracks == 0 or sim.calls[call].phase == STANDING:
        return False
    return sim.stations[station.opposite].unfinished != NONE


@compiled
def may_yield_section(sim: Sim, station: Any, call: int) -> bool:
    """Whether the train is about to enter a section in which it could meet an opposing train."""
    plan = sim.plan[call]
    stands = sim.calls[call].phase == STANDING
    is_leaving = stands or plan.track == NONE
    if not is_leaving or plan.calls_left == 0:
        return False
    if faces_oncoming_train(sim, station):
        return True
    if sim.now.clock >= station.single_line_until or sim.stations[station.opposite].to_come == 0:
        return False
    if not station.track_closes:
        return True  # Even before the window opens: it may still be in the section when one wants to cross over.
    departure = sim.now.pass_time
    if stands:
        departure = sim.now.clock
    return crossing_ends(sim, station, departure) != NONE
