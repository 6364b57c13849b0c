"""Turning a target into actions.

Following the target of a valid schedule makes every event happen no later than it does there, on a track of the same
cost. That is why the optimum is always within reach of the four actions.
"""

from typing import Any

import numpy as np

from .compilation.decorators import compiled, inlined
from .decisions import act
from .legal_actions import first_legal, is_legal, may_yield_section
from .rules.tracks import class_bit, vacant_classes
from .sim import Sim, is_done, station_of
from .tables import ADD_STOP, GO, GONE, HOLD, NONE, OTHER_TRACK, PASS, STANDING


@compiled
def follow(sim: Sim, target: np.ndarray, until_news: bool) -> None:
    news = sim.now.news
    while not is_done(sim):
        if until_news and sim.now.news != news:
            return
        act(sim, action_towards(sim, target))


@compiled
def action_towards(sim: Sim, target: np.ndarray) -> int:
    """The action that keeps to the target's orders and tracks, or where none does, the first legal one."""
    call = sim.now.call
    wish = target[call]
    if sim.calls[call].phase == STANDING:
        if _has_not_left(sim, wish.leaves_after) or _waits_for_section(sim, call, wish):
            return _wait(sim)
        return GO
    if _comes_in_first(sim, wish.arrives_after, call):
        return _wait(sim)
    if sim.plan[call].track == NONE and wish.track == PASS:
        if _waits_to_pass(sim, call, wish):
            return _wait(sim)
        return first_legal(sim.now.mask)
    return _towards_stop(sim, call, wish)


@inlined
def _wait(sim: Sim) -> int:
    if is_legal(sim, HOLD):
        return HOLD
    return first_legal(sim.now.mask)


@inlined
def _has_not_left(sim: Sim, call: int) -> bool:
    return call != NONE and sim.calls[call].phase != GONE


@inlined
def _has_not_arrived(sim: Sim, call: int) -> bool:
    return call != NONE and sim.calls[call].phase < STANDING


@inlined
def _comes_in_first(sim: Sim, other: int, call: int) -> bool:
    """Whether `other` has yet to arrive, and is not bound by rule 7 to arrive after `call`."""
    return _has_not_arrived(sim, other) and (sim.plan[other].joins or sim.plan[call].joins)


@inlined
def _waits_to_pass(sim: Sim, call: int, wish: Any) -> bool:
    other = wish.leaves_after
    if _has_not_left(sim, other) and (sim.calls[other].phase == STANDING or _comes_in_first(sim, other, call)):
        return True
    return _waits_for_section(sim, call, wish)


@inlined
def _waits_for_section(sim: Sim, call: int, wish: Any) -> bool:
    """Whether an opposing train is to enter the single line first.

    The train may be earlier than in the schedule, and so cross over where it did not there. It then lets every train
    go first that it would otherwise hold up.
    """
    station = station_of(sim, call)
    if not sim.line.two_way or not may_yield_section(sim, station, call):
        return False
    if station.track_closes:
        return _has_not_left(sim, wish.crosses_after)
    return _has_not_left(sim, wish.enters_after)


@inlined
def _towards_stop(sim: Sim, call: int, wish: Any) -> int:
    offered = sim.now.track
    if offered == NONE:
        return _wait(sim)
    if _has_not_arrived(sim, wish.takes_after) and is_legal(sim, HOLD):
        return HOLD

    take = GO
    if sim.plan[call].track == NONE:
        take = ADD_STOP
    if wish.track < 0 or class_bit(sim, wish.track) == class_bit(sim, offered):
        return take
    wished_class_is_vacant = vacant_classes(sim, station_of(sim, call)) & class_bit(sim, wish.track)
    if wished_class_is_vacant and is_legal(sim, OTHER_TRACK):
        return OTHER_TRACK
    if is_legal(sim, HOLD):
        return HOLD
    return take
