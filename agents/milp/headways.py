"""Rules 4 to 8: the gaps and the order between two trains of one direction."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .problem import NEVER, PASS, Flags, Ints, Pair, Problem, Timing, arrival_at, departure_from
from .program import FALSE, TRUE
from .variables import Variables

BATCH = 200_000  # pairs times places, compared at once


class PairGaps(NamedTuple):
    """What the rules ask of a follower behind a leader. Each field is [pair, place], or [place] for one pair."""

    arrival: Any  # minutes
    arrival_to_pass: Any  # if the follower passes while the leader stands there
    departure: Any
    departure_if_overtaken: Any  # if the leader has just overtaken the follower
    may_overtake: Any  # whether the follower may leave first, having arrived second
    may_enter_first: Any  # false where both enter the line, and the follower must keep its planned turn


def spacing(problem: Problem, leaders: Ints, followers: Ints) -> PairGaps:
    """The five rules in numbers. All else in this module is built on these."""
    rules = problem.instance.rules
    planned_arrival_gap = problem.plan.arrivals[followers] - problem.plan.arrivals[leaders]
    planned_departure_gap = problem.plan.departures[followers] - problem.plan.departures[leaders]

    def or_planned(minutes: int, planned_gap: Ints) -> Ints:  # rule 6
        return np.where(planned_gap > 0, np.minimum(planned_gap, minutes), minutes)

    arrival = max(rules.following_headway, rules.arrival_headway)  # rule 4
    arrival_to_pass = max(rules.following_headway, rules.arrival_headway + rules.stop_supplement)
    departure_if_overtaken = rules.departure_headway + rules.start_supplement  # rule 5
    outranks = (problem.priority[followers] > problem.priority[leaders]) | (rules.overtaking == "any")  # rule 8
    both_enter = problem.enters[leaders] & problem.enters[followers]
    return PairGaps(
        arrival=or_planned(arrival, planned_arrival_gap),
        arrival_to_pass=or_planned(arrival_to_pass, planned_arrival_gap),
        departure=or_planned(rules.departure_headway, planned_departure_gap),
        departure_if_overtaken=or_planned(departure_if_overtaken, planned_departure_gap),
        may_overtake=outranks[:, None] | (planned_departure_gap < 0),
        may_enter_first=outranks[:, None] | (planned_arrival_gap < 0) | ~both_enter,
    )


def longest_headway(problem: Problem) -> int:
    """No two events that are this far apart are too close."""
    rules = problem.instance.rules
    supplement = max(rules.start_supplement, rules.stop_supplement)
    return max(rules.following_headway, rules.arrival_headway, rules.departure_headway) + supplement


def wait_for_leaders(problem: Problem, reach: Ints) -> None:
    """Raise each train's earliest times to keep it behind the trains that rules 7 and 8 never let it get by.

    Where a train of high priority is late, this alone accounts for most of the knock-on. `reach` is as in `running`.
    """
    if problem.instance.rules.overtaking == "any":
        return
    entries = problem.enters.argmax(axis=1)
    is_late = (problem.earliest != problem.plan.times).any(axis=1)
    headway = longest_headway(problem)
    # In planned order, so that a leader's times are settled before its followers need them.
    for train in np.argsort(problem.plan.arrivals[problem.enters]).tolist():
        route = problem.route[train]
        events = slice(arrival_at(route.start), arrival_at(route.stop))
        earliest = problem.earliest[train, events]  # a view
        leaders = np.flatnonzero(is_late & (entries == entries[train]))
        leaders = leaders[(problem.earliest[leaders, events] + headway > earliest).any(axis=1) & (leaders != train)]
        if len(leaders) == 0:
            continue
        behind_leaders = _earliest_behind(problem, leaders, train)[events]
        if (behind_leaders > earliest).any():
            start = np.maximum(earliest, behind_leaders) - reach[train, events]
            earliest[:] = reach[train, events] + np.maximum.accumulate(start)
            is_late[train] = True


def _earliest_behind(problem: Problem, leaders: Ints, train: int) -> Ints:
    """[event], for a train that enters the line where the leaders do. 0 where it may be ahead of them all."""
    least = spacing(problem, leaders, np.full_like(leaders, train))
    both_call = problem.present[leaders] & problem.present[train]
    enters_behind = ~least.may_enter_first.all(axis=1, keepdims=True)
    chances = least.may_overtake & both_call & problem.may_stop[leaders]
    chances_so_far = chances.cumsum(axis=1)
    arrives_behind = both_call & enters_behind & (chances_so_far == chances)
    leaves_behind = both_call & enters_behind & (chances_so_far == 0)
    times = np.empty_like(problem.earliest[train])
    times[::2] = (arrives_behind * (problem.earliest[leaders, ::2] + least.arrival)).max(axis=0)
    times[1::2] = (leaves_behind * (problem.earliest[leaders, 1::2] + least.departure)).max(axis=0)
    return times


def broken_pairs(problem: Problem, timing: Timing) -> Iterator[Pair]:
    """Each pair that breaks one of the rules, in one order or both."""
    starts = np.where(problem.present, problem.plan.arrivals, NEVER).min(axis=1)
    ends = timing.times.max(axis=1) + longest_headway(problem)
    # The plan is valid, so one of the two has left it.
    moved = np.asarray((timing.times != problem.plan.times).any(axis=1))
    runs_up = np.array([train.direction == "up" for train in problem.instance.trains])
    near = (starts[:, None] < ends) & (starts < ends[:, None])
    near &= (moved[:, None] | moved) & (runs_up[:, None] == runs_up)
    np.fill_diagonal(near, False)
    pairs = np.argwhere(near)
    size = BATCH // len(problem.stations)
    for first in range(0, len(pairs), size):
        batch = pairs[first : first + size]
        yield from map(tuple, batch[_is_broken(problem, timing, *batch.T)].tolist())


def _is_broken(problem: Problem, timing: Timing, leaders: Ints, followers: Ints) -> Flags:
    """[pair], whether the follower anywhere comes too soon after the leader, or gets by it where it may not."""
    least = spacing(problem, leaders, followers)
    both_call = problem.present[leaders] & problem.present[followers]
    arrival_gap = timing.arrivals[followers] - timing.arrivals[leaders]
    departure_gap = timing.departures[followers] - timing.departures[leaders]
    overtakes = (arrival_gap > 0) & (departure_gap < 0)
    is_overtaken = (arrival_gap < 0) & (departure_gap > 0)
    passes_it = overtakes & (timing.tracks[followers] == PASS)

    broken = (arrival_gap >= 0) & (arrival_gap < np.where(passes_it, least.arrival_to_pass, least.arrival))
    least_departure_gap = np.where(is_overtaken, least.departure_if_overtaken, least.departure)
    broken |= (departure_gap >= 0) & (departure_gap < least_departure_gap)
    broken[:, :-1] |= both_call[:, 1:] & (departure_gap[:, :-1] > 0) & (arrival_gap[:, 1:] < 0)  # rule 7
    broken |= overtakes & ~least.may_overtake
    broken |= (arrival_gap < 0) & ~least.may_enter_first
    return np.asarray((broken & both_call).any(axis=1))


class PairOrder(NamedTuple):
    """Two trains in one of their two orders."""

    leader: int
    follower: int
    least: PairGaps
    # [place], whether the leader is ahead on the way there. By rule 7 one binary serves both ends of a section, so
    # the entry for the next place says whether it leaves first.
    ahead: dict[int, int]


def add_rows(model: Variables, pairs: list[Pair]) -> Iterator[PairOrder]:
    """Keep apart each pair that has a place in common. Yields both of its orders, which rule 9 builds on."""
    pairs = [pair for pair in pairs if model.problem.common_places(*pair)]
    ones, others = np.array(pairs, np.int64).reshape(-1, 2).T
    forwards = spacing(model.problem, ones, others)
    backwards = spacing(model.problem, others, ones)
    for number, (one, other) in enumerate(pairs):
        order = PairOrder(one, other, PairGaps._make(field[number].tolist() for field in forwards), ahead={})
        reverse = PairOrder(other, one, PairGaps._make(field[number].tolist() for field in backwards), ahead={})
        _choose_order(model, order, reverse)
        _keep_apart(model, order, reverse)
        _keep_apart(model, reverse, order)
        yield order
        yield reverse


def _may_lead(model: Variables, order: PairOrder, reverse: PairOrder, places: range) -> dict[int, bool]:
    """Whether the windows let the leader be ahead on the way to each place, and beyond the last."""
    earliest = model.earliest[order.leader]
    latest = model.latest[order.follower]
    possible = dict.fromkeys(range(places.start, places.stop + 1), True)
    possible[places.start] = reverse.least.may_enter_first[places.start]
    for place in places:
        if earliest[arrival_at(place)] + order.least.arrival[place] > latest[arrival_at(place)]:
            possible[place] = False
        if earliest[departure_from(place)] + order.least.departure[place] > latest[departure_from(place)]:
            possible[place + 1] = False
    return possible


def _may_be_overtaken(model: Variables, order: PairOrder, place: int) -> bool:
    return bool(order.least.may_overtake[place]) and model.stops[order.leader][place] != FALSE


def _choose_order(model: Variables, order: PairOrder, reverse: PairOrder) -> None:
    """Fill in `ahead` of both: with a constant wherever only one order is possible."""
    one = order.leader
    other = order.follower
    places = model.problem.common_places(one, other)
    leads = {one: _may_lead(model, order, reverse, places), other: _may_lead(model, reverse, order, places)}
    overtakes = {
        one: {place: _may_be_overtaken(model, reverse, place) for place in places},
        other: {place: _may_be_overtaken(model, order, place) for place in places},
    }
    # A train leads after a place only if it led before it or overtook there. The same holds read backwards.
    for place in places:
        for train, rival in ((one, other), (other, one)):
            leads[train][place + 1] &= leads[train][place] or (leads[rival][place] and overtakes[train][place])
    for place in reversed(places):
        for train, rival in ((one, other), (other, one)):
            leads[train][place] &= leads[train][place + 1] or (leads[rival][place + 1] and overtakes[rival][place])

    for place in range(places.start, places.stop + 1):
        if not leads[one][place]:
            ahead = FALSE
            model.program.impossible |= not leads[other][place]
        elif not leads[other][place]:
            ahead = TRUE
        elif place > places.start and not (overtakes[one][place - 1] or overtakes[other][place - 1]):
            ahead = order.ahead[place - 1]
        else:
            ahead = model.program.variable(("ahead", one, other, place))
        order.ahead[place] = ahead
        reverse.ahead[place] = ~ahead


def _keep_apart(model: Variables, order: PairOrder, reverse: PairOrder) -> None:
    leader, follower, least, ahead = order
    for place in model.problem.common_places(leader, follower):
        arrives_first = ahead[place]
        leaves_first = ahead[place + 1]
        if arrives_first != FALSE:
            arrival = arrival_at(place)
            model.follows((leader, arrival), (follower, arrival), least.arrival[place], when=[arrives_first])
            if leaves_first not in (arrives_first, TRUE):
                _overtake(model, order, reverse, place)
        if leaves_first != FALSE:
            departure = departure_from(place)
            model.follows((leader, departure), (follower, departure), least.departure[place], when=[leaves_first])


def _overtake(model: Variables, order: PairOrder, reverse: PairOrder, place: int) -> None:
    """What it takes for the follower to overtake the leader at a place."""
    slow = order.leader
    fast = order.follower
    arrival = arrival_at(place)
    departure = departure_from(place)
    overtakes = [order.ahead[place], ~order.ahead[place + 1]]
    if not _may_be_overtaken(model, order, place):
        model.program.forbid(overtakes)
        return
    arriving = order.least.arrival[place]
    passing = order.least.arrival_to_pass[place]
    if passing > arriving:
        model.follows((slow, arrival), (fast, arrival), passing, when=[*overtakes, ~model.stops[fast][place]])
    leaving = reverse.least.departure_if_overtaken[place]
    if leaving > reverse.least.departure[place]:
        model.follows((fast, departure), (slow, departure), leaving, when=overtakes)

    # Implied, but it saves the solver much search: the slow train stops, for as long as the fast one needs.
    model.program.require([(1, model.stops[slow][place])], 1, when=overtakes)
    usual_dwell = _certain_dwell(model, slow, place)
    longer = arriving + _certain_dwell(model, fast, place) + leaving - usual_dwell
    if longer > 0:
        model.gap((slow, arrival), (slow, departure), usual_dwell - longer, [(longer, half) for half in overtakes])


def _certain_dwell(model: Variables, train: int, place: int) -> int:
    return int(model.problem.dwell[train, place]) if model.stops[train][place] == TRUE else 0
