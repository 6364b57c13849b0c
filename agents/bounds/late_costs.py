"""The least that one train's path can cost if one of its events is at a given minute."""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import inlined, kernel

from .courses import Courses
from .event_costs import IMPOSSIBLE, POSSIBLE, CostTables, steps_of
from .paths import least_cost, soonest_arrival
from .rows import LONGEST_WAIT, PASSES, STOPS, Terms
from .traffic import Ints


class LateCosts(NamedTuple):
    """Both hold IMPOSSIBLE, or nearly, after an event's horizon."""

    onward: Ints  # [event, mode, step], of the event and all that follow it
    whole: Ints  # [event, step], of the whole path


def late_costs(courses: Courses, train: int, terms: Terms, prices: Ints, tables: CostTables) -> LateCosts:
    """For a train whose terms are `terms`."""
    events, _, steps = tables.so_far.shape
    late = LateCosts(onward=np.full((events, 2, steps), IMPOSSIBLE), whole=np.full((events, steps), IMPOSSIBLE))
    _fill_backwards(courses, train, terms, prices, tables, late)
    return late


@kernel
def _fill_backwards(
    courses: Courses, train: int, terms: Terms, prices: Ints, tables: CostTables, late: LateCosts
) -> None:
    least_cost(courses, train, terms, prices, tables)
    last = 2 * courses.last_place[train] + 1
    for event in range(last, 2 * courses.first_place[train] - 1, -1):
        place = event // 2
        for mode in range(2):
            if not courses.may_call[train, place, mode]:
                continue
            # `onward` first holds the cost of what follows the event.
            onward = late.onward[event, mode]
            if event == last:
                for step in range(steps_of(courses, train, event)):
                    onward[step] = 0
            elif event % 2 == 1:
                _after_departure(courses, train, place, mode, tables, late)
            elif mode == PASSES:
                _after_passing(courses, train, place, late)
            else:
                _after_stopping(courses, train, place, tables, late)
            for step in range(steps_of(courses, train, event)):
                if onward[step] < POSSIBLE:
                    whole = tables.so_far[event, mode, step] + onward[step]
                    late.whole[event, step] = min(late.whole[event, step], whole)
                    onward[step] += tables.cost[event, mode, step]


@inlined
def _fill_lowest(line: Ints, steps: int, lowest: Ints) -> None:
    """The least from each step on."""
    lowest[steps] = IMPOSSIBLE
    for step in range(steps - 1, -1, -1):
        lowest[step] = min(line[step], lowest[step + 1])


@inlined
def _after_departure(courses: Courses, train: int, place: int, mode: int, tables: CostTables, late: LateCosts) -> None:
    event = 2 * place + 1
    onward = late.onward[event, mode]
    next_steps = steps_of(courses, train, event + 1)
    for next_mode in range(2):
        _fill_lowest(late.onward[event + 1, next_mode], next_steps, tables.lowest)
        for step in range(steps_of(courses, train, event)):
            arrives = soonest_arrival(courses, train, place, mode, courses.earliest[train, event] + step, next_mode)
            next_step = min(max(arrives - courses.earliest[train, event + 1], 0), next_steps)
            onward[step] = min(onward[step], tables.lowest[next_step])


@inlined
def _after_passing(courses: Courses, train: int, place: int, late: LateCosts) -> None:
    event = 2 * place
    shift = courses.earliest[train, event] - courses.earliest[train, event + 1]
    for step in range(steps_of(courses, train, event)):
        if 0 <= step + shift < steps_of(courses, train, event + 1):
            late.onward[event, PASSES, step] = late.onward[event + 1, PASSES, step + shift]


@inlined
def _after_stopping(courses: Courses, train: int, place: int, tables: CostTables, late: LateCosts) -> None:
    event = 2 * place
    onward = late.onward[event, STOPS]
    next_steps = steps_of(courses, train, event + 1)
    _fill_lowest(late.onward[event + 1, STOPS], next_steps, tables.lowest)
    reward = 0
    for wait in range(LONGEST_WAIT + 1):
        if wait > 0 and tables.reward[place, wait] == 0:
            continue
        reward += tables.reward[place, wait]
        dwell = max(wait, courses.dwell[train, place])
        shift = courses.earliest[train, event] + dwell - courses.earliest[train, event + 1]
        for step in range(steps_of(courses, train, event)):
            next_step = min(max(step + shift, 0), next_steps)
            onward[step] = min(onward[step], tables.lowest[next_step] - reward)
