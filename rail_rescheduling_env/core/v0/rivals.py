"""The *rivals* of the train being decided: the next trains to move at its station, and how to let one go first."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..legal_actions import is_legal
from ..rules.stations import may_join_first, may_overtake
from ..sim import Sim, call_behind, is_held
from ..tables import ADD_STOP, AWAY, GO, HOLD, NONE, STANDING
from ..timed import UNTIMED, minute_of, timed

# Three `timed` keys, of the minute of a rival's next move and its call, the earliest first. UNTIMED is no rival.
Rivals = tuple[int, int, int]

# A bound on each search keeps the cost of a decision independent of the line's size.
_APPROACHING_LOOKS = 4
_PLANNED_LOOKS = 6


@inlined
def nearest_rivals(sim: Sim, station: Any, call: int) -> Rivals:
    found = (UNTIMED, UNTIMED, UNTIMED)

    # A train that is about to stop does not yet compete with the trains that are to leave.
    is_about_to_stop = sim.calls[call].phase != STANDING and sim.plan[call].track != NONE
    if not is_about_to_stop:
        other = station.standing
        while other != NONE:
            if other != call:
                found = _with_rival(found, timed(sim.calls[other].departure, other))
            other = call_behind(sim, other)

    other = station.approaching
    for _ in range(_APPROACHING_LOOKS):
        if other == NONE:
            break
        if other != call:
            found = _with_rival(found, timed(sim.calls[other].arrival, other))
        other = call_behind(sim, other)

    if station.joining == NONE and found[2] != UNTIMED:
        return found  # By rule 7, no train from further back can come before these.
    other = station.unfinished
    for _ in range(_PLANNED_LOOKS + station.open_tracks - station.vacant):
        if other == NONE or sim.plan[other].arrival > minute_of(found[2]):
            break
        if other != call and sim.calls[other].phase == AWAY:
            found = _with_rival(found, timed(sim.calls[other].arrival, other))
        other = sim.links[other].next_unfinished
    return found


@inlined
def _with_rival(found: Rivals, key: int) -> Rivals:
    """The earliest three of the four, in order. Sorting by `min` and `max` takes no branch."""
    first, second, third = found
    return min(first, key), min(second, max(first, key)), min(third, max(second, key))


@compiled
def way_to_yield(sim: Sim, other: int) -> int:
    """The legal action that can let another train go first, or GO if none can."""
    if is_stuck(sim, other):
        return GO
    action = _action_that_yields(sim, sim.now.call, other)
    if is_legal(sim, action):
        return action
    return GO


@inlined
def _action_that_yields(sim: Sim, call: int, other: int) -> int:
    other_stands = sim.calls[other].phase == STANDING
    if sim.calls[call].phase == STANDING:
        arrived_first = other_stands and sim.calls[other].arrival < sim.calls[call].arrival
        if arrived_first or may_overtake(sim, other, call):
            return HOLD
        return GO
    if other_stands or may_come_in_first(sim, other, call):
        return HOLD
    if sim.plan[call].track == NONE and may_overtake(sim, other, call):
        return ADD_STOP
    return GO


@inlined
def may_come_in_first(sim: Sim, other: int, call: int) -> bool:
    """Whether `other` may arrive before `call`, which is next to arrive from the line or to join it."""
    if sim.plan[call].joins != sim.plan[other].joins:
        return True
    return sim.plan[call].joins and may_join_first(sim, other, call)


@inlined
def is_stuck(sim: Sim, call: int) -> bool:
    """Whether a train is itself held, or overdue. Waiting for it could hold up the station for hours."""
    is_overdue = sim.calls[call].phase != STANDING and sim.calls[call].arrival < sim.now.clock
    return is_overdue or is_held(sim, call)
