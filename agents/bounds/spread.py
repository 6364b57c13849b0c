"""A mixture seen event by event: over which minutes it spreads each one, and how long it lets each train stand."""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import inlined, kernel

from .mixture import Mixture
from .rows import LONGEST_WAIT
from .traffic import Floats, Ints


class Spread(NamedTuple):
    entries: Ints  # [train, event], the number of different minutes
    minute: Ints  # [train, event, k], in rising order
    share_by: Floats  # [train, event, k], the share at this minute or before
    share_waiting: Floats  # [train, place, minutes], the share that stands at least so long. The last entry is 0.


def spread_of(mixture: Mixture) -> Spread:
    trains, slots, events = mixture.times.shape
    spread = Spread(
        entries=np.zeros((trains, events), np.int64),
        minute=np.empty((trains, events, slots), np.int64),
        share_by=np.empty((trains, events, slots)),
        share_waiting=np.zeros((trains, events // 2, LONGEST_WAIT + 2)),
    )
    _fill_spread(mixture, spread)
    return spread


@kernel
def _fill_spread(mixture: Mixture, spread: Spread) -> None:
    trains, slots, events = mixture.times.shape
    for train in range(trains):
        for slot in range(slots):
            share = mixture.share[train, slot]
            if share <= 0:
                continue
            times = mixture.times[train, slot]
            for event in range(events):
                _insert(spread, train, event, times[event], share)
            for place in range(events // 2):
                for wait in range(min(times[2 * place + 1] - times[2 * place], LONGEST_WAIT) + 1):
                    spread.share_waiting[train, place, wait] += share
        for event in range(events):
            for k in range(1, spread.entries[train, event]):
                spread.share_by[train, event, k] += spread.share_by[train, event, k - 1]


@inlined
def _insert(spread: Spread, train: int, event: int, minute: int, share: float) -> None:
    """Add a share at a minute. Until they are added up, the entries of `share_by` are those of single minutes."""
    minutes = spread.minute[train, event]
    shares = spread.share_by[train, event]
    count = spread.entries[train, event]
    position = 0
    while position < count and minutes[position] < minute:
        position += 1
    if position < count and minutes[position] == minute:
        shares[position] += share
        return
    for k in range(count, position, -1):
        minutes[k] = minutes[k - 1]
        shares[k] = shares[k - 1]
    minutes[position] = minute
    shares[position] = share
    spread.entries[train, event] += 1


@inlined
def share_before(spread: Spread, train: int, event: int, minute: int) -> float:
    for k in range(spread.entries[train, event] - 1, -1, -1):
        if spread.minute[train, event, k] < minute:
            return spread.share_by[train, event, k]
    return 0.0


@inlined
def too_soon(spread: Spread, one: tuple[int, int], other: tuple[int, int], gap: int) -> tuple[float, int]:
    """The share in which the event `one` must be too soon to follow `other` by `gap`, and the minute that shows it.

    Each is a train and an event. The share is that of `one` before the minute plus `gap`, less that of `other` before
    the minute.
    """
    best = 0.0
    best_minute = 0
    other_before = 0.0
    for k in range(spread.entries[other]):
        minute = spread.minute[other][k]
        share = share_before(spread, one[0], one[1], minute + gap) - other_before
        if share > best:
            best = share
            best_minute = minute
        other_before = spread.share_by[other][k]
    return best, best_minute
