"""The earliest times that an order of trains allows.

Trains queue on the open line without limit, so nothing at one place holds back an earlier one, and one pass down the
line finds all times. It visits only the turns that a move has disturbed. Where the other direction is disturbed too,
places are visited again until no time changes.
"""

from rail_rescheduling_env.core.compiled_interface import compiled, inlined

from ...bounds.traffic import FOREVER
from .event_times import arrival_of, departure_of, may_leave
from .links import NOBODY, NOWHERE
from .orders import Limits, Orders, Stretch, widen, widen_to_all

IMPOSSIBLE = 2**60  # the cost of an order that breaks a rule
MINUTE_COST = 64  # A stop costs 1, which breaks ties in favour of a low Z2.
MOST_VISITS = 20  # for each place. If the times have not settled by then, trains are waiting for each other.


@compiled
def retime(limits: Limits, orders: Orders, changed: Stretch, stale: Stretch, most: float) -> int:
    """Bring the times up to date with the turns that have `changed`, and return how much more they cost.

    `changed` grows to hold all that is touched, and `stale` is working space. It may give up on orders that seem sure
    to cost over `most` more.
    """
    last_moved = 0
    for place in range(len(changed.end)):
        stale.start[place] = changed.start[place]
        stale.end[place] = changed.end[place]
        if changed.end[place] > 0:
            last_moved = place
    total = 0
    for _ in range(MOST_VISITS * len(changed.end)):
        place = _next_stale_place(limits, stale)
        if place == NOWHERE:
            return total
        cost = _retime_place(limits, orders, changed, stale, place)
        total += cost
        # A loss that is still growing beyond the last move is seldom made good, unless by the other direction.
        is_hopeless = place > last_moved and cost >= 0 and total > most and len(orders.lets_by) == 0
        if cost == IMPOSSIBLE or is_hopeless:
            break
    return IMPOSSIBLE


@inlined
def _next_stale_place(limits: Limits, stale: Stretch) -> int:
    for place in limits.visiting_order:
        if stale.end[place] > 0:
            return place
    return NOWHERE


@inlined
def _retime_place(limits: Limits, orders: Orders, changed: Stretch, stale: Stretch, place: int) -> int:
    """Let trains leave in their turn, and bring in the next arrival whenever the next to leave is not there yet."""
    arrival = 2 * place
    departure = arrival + 1
    start = stale.start[place]
    end = stale.end[place]
    stale.end[place] = 0
    while start > 0 and not orders.is_empty[place, start]:
        start -= 1
    widen(changed, place, start)
    arrived = start
    cost = 0
    last_change = -FOREVER  # the latest minute, old or new, of an event that has moved
    for left in range(start, limits.calling[place]):
        is_empty = arrived == left
        if left >= end and is_empty and orders.is_empty[place, left]:
            last_arrival = orders.minute[arrival, orders.train[arrival, left - 1]]
            if last_arrival >= last_change + limits.longest_gap:
                break
        orders.is_empty[place, left] = is_empty
        train = orders.train[departure, left]
        widen(changed, place, max(left, orders.turn[arrival, train]))

        while arrived <= orders.turn[arrival, train]:
            newcomer = orders.train[arrival, arrived]
            minute, stops = arrival_of(limits, orders, place, newcomer, left)
            if minute > limits.latest[newcomer, arrival] or minute == FOREVER:
                return IMPOSSIBLE
            if stops != orders.stops[place, newcomer]:
                cost += _set_stop(limits, orders, stale, place, newcomer, stops)
                last_change = max(last_change, orders.minute[departure, newcomer])
            if minute != orders.minute[arrival, newcomer]:
                last_change = max(last_change, minute, orders.minute[arrival, newcomer])
                cost += _set_minute(limits, orders, stale, arrival, newcomer, minute)
            arrived += 1

        minute = departure_of(limits, orders, place, train)
        if minute > limits.latest[train, departure] or not may_leave(limits, orders, place, train, arrived):
            return IMPOSSIBLE
        if minute != orders.minute[departure, train]:
            last_change = max(last_change, minute, orders.minute[departure, train])
            cost += _set_minute(limits, orders, stale, departure, train, minute)
    return cost


@inlined
def _set_stop(limits: Limits, orders: Orders, stale: Stretch, place: int, train: int, stops: bool) -> int:
    """Add or drop a stop. Returns the change in cost."""
    orders.stops[place, train] = stops
    if place < limits.courses.last_place[train]:
        widen(stale, place + 1, orders.turn[2 * place + 2, train])
    return limits.courses.weight[train] if stops else -limits.courses.weight[train]


@inlined
def _set_minute(limits: Limits, orders: Orders, stale: Stretch, event: int, train: int, minute: int) -> int:
    """Move an event, and mark the other places that depend on it. Returns the change in cost."""
    later = minute - orders.minute[event, train]
    orders.minute[event, train] = minute
    last_arrival = 2 * limits.courses.last_place[train]
    if event % 2 == 1 and event < last_arrival:
        widen(stale, event // 2 + 1, orders.turn[event + 1, train])
    if event == last_arrival and limits.links.taker[train] != NOBODY:
        taker = limits.links.taker[train]
        first_place = limits.courses.first_place[taker]
        widen(stale, first_place, orders.turn[2 * first_place, taker])
    if limits.links.facing[event] != NOWHERE:
        widen_to_all(limits, stale, limits.links.facing[event])
    return MINUTE_COST * limits.courses.weight[train] * later
