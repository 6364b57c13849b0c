"""The cheapest path of one train, by dynamic programming over event, mode and minute.

A *path* gives a train's times and stops. It obeys the rules that concern that train alone.
"""

from rail_rescheduling_env.core.compiled_interface import compiled, inlined, kernel

from .courses import Courses, run_from
from .event_costs import IMPOSSIBLE, CostTables, fill_costs, steps_of
from .rows import LONGEST_WAIT, PASSES, STOPS, Terms
from .traffic import BLOCKED, FOREVER, Flags, Ints


@kernel
def least_costs(
    courses: Courses, terms: Terms, first_term: Ints, prices: Ints, tables: CostTables, least: Ints
) -> None:
    """Write the cost of each train's cheapest path into `least`."""
    for train in range(len(least)):
        least[train] = least_cost(courses, train, terms[first_term[train] : first_term[train + 1]], prices, tables)


@compiled
def least_cost(courses: Courses, train: int, terms: Terms, prices: Ints, tables: CostTables) -> int:
    """Fill the tables for a train whose terms are `terms`, and return the cost of its cheapest path."""
    fill_costs(courses, train, terms, prices, tables)
    for place in range(courses.first_place[train], courses.last_place[train] + 1):
        for mode in range(2):
            if courses.may_call[train, place, mode]:
                _arrive(courses, train, place, mode, tables)
        if courses.may_call[train, place, PASSES]:
            _pass(courses, train, place, tables)
        if courses.may_call[train, place, STOPS]:
            _stop(courses, train, place, tables)
    last_place = courses.last_place[train]
    least = IMPOSSIBLE
    for mode in range(2):
        if courses.may_call[train, last_place, mode]:
            for step in range(steps_of(courses, train, 2 * last_place + 1)):
                least = min(least, tables.so_far[2 * last_place + 1, mode, step])
    return least


@inlined
def soonest_arrival(courses: Courses, train: int, place: int, mode: int, departure: int, next_mode: int) -> int:
    """At the place after `place`. FOREVER if the train may not leave then."""
    run = run_from(courses, train, place, departure)
    if run == BLOCKED:
        return FOREVER
    return departure + run + mode * courses.start_supplement + next_mode * courses.stop_supplement


@inlined
def _arrive(courses: Courses, train: int, place: int, mode: int, tables: CostTables) -> None:
    event = 2 * place
    steps = steps_of(courses, train, event)
    so_far = tables.so_far[event, mode]
    for step in range(steps):
        so_far[step] = IMPOSSIBLE
    if place == courses.first_place[train]:
        so_far[0] = 0
    else:
        earliest = courses.earliest[train, event]
        left = courses.earliest[train, event - 1]
        for mode_before in range(2):
            if not courses.may_call[train, place - 1, mode_before]:
                continue
            before = tables.so_far[event - 1, mode_before]
            for step in range(steps_of(courses, train, event - 1)):
                reached = max(0, soonest_arrival(courses, train, place - 1, mode_before, left + step, mode) - earliest)
                if reached < steps:
                    so_far[reached] = min(so_far[reached], before[step])
    # A train may take longer than it must.
    cost = tables.cost[event, mode]
    least = IMPOSSIBLE
    for step in range(steps):
        least = min(least, so_far[step])
        so_far[step] = least + cost[step]


@inlined
def _pass(courses: Courses, train: int, place: int, tables: CostTables) -> None:
    event = 2 * place + 1
    arrived = tables.so_far[event - 1, PASSES]
    arrival_steps = steps_of(courses, train, event - 1)
    so_far = tables.so_far[event, PASSES]
    cost = tables.cost[event, PASSES]
    shift = courses.earliest[train, event] - courses.earliest[train, event - 1]
    for step in range(steps_of(courses, train, event)):
        so_far[step] = IMPOSSIBLE
        if 0 <= step + shift < arrival_steps:
            so_far[step] = arrived[step + shift] + cost[step]


@inlined
def _stop(courses: Courses, train: int, place: int, tables: CostTables) -> None:
    event = 2 * place + 1
    arrived = tables.so_far[event - 1, STOPS]
    arrival_steps = steps_of(courses, train, event - 1)
    least = IMPOSSIBLE
    for step in range(arrival_steps):
        least = min(least, arrived[step])
        tables.lowest[step] = least

    steps = steps_of(courses, train, event)
    so_far = tables.so_far[event, STOPS]
    cost = tables.cost[event, STOPS]
    for step in range(steps):
        so_far[step] = IMPOSSIBLE
    # The shortest stop, and then each longer one that earns a reward.
    reward = 0
    for wait in range(LONGEST_WAIT + 1):
        if arrival_steps == 0 or (wait > 0 and tables.reward[place, wait] == 0):
            continue
        reward += tables.reward[place, wait]
        dwell = max(wait, courses.dwell[train, place])
        # The last arrival that suits a departure is this many steps after it.
        shift = courses.earliest[train, event] - courses.earliest[train, event - 1] - dwell
        for step in range(max(0, -shift), steps):
            arriving = tables.lowest[min(step + shift, arrival_steps - 1)]
            so_far[step] = min(so_far[step], arriving - reward + cost[step])


@compiled
def trace_back(courses: Courses, train: int, tables: CostTables, times: Ints, stops: Flags) -> None:
    """Write the cheapest path that `least_cost` has found into `times` [event] and `stops` [place]."""
    last_place = courses.last_place[train]
    for place in range(last_place, courses.first_place[train] - 1, -1):
        departure = 2 * place + 1
        least = IMPOSSIBLE
        for mode in range(2):
            if not courses.may_call[train, place, mode]:
                continue
            for step in range(steps_of(courses, train, departure)):
                if tables.so_far[departure, mode, step] >= least:
                    continue
                minute = courses.earliest[train, departure] + step
                if place < last_place:
                    arrives = soonest_arrival(courses, train, place, mode, minute, int(stops[place + 1]))
                    if arrives > times[departure + 1]:
                        continue
                least = tables.so_far[departure, mode, step]
                times[departure] = minute
                stops[place] = mode == STOPS
        times[departure - 1] = times[departure]
        if stops[place]:
            times[departure - 1] = _cheapest_arrival(courses, train, place, times[departure], tables)


@inlined
def _cheapest_arrival(courses: Courses, train: int, place: int, departure: int, tables: CostTables) -> int:
    earliest = courses.earliest[train, 2 * place]
    least = IMPOSSIBLE
    arrival = earliest
    reward = 0
    for wait in range(departure - earliest + 1):
        if wait <= LONGEST_WAIT:
            reward += tables.reward[place, wait]
        step = departure - wait - earliest
        if wait >= courses.dwell[train, place] and step < steps_of(courses, train, 2 * place):
            cost = tables.so_far[2 * place, STOPS, step] - reward
            if cost <= least:
                least = cost
                arrival = departure - wait
    return arrival
