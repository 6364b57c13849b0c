"""The least times that a late train needs: supplements, minimum runs and minimum dwells."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise, product
from statistics import median_low
from typing import Any

from ...model.instance import Call, Rules
from ..timetable import Timetable
from .trains.line_trains import Course, nearest

SUPPLEMENTS = ("start_supplement", "stop_supplement")


def ruler_supplements(line: list[str], timetable: Timetable) -> dict[str, int]:
    rulers = [timetable.rulers[section] for section in pairwise(line) if section in timetable.rulers]
    if not rulers:
        return {}
    usual = median_low(ruler.start for ruler in rulers), median_low(ruler.stop for ruler in rulers)
    return {name: min(nearest(seconds / 60), 10) for name, seconds in zip(SUPPLEMENTS, usual, strict=True)}


def fit_supplements(rules: Rules, stated: Mapping[str, Any], courses: list[Course]) -> Rules:
    """Lower the supplements that the user did not state, until the shortest planned run has room for them."""
    runs = {
        (course.stands(call), course.stands(call + 1), course.times[2 * call + 2] - course.times[2 * call + 1])
        for course in courses
        for call in range(len(course.stops) - 1)
    }
    choices = [[stated[name]] if name in stated else range(getattr(rules, name) + 1) for name in SUPPLEMENTS]
    fitting = (
        (start, stop)
        for start, stop in product(*choices)
        if all(minutes > start * starts + stop * stops for starts, stops, minutes in runs)
    )
    start, stop = max(fitting, key=lambda pair: (sum(pair), min(pair), pair))
    return rules._replace(start_supplement=start, stop_supplement=stop)


def planned_calls(
    line: list[str], courses: list[Course], rules: Rules, reserve: float, timetable: Timetable
) -> list[tuple[Call, ...]]:
    """`reserve` is the share of each planned run and dwell that a late train can make up."""
    waits = _waits_to_be_overtaken(courses)

    def planned(train: int, course: Course, call: int) -> Call:
        station = line[course.first + call]
        arrival, departure = course.times[2 * call : 2 * call + 2]
        min_dwell = min_run = None
        if course.stands(call):
            needed = waits.get((train, call), departure - arrival)
            published = course.stops[call] and call not in course.added_stops
            min_dwell = max(nearest(needed * (1 - reserve)), min(needed, 1)) if published else min(needed, 1)
        if call + 1 < len(course.stops):
            run = course.times[2 * call + 2] - departure
            run -= rules.start_supplement * course.stands(call) + rules.stop_supplement * course.stands(call + 1)
            ruler = timetable.rulers.get((station, line[course.first + call + 1]))
            min_run = max(1, min(run, nearest(run * (1 - reserve) if ruler is None else ruler.run / 60)))
        return Call(station, arrival, departure, course.tracks[call], min_dwell, min_run)

    return [tuple(planned(n, course, call) for call in range(len(course.stops))) for n, course in enumerate(courses)]


def _waits_to_be_overtaken(courses: list[Course]) -> dict[tuple[int, int], int]:
    """A train that stands to be overtaken needs only the dwell that is usual at its station."""
    visits = defaultdict(list)
    for train, course in enumerate(courses):
        for call in range(len(course.stops)):
            visits[course.first + call].append((*course.times[2 * call : 2 * call + 2], train, call))
    needed: dict[tuple[int, int], int] = {}
    for station in visits.values():
        overtaken, usual = {}, []
        first_away = float("inf")
        for arrival, departure, train, call in sorted(station, reverse=True):
            if first_away < departure:
                overtaken[train, call] = departure - arrival
            elif courses[train].stands(call):
                usual.append(departure - arrival)
            first_away = min(first_away, departure)
        dwell = max(median_low(usual or [2]), 1)
        needed |= {stop: min(minutes, dwell) for stop, minutes in overtaken.items()}
    return needed
