"""The earliest times that an order of trains allows.

Trains queue on the open line without limit, so nothing at one place holds back an earlier one, and one pass down the
line finds all times. It visits only the turns that a move has disturbed.
"""

from rail_rescheduling_env.core.compiled_interface import compiled, inlined

from ...bounds.courses import run_from
from ...bounds.traffic import BLOCKED, FOREVER
from .orders import Limits, Orders, Stretch, widen

IMPOSSIBLE = 2**60  # the cost of an order that breaks a rule
MINUTE_COST = 64  # A stop costs 1, which breaks ties in favour of a low Z2.


@compiled
def retime(limits: Limits, kept: Orders, trial: Orders, stretch: Stretch, most: float) -> int:
    """Bring the trial's times up to date, and return how much more it costs than the kept orders.

    It gives up on a trial that seems sure to cost over `most` more.
    """
    last_moved = 0
    for place in range(len(stretch.end)):
        if stretch.end[place] > 0:
            last_moved = place
    total = 0
    for place in range(len(stretch.end)):
        if stretch.end[place] == 0:
            continue
        cost = _retime_place(limits, kept, trial, stretch, place)
        total += cost
        if cost == IMPOSSIBLE or (place > last_moved and cost >= 0 and total > most):
            return IMPOSSIBLE
    return total


@inlined
def _retime_place(limits: Limits, kept: Orders, trial: Orders, stretch: Stretch, place: int) -> int:
    """Let trains leave in their turn, and bring in the next arrival whenever the next to leave is not there yet."""
    arrival = 2 * place
    departure = arrival + 1
    while stretch.start[place] > 0 and not kept.is_empty[place, stretch.start[place]]:
        stretch.start[place] -= 1
    arrived = stretch.start[place]
    cost = 0
    disturbed_until = -FOREVER
    for left in range(stretch.start[place], limits.calling[place]):
        is_empty = arrived == left
        is_past_changes = left >= stretch.end[place] and is_empty and kept.is_empty[place, left]
        if is_past_changes and trial.minute[arrival, trial.train[arrival, left - 1]] >= disturbed_until:
            break
        trial.is_empty[place, left] = is_empty
        train = trial.train[departure, left]
        stretch.end[place] = max(stretch.end[place], left + 1, trial.turn[arrival, train] + 1)
        while arrived <= trial.turn[arrival, train]:
            if not _arrive(limits, trial, place, arrived, left):
                return IMPOSSIBLE
            arrived += 1
        if not _leave(limits, trial, place, train, arrived - left - 1):
            return IMPOSSIBLE

        arrives_later = trial.minute[arrival, train] - kept.minute[arrival, train]
        leaves_later = trial.minute[departure, train] - kept.minute[departure, train]
        more_stops = int(trial.stops[place, train]) - int(kept.stops[place, train])
        cost += limits.courses.weight[train] * (MINUTE_COST * (arrives_later + leaves_later) + more_stops)
        if arrives_later or leaves_later or more_stops or kept.turn[departure, train] != left:
            last_minute = max(trial.minute[departure, train], kept.minute[departure, train])
            disturbed_until = max(disturbed_until, last_minute + limits.longest_gap)
        if (leaves_later or more_stops) and place < limits.courses.last_place[train]:
            widen(stretch, place + 1, trial.turn[arrival + 2, train])
    return cost


@inlined
def _arrive(limits: Limits, orders: Orders, place: int, turn: int, left: int) -> bool:
    """Bring in the train whose turn it is, once `left` trains have left. Returns whether it can come in."""
    courses = limits.courses
    arrival = 2 * place
    train = orders.train[arrival, turn]
    at_full_speed = -FOREVER
    if place > courses.first_place[train]:
        started = orders.minute[arrival - 1, train]
        at_full_speed = started + run_from(courses, train, place - 1, started)
        at_full_speed += courses.start_supplement * orders.stops[place - 1, train]
    ready = max(at_full_speed, courses.earliest[train, arrival])

    passes_at = FOREVER
    if not limits.must_stop[train, place] and orders.turn[arrival + 1, train] == left:
        passes_at = _behind_arrivals(limits, orders, place, train, ready, True)
        passes_at = _first_departure(limits, orders, place, train, passes_at)
    stops_at = FOREVER
    free_tracks = limits.tracks[place] - (turn - left)
    patience = orders.patience[place, train]
    tempted = passes_at == FOREVER or passes_at - ready > patience
    if tempted and limits.may_stop[train, place] and free_tracks > 0:
        stops_at = max(ready, at_full_speed + courses.stop_supplement)
        stops_at = _behind_arrivals(limits, orders, place, train, stops_at, False)
        stops_at = _once_a_track_is_clear(limits, orders, place, left, free_tracks, stops_at)

    stops = stops_at != FOREVER and (passes_at == FOREVER or passes_at - stops_at > patience)
    minute = stops_at if stops else passes_at
    orders.stops[place, train] = stops
    orders.minute[arrival, train] = minute
    return minute != FOREVER and minute <= limits.latest[train, arrival]


@inlined
def _leave(limits: Limits, orders: Orders, place: int, train: int, standing: int) -> bool:
    """Let a train go while `standing` others stay. Returns whether it may."""
    arrival = 2 * place
    departure = arrival + 1
    minute = orders.minute[arrival, train]
    if orders.stops[place, train]:
        minute = _first_departure(limits, orders, place, train, minute + limits.courses.dwell[train, place])
    orders.minute[departure, train] = minute

    turn = orders.turn[departure, train] + standing
    while standing > 0:
        other = orders.train[arrival, turn]
        if orders.turn[departure, other] > orders.turn[departure, train]:
            standing -= 1
            if turn < orders.turn[arrival, train] and not limits.may_overtake[place, train, other]:
                return False
        turn -= 1
    return minute <= limits.latest[train, departure]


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
    """From `minute` on, behind the trains that leave before it, and outside any blockage."""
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
    if place < limits.courses.last_place[train]:
        while run_from(limits.courses, train, place, minute) == BLOCKED:
            minute += 1
    return minute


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
