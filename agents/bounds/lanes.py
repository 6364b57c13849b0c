"""Rows for headways and tracks (rules 4 to 6, and 9).

A *lane* is something that holds only so many trains in each minute: the way into a station, the way out, or its tracks.
Each call takes up a span of minutes in it. A lane has one row for each minute.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rail_rescheduling_env.core.compiled_interface import kernel

from .mixture import Mixture
from .rows import STOPS, Rows, Terms, concatenated, terms_of
from .traffic import FOREVER, Floats, Ints, Traffic

# A train that calls in `mode` is in `lane` from `before` minutes before the event `enters`, until `after` minutes after
# the event `leaves`. That last minute is free again.
USE = np.dtype([(name, np.int64) for name in ("lane", "train", "mode", "enters", "before", "leaves", "after")])
LONGEST_GAP = 1000  # minutes: longer than any headway
LONGEST_SPILL = 120  # minutes after the last event of a mixture
LONGEST_SLIDE = 4  # minutes by which the spans of stops are moved against those of passes


class LaneSet(NamedTuple):
    """The first lanes are those of `Traffic.track_sets`. Each other belongs to one event, and holds one train."""

    capacity: Ints  # [lane]
    uses: NDArray[Any]


def key_of(lane: Ints, minute: Ints | int) -> Ints:
    """The key of a lane's row. The keys form one axis of minutes that runs through all lanes in turn."""
    return lane * FOREVER + FOREVER // 2 + minute


def lane_and_minute(key: Ints) -> tuple[Ints, Ints]:
    return key // FOREVER, key % FOREVER - FOREVER // 2


def lanes_of(traffic: Traffic) -> LaneSet:
    capacities: list[int] = []
    uses = [np.zeros(0, USE)]
    for track_set in traffic.track_sets:
        for place in track_set.places:
            trains = np.flatnonzero(traffic.present[:, place] & traffic.may_stop[:, place])
            standing = _uses(len(capacities), trains, STOPS, 2 * place, before=0, after=traffic.track_clearance)
            standing["leaves"] += 1
            uses.append(standing)
        capacities.append(track_set.tracks)
    for event in range(traffic.earliest.shape[1]):
        place = event // 2
        may_call = np.stack([~traffic.must_stop[:, place], traffic.may_stop[:, place]])
        modes, trains = np.nonzero(may_call & traffic.present[:, place])
        if traffic.present[:, place].sum() < 2:
            continue
        for before, after in _spans(_gaps(traffic, event, trains, modes), modes):
            uses.append(_uses(len(capacities), trains, modes, event, before, after)[before + after > 0])
            capacities.append(1)
    return LaneSet(capacity=np.array(capacities, np.int64), uses=np.concatenate(uses))


def _uses(lane: int, trains: Ints, mode: ArrayLike, event: int, before: ArrayLike, after: ArrayLike) -> NDArray[Any]:
    uses = np.empty(len(trains), USE)
    uses["lane"] = lane
    uses["train"] = trains
    uses["mode"] = mode
    uses["enters"] = event
    uses["before"] = before
    uses["leaves"] = event
    uses["after"] = after
    return uses


def _gaps(traffic: Traffic, event: int, trains: Ints, modes: Ints) -> Ints:
    """[leader, follower], the least gap at an event between two calls, given whether each of them stops."""
    place = event // 2
    pairs = np.ix_(trains, trains)
    stops = modes == STOPS
    dwell = traffic.dwell[trains, place] * stops
    arrival = traffic.headway[2 * place][pairs].astype(np.int64)
    departure = traffic.headway[2 * place + 1][pairs].astype(np.int64)
    overtaking = traffic.overtaking_headway[event][pairs]
    may_overtake = traffic.may_overtake[place][pairs]
    if event == 2 * place:
        # A follower that passes does so after the leader has left, or overtakes it.
        standing = dwell[:, None]
        gaps = np.maximum(arrival, standing + departure)
        gaps = np.where(stops[:, None] & may_overtake.T, np.minimum(gaps, overtaking), gaps)
        gaps = np.where(stops, arrival, gaps)
    else:
        # A leader that passes does so before the follower comes, or overtakes it.
        standing = dwell[None, :]
        gaps = np.maximum(departure, arrival + standing)
        gaps = np.where(stops & may_overtake, np.minimum(gaps, overtaking), gaps)
        gaps = np.where(stops[:, None], departure, gaps)
    if any(place in track_set.places and track_set.tracks == 1 for track_set in traffic.track_sets):
        gaps = np.where(stops[:, None] & stops, np.maximum(gaps, standing + traffic.track_clearance), gaps)
    gaps[trains[:, None] == trains] = LONGEST_GAP  # A train calls in one mode only.
    return np.minimum(gaps, LONGEST_GAP)


def _spans(gaps: Ints, modes: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Ways to choose `before` and `after` for each call.

    A leader's `after` plus a follower's `before` is never more than their gap. So two calls whose spans overlap are too
    close, in either order.
    """
    stops = modes == STOPS
    typical = int(np.median(gaps.min(axis=1)))
    seen = set()
    for slide in _slides(gaps, stops):
        # A pair with a short planned gap (rule 6) shortens the span of its leader, or else that of its follower.
        shortest = (gaps - slide * stops).min(axis=1)
        for wished in (shortest, np.maximum(shortest, typical - slide * stops)):
            before = (gaps - wished[:, None]).min(axis=0)
            after = (gaps - before).min(axis=1)  # Whatever went before, this line makes the spans true.
            choice = before.tobytes(), after.tobytes()
            if before.max() + after.max() < LONGEST_GAP // 2 and choice not in seen:
                seen.add(choice)
                yield before, after


def _slides(gaps: Ints, stops: NDArray[np.bool_]) -> range:
    """Where stops and passes keep longer gaps to each other than among themselves, the spans of stops can slide."""
    if stops.all() or not stops.any():
        return range(1)
    usual = np.median(gaps[stops][:, stops].min(axis=1))
    sooner = np.median(gaps[~stops][:, stops].min(axis=0)) - usual
    later = np.median(gaps[stops][:, ~stops].min(axis=1)) - usual
    return range(-int(np.clip(later, 0, LONGEST_SLIDE)), int(np.clip(sooner, 0, LONGEST_SLIDE)) + 1)


def crowded_minutes(lanes: LaneSet, mixture: Mixture, tolerance: float) -> Ints:
    """The keys of the rows that a mixture breaks, and of those that its queues would spill into, in rising order."""
    uses = lanes.uses
    first = -int(uses["before"].max(initial=0))
    end = int(mixture.times.max() + uses["after"].max(initial=0)) + LONGEST_SPILL
    rise = np.zeros((len(lanes.capacity), end - first))
    _add_loads(uses, mixture, first, rise)
    excess = rise.cumsum(axis=1) - lanes.capacity[:, None]
    # What does not fit into a minute queues for the next.
    total_excess = (excess - tolerance).cumsum(axis=1)
    queue = total_excess - np.minimum.accumulate(np.minimum(total_excess, 0), axis=1)
    lane, column = np.nonzero(queue > 0)
    return key_of(lane, first + column)


@kernel
def _add_loads(uses: NDArray[Any], mixture: Mixture, first: int, rise: Floats) -> None:
    """`rise` [lane, minute - first] is by how much the load is higher than a minute before."""
    for use in uses:
        train = use["train"]
        for slot in range(mixture.share.shape[1]):
            share = mixture.share[train, slot]
            if share > 0 and mixture.stops[train, slot, use["enters"] // 2] == use["mode"]:
                rise[use["lane"], mixture.times[train, slot, use["enters"]] - use["before"] - first] += share
                rise[use["lane"], mixture.times[train, slot, use["leaves"]] + use["after"] - first] -= share


def lane_rows(lanes: LaneSet, keys: Ints, earliest: Ints, reach: Ints) -> Rows:
    """The rows with these rising keys.

    A row has terms only for the trains that can be there between their `earliest` and their `reach` [train, event].
    """
    uses = lanes.uses
    first = np.searchsorted(keys, key_of(uses["lane"], earliest[uses["train"], uses["enters"]] - uses["before"]))
    end = np.searchsorted(keys, key_of(uses["lane"], reach[uses["train"], uses["leaves"]] + uses["after"]))
    count = np.maximum(end - first, 0)
    row = np.arange(count.sum()) + np.repeat(first + count - count.cumsum(), count)
    lane, minute = lane_and_minute(keys)
    return Rows(key=keys, limit=lanes.capacity[lane], terms=_terms(row, uses.repeat(count), minute[row]))


def _terms(row: Ints, uses: NDArray[Any], minute: Ints) -> Terms:
    """A train is in a lane at a minute if it has entered by then, and has not left."""
    entered_by = minute + uses["before"]
    left_by = minute - uses["after"]
    one_event = uses["enters"] == uses["leaves"]
    first = np.where(one_event, left_by + 1, -FOREVER)
    entered = terms_of(row, uses["train"], uses["enters"], kind=uses["mode"], first=first, last=entered_by)
    left = terms_of(row, uses["train"], uses["leaves"], kind=uses["mode"], last=left_by, sign=-1)
    return concatenated([entered, left.compress(~one_event)])
