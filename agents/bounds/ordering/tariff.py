"""What a relaxation's prices say about the events that a partial schedule has left.

Those events cost at least what their trains must pay alone, less the *worth* of the lanes' minutes that are still to be
had and of the room in the other rows. That is the relaxation's own argument, for fewer events and less room.
"""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import inlined

from ..courses import Courses
from ..event_costs import POSSIBLE, SCALE, set_horizons, tables_for
from ..lanes import lane_and_minute, lane_rows
from ..late_costs import late_costs
from ..relaxation import Relaxation
from ..rows import joined
from ..traffic import FOREVER, Ints
from .pair_rows import PairRows, pair_rows_of

MARGIN = 60  # minutes of lateness that the tables cover, at least
MOST_ENTRIES = 1_500_000  # trains times events times steps


class Tariff(NamedTuple):
    """Steps count from `Courses.earliest`. In each table, the last entry of a line stands for all later ones."""

    whole: Ints  # [train, event, step], the least for the train's path, if the event is at that step or later
    onward: Ints  # [train, event, mode, step], likewise for the event and those after it
    pairs: PairRows
    worth_behind: Ints  # [train, event, mode, step], of the event's lanes for the trains that follow such a call
    worth_from: Ints  # [event, minute], of the event's lanes for trains that have it at that minute or later
    track_worth_from: Ints  # [place, minute], of one track


def tariff_of(relaxation: Relaxation) -> Tariff | None:
    """For the relaxation of a traffic from `one_way_parts`. None if it would be too large."""
    courses = relaxation.courses
    lanes = relaxation.lanes
    is_priced = relaxation.best_prices > 0
    is_pair = is_priced & (relaxation.best_rows.key < 0)
    pair_rows = relaxation.best_rows.only(is_pair)
    pair_prices = relaxation.best_prices[is_pair]
    priced = np.flatnonzero(is_priced & ~is_pair)
    priced = priced[np.argsort(relaxation.best_rows.key[priced])]
    keys = relaxation.best_rows.key[priced]
    prices = relaxation.best_prices[priced]
    # Here every train pays, however late it comes.
    rows = lane_rows(lanes, keys, courses.earliest, reach=np.full_like(courses.earliest, FOREVER // 4))
    terms, first_term = joined([rows, pair_rows]).by_train(len(courses.weight))
    all_prices = np.concatenate([prices, pair_prices])
    set_horizons(courses, terms, relaxation.latest, MARGIN)
    tables = tables_for(courses)
    trains, events = courses.earliest.shape
    steps = tables.so_far.shape[2]
    if trains * events * steps > MOST_ENTRIES:
        return None

    whole = np.empty((trains, events, steps), np.int64)
    onward = np.empty((trains, events, 2, steps), np.int64)
    for train in range(trains):
        late = late_costs(courses, train, terms[first_term[train] : first_term[train + 1]], all_prices, tables)
        whole[train] = _at_or_after(courses, train, late.whole)
        for mode in range(2):
            onward[train, :, mode] = _at_or_after(courses, train, late.onward[:, mode])
    worth_behind, worth_from, track_worth_from = _worths(relaxation, keys, prices, steps)
    return Tariff(
        whole=whole,
        onward=onward,
        pairs=pair_rows_of(pair_rows, pair_prices, trains, events),
        worth_behind=worth_behind,
        worth_from=worth_from,
        track_worth_from=track_worth_from,
    )


def _at_or_after(courses: Courses, train: int, costs: Ints) -> Ints:
    """From the costs at each step [event, step], the least at that step or any later one."""
    events, steps = costs.shape
    least = np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]
    # A path beyond the horizons is cut back to the horizon of the place's arrival or later, and saves knock-on by that.
    earliest = courses.earliest[train, :, None]
    arrival_horizon = courses.horizon[train, ::2].repeat(2)[:, None]
    cut_back = np.clip(arrival_horizon - earliest, 0, np.arange(steps))
    beyond = np.maximum(earliest + np.arange(steps) - courses.horizon[train, :, None], 0)
    least = least[np.arange(events)[:, None], cut_back] + SCALE * courses.weight[train] * beyond
    return np.minimum(least, POSSIBLE)


def _worths(relaxation: Relaxation, keys: Ints, prices: Ints, steps: int) -> tuple[Ints, Ints, Ints]:
    """The last three tables of a tariff."""
    earliest = relaxation.courses.earliest
    trains, events = earliest.shape
    lanes = relaxation.lanes
    priced_lane, minute = lane_and_minute(keys)
    longest_lead = int(lanes.uses["before"].max(initial=0))
    minutes = int(minute.max(initial=0)) + longest_lead + 2
    # A span may begin before minute 0, so the first column is that of minute `-longest_lead`.
    price_at = np.zeros((len(lanes.capacity), longest_lead + minutes), np.int64)
    price_at[priced_lane, longest_lead + minute] = prices
    from_column = price_at[:, ::-1].cumsum(axis=1)[:, ::-1]

    def worth(lane: int, first_minute: Ints) -> Ints:
        return from_column[lane].take(longest_lead + first_minute, mode="clip")

    worth_behind = np.zeros((trains, events, 2, steps), np.int64)
    worth_from = np.zeros((events, minutes), np.int64)
    for lane in np.unique(priced_lane[priced_lane >= events // 2]):  # The lanes before these are tracks.
        uses = lanes.uses[lanes.uses["lane"] == lane]
        event = uses["enters"][0]
        span_ends = np.full((trains, 2), -FOREVER)  # A call that takes up nothing of the lane leaves all of it.
        span_ends[uses["train"], uses["mode"]] = earliest[uses["train"], event] + uses["after"]
        worth_behind[:, event] += worth(lane, span_ends[:, :, None] + np.arange(steps))
        worth_from[event] += worth(lane, np.arange(minutes) - uses["before"].max())
    return worth_behind, worth_from, np.ascontiguousarray(from_column[: events // 2, longest_lead:])


@inlined
def look_up(line: Ints, position: int) -> int:
    return line[min(position, len(line) - 1)]
