"""Random changes to the orders.

*Leg* `p` is the way to place `p`: the departure before it and the arrival there, which have one order (rule 7). A train
that calls at places `p` to `q` has legs `p` to `q + 1`, of which the first and the last are only half there.
"""

from typing import Any

from rail_rescheduling_env.core.compiled_interface import below, compiled, inlined, uniform

from .crossings import change_crossing
from .orders import ALWAYS_STOPS, NEVER_STOPS, Limits, Orders, Stretch, widen

# The ways in which a train can get ahead of a rival.
ADVANCE = 0  # It moves to just before the rival.
HOLD_BACK = 1  # The rival moves to just behind it.
SWAP = 2

CROSSING_SHARE = 0.25  # of all moves, if there is a single line
STOP_SHARE = 0.1  # of the rest
YIELD_SHARE = 0.15  # of the changes of order, in which the late train is the one that gives way
FURTHER = 0.5  # the chance that the rival is one more turn away


@compiled
def make_move(limits: Limits, orders: Orders, stretch: Stretch, stream: Any, train: int, event: int) -> bool:
    """Change something near one event of a late train. Returns False if the change is idle or breaks rule 8."""
    if len(orders.lets_by) > 0 and uniform(stream) < CROSSING_SHARE:
        return change_crossing(limits, orders, stretch, stream)
    if uniform(stream) < STOP_SHARE:
        return _change_stop(limits, orders, stretch, stream, train, event // 2)
    distance = 1
    while uniform(stream) < FURTHER:
        distance += 1
    gives_way = uniform(stream) < YIELD_SHARE
    turn = orders.turn[event, train] + (distance if gives_way else -distance)
    if not 0 <= turn < limits.calling[event // 2]:
        return False
    rival = orders.train[event, turn]
    leg = (event + 1) // 2
    if gives_way:
        return _get_ahead(limits, orders, stretch, stream, rival, train, leg)
    return _get_ahead(limits, orders, stretch, stream, train, rival, leg)


@inlined
def _change_stop(limits: Limits, orders: Orders, stretch: Stretch, stream: Any, train: int, place: int) -> bool:
    """Add a stop or drop one, for this train or for the one ahead of it."""
    turn = max(0, orders.turn[2 * place, train] - below(stream, 2))
    train = orders.train[2 * place, turn]
    if limits.must_stop[train, place]:
        return False
    if orders.patience[place, train] != limits.usual_patience:
        orders.patience[place, train] = limits.usual_patience
    elif orders.stops[place, train]:
        orders.patience[place, train] = NEVER_STOPS
    else:
        orders.patience[place, train] = ALWAYS_STOPS
    widen(stretch, place, turn)
    return True


@inlined
def _get_ahead(limits: Limits, orders: Orders, stretch: Stretch, stream: Any, train: int, rival: int, leg: int) -> bool:
    """Put `train` ahead of `rival` on some legs that include `leg`."""
    courses = limits.courses
    first_common = max(courses.first_place[train], courses.first_place[rival])
    last_common = min(courses.last_place[train], courses.last_place[rival]) + 1
    first = _towards(stream, leg, first_common)
    last = _towards(stream, leg, last_common)
    # Where the two cannot change places, the change has to go further.
    while first > first_common and _is_behind(orders, 2 * first - 2, train, rival):
        if limits.may_overtake[first - 1, train, rival]:
            break
        first -= 1
    while last < last_common and _is_behind(orders, 2 * last + 1, train, rival):
        if limits.may_overtake[last, rival, train]:
            break
        last += 1

    way = below(stream, 3)
    for event in range(max(2 * first - 1, 2 * first_common), min(2 * last + 1, 2 * last_common)):
        if not _is_behind(orders, event, train, rival):
            continue
        its_turn = orders.turn[event, train]
        rivals_turn = orders.turn[event, rival]
        # A train that joins or leaves the line here can move by itself, and a through train cannot.
        way_here = way
        if _is_at_an_end(limits, train, event) != _is_at_an_end(limits, rival, event):
            way_here = ADVANCE if _is_at_an_end(limits, train, event) else HOLD_BACK
        if way_here != HOLD_BACK and not _shift(limits, orders, stretch, event, train, rivals_turn):
            return False
        if way_here != ADVANCE and not _shift(limits, orders, stretch, event, rival, its_turn):
            return False
    return True


@inlined
def _towards(stream: Any, leg: int, end: int) -> int:
    """`leg` itself, `end`, or a leg between them."""
    chance = uniform(stream)
    if chance < 0.25:
        return leg
    if chance < 0.75:
        return end
    return min(leg, end) + below(stream, abs(end - leg) + 1)


@inlined
def _is_behind(orders: Orders, event: int, train: int, rival: int) -> bool:
    return orders.turn[event, train] > orders.turn[event, rival]


@inlined
def _is_at_an_end(limits: Limits, train: int, event: int) -> bool:
    return event == 2 * limits.courses.first_place[train] or event == 2 * limits.courses.last_place[train] + 1


@inlined
def _shift(limits: Limits, orders: Orders, stretch: Stretch, event: int, train: int, new_turn: int) -> bool:
    """Give a train another turn, by exchanges with its neighbours. Returns whether rule 8 allows them."""
    place = event // 2
    widen(stretch, place, orders.turn[event, train])
    widen(stretch, place, new_turn)
    widen(stretch, place, orders.turn[2 * place, train])  # for its patience
    orders.patience[place, train] = limits.usual_patience
    while orders.turn[event, train] != new_turn:
        turn = orders.turn[event, train]
        if new_turn < turn:
            turn -= 1
        was_first = orders.train[event, turn]
        was_second = orders.train[event, turn + 1]
        if event % 2 == 0 and not limits.may_arrive_first[place, was_second, was_first]:
            return False
        orders.train[event, turn] = was_second
        orders.train[event, turn + 1] = was_first
        orders.turn[event, was_second] = turn
        orders.turn[event, was_first] = turn + 1
    return True
