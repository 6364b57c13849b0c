"""The earliest minute of one event, given the events whose turns come before it."""

from rail_rescheduling_env.core.compiled_interface import inlined

from ...bounds.courses import next_open_minute, run_from
from ...bounds.traffic import FOREVER
from .crossings import once_single_lines_are_free
from .links import NOBODY, NOWHERE
from .orders import Limits, Orders


@inlined
def arrival_of(limits: Limits, orders: Orders, place: int, train: int, left: int) -> tuple[int, bool]:
    """When a train comes in, once `left` trains have left, and whether it stops. FOREVER if it cannot."""
    courses = limits.courses
    arrival = 2 * place
    ready = courses.earliest[train, arrival]
    at_full_speed = -FOREVER
    if place > courses.first_place[train]:
        started = orders.minute[arrival - 1, train]
        at_full_speed = started + run_from(courses, train, place - 1, started)
        at_full_speed += courses.start_supplement * orders.stops[place - 1, train]
        ready = max(ready, at_full_speed)
    elif limits.links.giver[train] != NOBODY:
        giver = limits.links.giver[train]
        ready = max(ready, orders.minute[2 * courses.last_place[giver], giver] + limits.links.turnaround[train])

    passes_at = FOREVER
    if not limits.must_stop[train, place] and orders.turn[arrival + 1, train] == left:
        passes_at = _behind_arrivals(limits, orders, place, train, ready, True)
        passes_at = _first_departure(limits, orders, place, train, passes_at)
    # A stop is tempting if it can begin before this minute.
    impatient_at = FOREVER
    if passes_at != FOREVER:
        impatient_at = passes_at - orders.patience[place, train]
    free_tracks = limits.tracks[place] - (orders.turn[arrival, train] - left)
    if ready < impatient_at and limits.may_stop[train, place] and free_tracks > 0:
        stops_at = max(ready, at_full_speed + courses.stop_supplement)
        stops_at = _behind_arrivals(limits, orders, place, train, stops_at, False)
        stops_at = _once_a_track_is_clear(limits, orders, place, left, free_tracks, stops_at)
        if stops_at < impatient_at:
            return stops_at, True
    return passes_at, False


@inlined
def departure_of(limits: Limits, orders: Orders, place: int, train: int) -> int:
    arrived_at = orders.minute[2 * place, train]
    if not orders.stops[place, train]:
        return arrived_at
    return _first_departure(limits, orders, place, train, arrived_at + limits.courses.dwell[train, place])


@inlined
def may_leave(limits: Limits, orders: Orders, place: int, train: int, arrived: int) -> bool:
    """Whether a train may overtake those that came before it and still stand, once `arrived` trains have come in."""
    arrival = 2 * place
    departure = arrival + 1
    standing = arrived - orders.turn[departure, train] - 1
    turn = arrived - 1
    while standing > 0:
        other = orders.train[arrival, turn]
        if orders.turn[departure, other] > orders.turn[departure, train]:
            standing -= 1
            if turn < orders.turn[arrival, train] and not limits.may_overtake[place, train, other]:
                return False
        turn -= 1
    return True


@inlined
def _behind_arrivals(limits: Limits, orders: Orders, place: int, train: int, minute: int, passes: bool) -> int:
    arrival = 2 * place
    # Planned gaps may be short, so a train further ahead can bind when the nearest does not.
    for turn in range(orders.turn[arrival, train] - 1, -1, -1):
        leader = orders.train[arrival, turn]
        if orders.minute[arrival, leader] + limits.longest_gap <= minute:
            break
        gap = limits.headway[arrival, leader, train]
        if passes and orders.turn[arrival + 1, leader] > orders.turn[arrival + 1, train]:
            gap = limits.overtaking_headway[arrival, leader, train]
        minute = max(minute, orders.minute[arrival, leader] + gap)
    return minute


@inlined
def _first_departure(limits: Limits, orders: Orders, place: int, train: int, minute: int) -> int:
    """From `minute` on, behind the trains that leave before it, and once the section ahead is open to it."""
    departure = 2 * place + 1
    minute = max(minute, limits.courses.earliest[train, departure])
    for turn in range(orders.turn[departure, train] - 1, -1, -1):
        leader = orders.train[departure, turn]
        if orders.minute[departure, leader] + limits.longest_gap <= minute:
            break
        gap = limits.headway[departure, leader, train]
        if orders.turn[departure - 1, leader] > orders.turn[departure - 1, train]:
            gap = limits.overtaking_headway[departure, leader, train]
        minute = max(minute, orders.minute[departure, leader] + gap)
    if place == limits.courses.last_place[train]:
        return minute
    while True:
        minute = next_open_minute(limits.courses, train, place, minute)
        if limits.links.facing[departure] == NOWHERE:
            return minute
        free_at = once_single_lines_are_free(limits, orders, place, train, minute)
        if free_at == minute:
            return minute
        minute = free_at


@inlined
def _once_a_track_is_clear(limits: Limits, orders: Orders, place: int, left: int, free_tracks: int, minute: int) -> int:
    """The free tracks are those of the last stops to have left. The first of those is clear first."""
    departure = 2 * place + 1
    for turn in range(left - 1, -1, -1):
        other = orders.train[departure, turn]
        clear_at = orders.minute[departure, other] + limits.track_clearance
        if clear_at <= minute:
            break
        free_tracks -= orders.stops[place, other]
        if free_tracks == 0:
            return clear_at
    return minute
