"""Retiming part of one train: the minutes open to it, and what each clash would cost."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..trains.line_trains import Course, nearest
from .cheapest_path import Others, cheapest_path
from .clashes import Clash, Diagram

_RECURRENCE = 1.5  # A clash costs this much more each time it is seen.


class Overtake(NamedTuple):
    """A train is asked to lead `other`, or to follow it, as far as a station, and to do the opposite after."""

    other: int
    station: int
    leads: bool


class Terms(NamedTuple):
    """How many minutes inferred and published times may shift, and the price of a minute of clash."""

    inferred: int
    published: int
    price: float  # infinite where no clash is allowed
    overtake: Overtake | None = None


def moved_minutes(course: Course) -> float:
    """How far the published times are from the plan, beyond rounding."""
    pairs = zip(course.times, course.published, strict=True)
    return sum(abs(t - exact) - abs(nearest(exact) - exact) for t, exact in pairs if exact is not None and t != exact)


def retime(diagram: Diagram, train: int, calls: range, terms: Terms, history: Mapping[Clash, int]) -> None:
    """Give these calls their cheapest times. Where clashes are forbidden and no way is free, they keep their own."""
    course, first, end = diagram.courses[train], 2 * calls.start, 2 * calls.stop
    events, times = diagram.events[train][first:end], np.array(course.times[first:end])
    reach = np.where(np.isnan(events["published"]), terms.inferred, terms.published)
    reach[0] *= first == 0  # The ends join the rest of the train.
    reach[-1] *= end == len(course.times)
    needed = np.cumsum(events["least"]) - events["least"]
    events["low"] = np.maximum.accumulate(np.maximum(times - reach, 0) - needed) + needed
    events["high"] = np.minimum.accumulate((times + reach - needed)[::-1])[::-1] + needed

    widest = max(terms.inferred, terms.published)
    near = diagram.neighbours(train, widest + max(map(diagram.headway, (0, 1))), calls)
    columns = {other: column for column, other in enumerate(near.trains.tolist())}
    prices = np.full(near.times.shape, terms.price)
    for (event, other), count in history.items():
        if first <= event < end and other in columns:
            prices[event - first, columns[other]] *= _RECURRENCE**count
    partner, station, leads = terms.overtake or (-1, 0, False)
    turn = 2 * (station - course.first) - first + 1
    others = Others(
        near.times, prices, near.stands, diagram.rules.track_clearance, columns.get(partner, -1), turn, leads
    )

    shape = (len(events), 2 * widest + 1)
    if cheapest_path(events, others, np.empty((shape[1], shape[1])), np.empty(shape), np.zeros(shape, np.int64), times):
        diagram.place(train, [*course.times[:first], *times.tolist(), *course.times[end:]])
