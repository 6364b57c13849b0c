"""Retiming part of one train: the minutes open to it, and what each clash would cost."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..trains.line_train import LineTrain, nearest
from .cheapest_path import NO_PARTNER, OtherTrains, PathScratch, cheapest_path
from .clashes import Clash, DraftPlan

_RECURRENCE = 1.5  # A clash costs this much more each time it is seen.


class WantedOvertake(NamedTuple):
    """A train is asked to lead `other`, or to follow it, as far as a station, and to do the opposite after."""

    other: int
    station: int
    leads: bool


class RetimingTerms(NamedTuple):
    """How many minutes inferred and published times may shift, and the price of a minute of clash."""

    inferred: int
    published: int
    price: float  # infinite where no clash is allowed
    overtake: WantedOvertake | None = None


def moved_minutes(train: LineTrain) -> float:
    """How far the published times are from the plan, beyond rounding."""
    moved = 0.0
    for time, exact in zip(train.times, train.published, strict=True):
        if exact is not None and time != exact:
            moved += abs(time - exact) - abs(nearest(exact) - exact)
    return moved


def retime(plan: DraftPlan, number: int, calls: range, terms: RetimingTerms, history: Mapping[Clash, int]) -> None:
    """Give these calls their cheapest times. Where clashes are forbidden and no way is free, they keep their own."""
    train = plan.trains[number]
    span = slice(2 * calls.start, 2 * calls.stop)
    events = plan.events[number][span]
    times = np.array(train.times[span])

    reach = np.where(np.isnan(events["published"]), terms.inferred, terms.published)
    if calls.start > 0:  # The ends join the rest of the train.
        reach[0] = 0
    if calls.stop < len(train.calls):
        reach[-1] = 0
    # Narrow each event's minutes, so that the events before it and after it have room.
    needed = np.cumsum(events["least"]) - events["least"]
    events["low"] = np.maximum.accumulate(np.maximum(times - reach, 0) - needed) + needed
    events["high"] = np.minimum.accumulate((times + reach - needed)[::-1])[::-1] + needed

    minutes = 2 * max(terms.inferred, terms.published) + 1
    scratch = PathScratch(
        step=np.empty((minutes, minutes)),
        total=np.empty((len(events), minutes)),
        came_from=np.zeros((len(events), minutes), np.int64),
    )
    found = cheapest_path(events, _other_trains(plan, number, calls, terms, history), scratch, times)
    if found:
        plan.place(number, [*train.times[: span.start], *times.tolist(), *train.times[span.stop :]])


def _other_trains(
    plan: DraftPlan, number: int, calls: range, terms: RetimingTerms, history: Mapping[Clash, int]
) -> OtherTrains:
    near = plan.nearby(number, max(terms.inferred, terms.published) + max(plan.headways), calls)
    column_of = {other: column for column, other in enumerate(near.trains.tolist())}
    prices = np.full(near.times.shape, terms.price)
    for (event, other), count in history.items():
        if event // 2 in calls and other in column_of:
            prices[event - 2 * calls.start, column_of[other]] *= _RECURRENCE**count
    others = OtherTrains(near.times, prices, near.stands, plan.clearance, partner=NO_PARTNER, turn=0, leads=False)
    if terms.overtake is None:
        return others
    call = terms.overtake.station - plan.trains[number].first - calls.start
    partner = column_of.get(terms.overtake.other, NO_PARTNER)
    return others._replace(partner=partner, turn=2 * call + 1, leads=terms.overtake.leads)
