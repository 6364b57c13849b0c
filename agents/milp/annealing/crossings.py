"""Single lines: how long a train waits for opposing ones, and a move that changes which it waits for."""

from typing import Any

from rail_rescheduling_env.core.compiled_interface import below, compiled, uniform

from ...bounds.traffic import FOREVER
from ..problem import Ints
from .orders import Limits, Orders, Stretch, widen_to_all

JOIN_SHARE = 0.3  # of the moves, in which a train joins the convoy ahead of it or behind it


@compiled
def once_single_lines_are_free(limits: Limits, orders: Orders, place: int, train: int, minute: int) -> int:
    """When a train that is ready at `minute` may enter the section, once the opposing trains before it have cleared."""
    turn = orders.turn[2 * place + 1, train]
    for number in range(len(limits.links.single_lines)):
        line = limits.links.single_lines[number]
        if place == line["place"] and line["start"] <= minute < line["end"]:
            cleared = _last_opposing_arrival(limits, orders, line, orders.lets_by[number, turn])
            # If the wait is too long, the train gets its own track back first.
            minute = max(minute, min(cleared + line["headway"], line["end"]))
        elif place == line["opposite"]:
            cleared = _last_crossing_arrival(limits, orders, line, orders.lets_by[number], turn)
            minute = max(minute, cleared + line["headway"])
    return minute


@compiled
def _last_opposing_arrival(limits: Limits, orders: Orders, line: Any, turns: int) -> int:
    """At the far end, among the opposing trains with the first `turns` turns."""
    departure = 2 * line["opposite"] + 1
    for turn in range(turns - 1, -1, -1):
        train = orders.train[departure, turn]
        if limits.courses.last_place[train] > line["opposite"]:
            return orders.minute[departure + 1, train]
    return -FOREVER


@compiled
def _last_crossing_arrival(limits: Limits, orders: Orders, line: Any, lets_by: Ints, opposing_turn: int) -> int:
    """At the far end, among the trains that cross over and do not let the opposing turn by."""
    departure = 2 * line["place"] + 1
    for turn in range(limits.calling[line["place"]] - 1, -1, -1):
        train = orders.train[departure, turn]
        in_window = line["start"] <= orders.minute[departure, train] < line["end"]
        if in_window and lets_by[turn] <= opposing_turn and limits.courses.last_place[train] > line["place"]:
            return orders.minute[departure + 1, train]
    return -FOREVER


@compiled
def change_crossing(limits: Limits, orders: Orders, stretch: Stretch, stream: Any) -> bool:
    """Have a train let more opposing trains by, or fewer. Returns False if the change is idle."""
    number = below(stream, len(limits.links.single_lines))
    line = limits.links.single_lines[number]
    lets_by = orders.lets_by[number]
    turns = limits.calling[line["place"]]
    first = _turns_before(limits, orders, line["place"], line["start"])
    last = _turns_before(limits, orders, line["place"], line["end"])
    turn = first + below(stream, last + 1 - first)
    if turn == turns:
        return False

    leaves_at = orders.minute[2 * line["place"] + 1, orders.train[2 * line["place"] + 1, turn]]
    count = min(lets_by[turn], _turns_before(limits, orders, line["opposite"], leaves_at))
    step = 1 if uniform(stream) < 0.5 else -1
    count += step
    while uniform(stream) < 0.5:
        count += step
    if uniform(stream) < JOIN_SHARE and 0 <= turn + step < turns:
        count = lets_by[turn + step]
    count = min(max(count, 0), limits.calling[line["opposite"]])
    if count == lets_by[turn]:
        return False

    # No train lets fewer by than the one ahead of it.
    for earlier in range(turn + 1):
        lets_by[earlier] = min(lets_by[earlier], count)
    for later in range(turn, turns):
        lets_by[later] = max(lets_by[later], count)
    widen_to_all(limits, stretch, line["place"])
    widen_to_all(limits, stretch, line["opposite"])
    return True


@compiled
def _turns_before(limits: Limits, orders: Orders, place: int, minute: int) -> int:
    """How many trains leave a place before a minute."""
    departure = 2 * place + 1
    turn = 0
    while turn < limits.calling[place] and orders.minute[departure, orders.train[departure, turn]] < minute:
        turn += 1
    return turn
