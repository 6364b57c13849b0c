"""Time windows: the minutes between which a program has to look for each event."""

from typing import NamedTuple

import numpy as np

from .headways import longest_headway
from .problem import NEVER, Ints, Problem, arrival_at, departure_from
from .running import least_minutes_from_start


class Windows(NamedTuple):
    earliest: Ints  # [train, event]
    latest: Ints  # [train, event]


def windows_within(problem: Problem, budgets: dict[int, int]) -> Windows:
    """Windows for some trains, each of which has at most its budget of knock-on."""
    reach = least_minutes_from_start(problem)
    windows = Windows(problem.earliest.copy(), problem.latest.copy())
    for train, budget in budgets.items():
        windows.latest[train] = _latest_within(problem, reach, train, budget)
    return windows


def _latest_within(problem: Problem, reach: Ints, train: int, budget: int) -> Ints:
    """The last minute of each of a train's events that keeps its knock-on within `budget`.

    Holding an event back holds back the later ones too, less the reserve in between. If it holds back the events up to
    some later one, their lateness adds up to `count * minutes - absorbed`. Each choice of that one gives a limit.
    """
    if budget < problem.weight[train]:
        return problem.earliest[train]
    route = problem.route[train]
    events = slice(arrival_at(route.start), arrival_at(route.stop))
    earliest = problem.earliest[train, events]
    reserve = earliest - reach[train, events]
    is_later = np.triu(np.ones((len(reserve), len(reserve)), np.int64))  # [held event, later event]
    absorbed = (is_later * (reserve - reserve[:, None])).cumsum(axis=1)
    count = np.maximum(is_later.cumsum(axis=1), 1)
    minutes = (budget // problem.weight[train] + absorbed) // count
    latest = problem.latest[train].copy()
    latest[events] = np.minimum(latest[events], earliest + np.where(is_later, minutes, NEVER).min(axis=1))
    return latest


def count_meetings(problem: Problem, trains: list[int], windows: Windows) -> int:
    """The pairs of trains that may be at a place together, counted at each place: a measure of a program's size."""
    meetings = 0
    reach = longest_headway(problem)
    for place in range(len(problem.stations)):
        calling = np.array(trains)[problem.present[trains, place]]
        arrives = np.sort(windows.earliest[calling, arrival_at(place)])
        has_gone = np.sort(windows.latest[calling, departure_from(place)]) + reach
        apart = np.searchsorted(has_gone, arrives, side="right").sum()
        meetings += len(calling) * (len(calling) - 1) // 2 - int(apart)
    return meetings
