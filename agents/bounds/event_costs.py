"""What each event of one train costs at each minute, at given prices on the rows.

All costs are whole numbers, in units of 1 / SCALE of knock-on, so nothing is lost to rounding. A *step* is a minute,
counted from the event's earliest. The steps end at a *horizon*, which is chosen so that nothing is lost there either.
"""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import compiled, inlined, kernel

from .courses import Courses
from .rows import EITHER, LONGEST_WAIT, PASSES, STOPS, WAITS, Terms
from .traffic import FOREVER, Ints

SCALE = 1024
IMPOSSIBLE = 2**60  # the cost of what cannot be. Prices can move it a little, so test against POSSIBLE.
POSSIBLE = 2**59
ALL_PRICES = 2**56  # what the prices of all terms and limits may add up to, so that no sum overflows


class CostTables(NamedTuple):
    """Working space for one train."""

    cost: Ints  # [event, mode, step], of the event alone
    reward: Ints  # [place, minutes], what is taken off for standing at least that long
    so_far: Ints  # [event, mode, step], the least for a path up to and including the event
    lowest: Ints  # [step], the least of one line of another table up to that step, or from it on


def tables_for(courses: Courses) -> CostTables:
    events = courses.earliest.shape[1]
    steps = int((courses.horizon - courses.earliest).max(initial=0)) + 2
    return CostTables(
        cost=np.empty((events, 3, steps), np.int64),
        reward=np.empty((events // 2, LONGEST_WAIT + 1), np.int64),
        so_far=np.empty((events, 2, steps), np.int64),
        lowest=np.empty(steps, np.int64),
    )


@inlined
def steps_of(courses: Courses, train: int, event: int) -> int:
    return max(0, courses.horizon[train, event] - courses.earliest[train, event] + 1)


def set_horizons(courses: Courses, terms: Terms, latest: Ints, margin: int = 0) -> None:
    """Choose horizons beyond which no path is cheaper, whatever the prices. Each is `margin` minutes late at least.

    No term changes after a horizon, and a train at one horizon can reach the next in either mode, with its longest
    rewarded wait. So a path can be *cut back* to the horizons: it stays a path, and costs no more.
    """
    courses.horizon[:] = courses.earliest + margin
    _set_horizons(courses, terms, latest, courses.dwell.copy())


@kernel
def _set_horizons(courses: Courses, terms: Terms, latest: Ints, longest_stand: Ints) -> None:
    horizon = courses.horizon
    for term in terms:
        train = term["train"]
        event = term["event"]
        if term["kind"] == WAITS:
            longest_stand[train, event // 2] = max(longest_stand[train, event // 2], term["first"])
        elif term["last"] < FOREVER:
            horizon[train, event] = max(horizon[train, event], term["last"] + 1)
        else:
            horizon[train, event] = max(horizon[train, event], term["first"])
    for train in range(len(horizon)):
        minute = -FOREVER
        for place in range(courses.first_place[train], courses.last_place[train] + 1):
            minute = max(minute, horizon[train, 2 * place], horizon[train, 2 * place + 1])
            if minute + longest_stand[train, place] >= courses.disrupted_start[place]:
                minute = max(minute, courses.disrupted_end[place])
            horizon[train, 2 * place] = min(minute, latest[train, 2 * place])
            minute += longest_stand[train, place]
            horizon[train, 2 * place + 1] = min(minute, latest[train, 2 * place + 1])
            minute += courses.run[train, place] + courses.start_supplement + courses.stop_supplement


@compiled
def fill_costs(courses: Courses, train: int, terms: Terms, prices: Ints, tables: CostTables) -> None:
    """Fill `cost` with knock-on and the prices of the train's `terms`, and `reward` with those of its waits."""
    cost = tables.cost
    events = range(2 * courses.first_place[train], 2 * courses.last_place[train] + 2)
    for event in events:
        for kind in range(3):
            _clear(cost[event, kind], steps_of(courses, train, event) + 1)
        _clear(tables.reward[event // 2], LONGEST_WAIT + 1)

    # Mark where each price begins and ends, and add the marks up afterwards.
    for term in terms:
        price = prices[term["row"]] * term["sign"]
        if price == 0:
            continue
        event = term["event"]
        if term["kind"] == WAITS:
            tables.reward[event // 2, term["first"]] -= price
            continue
        earliest = courses.earliest[train, event]
        begin = max(term["first"] - earliest, 0)
        end = min(term["last"] - earliest + 1, steps_of(courses, train, event))
        if begin < end:
            cost[event, term["kind"], begin] += price
            cost[event, term["kind"], end] -= price

    per_minute = SCALE * courses.weight[train]
    for event in events:
        passing = per_minute * (courses.earliest[train, event] - courses.on_time[train, event] - 1)
        stopping = passing
        either = cost[event, EITHER]
        passes = cost[event, PASSES]
        stops = cost[event, STOPS]
        for step in range(steps_of(courses, train, event)):
            passing += per_minute + either[step] + passes[step]
            stopping += per_minute + either[step] + stops[step]
            passes[step] = passing
            stops[step] = stopping


@inlined
def _clear(line: Ints, size: int) -> None:
    for step in range(size):
        line[step] = 0
