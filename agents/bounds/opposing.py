"""Rows that tie the two directions together: turnarounds (rule 13) and single-line working (rule 14)."""

import numpy as np

from .mixture import Mixture
from .rows import Rows, concatenated, keys_of, terms_of
from .traffic import FOREVER, Floats, Ints, SingleLine, Traffic


def early_turnarounds(traffic: Traffic, mixture: Mixture, tolerance: float) -> Rows:
    """Each row says: if a train starts before a minute plus its turnaround, its stock arrives before that minute."""
    giver, taker, minutes = np.array(traffic.turnarounds, np.int64).reshape(-1, 3).T
    last_arrival = 2 * traffic.last_place[giver]
    first_arrival = 2 * traffic.first_place[taker]
    arrives = mixture.times[giver, :, last_arrival]  # [turnaround, slot]
    needs_stock = mixture.times[taker, :, first_arrival] - minutes[:, None]
    needed = _share_within(needs_stock, mixture.share[taker], -FOREVER, arrives - 1)
    arrived = _share_within(arrives, mixture.share[giver], -FOREVER, arrives - 1)
    broken, slot = np.nonzero((needed - arrived > tolerance) & (mixture.share[giver] > 0))

    row = np.arange(len(broken))
    minute = arrives[broken, slot]
    starts = terms_of(row, taker[broken], first_arrival[broken], last=minute + minutes[broken] - 1)
    has_stock = terms_of(row, giver[broken], last_arrival[broken], last=minute - 1, sign=-1)
    keys = keys_of("stock", taker[broken], minute)
    return Rows(key=keys, limit=np.zeros_like(row), terms=concatenated([starts, has_stock]))


def head_on_meetings(traffic: Traffic, line: SingleLine, mixture: Mixture, tolerance: float) -> Rows:
    """Each row has a span of departures for a train that crosses over, and one for an opposing train.

    Each span ends before the other train, had it left at the start of its own span, could have cleared the section. So
    at most one of the two trains leaves in its span.
    """
    crossing = _trains_near(traffic, line, line.place, mixture)
    opposing = _trains_near(traffic, line, line.opposite, mixture)
    one = crossing.repeat(len(opposing))
    other = np.tile(opposing, len(crossing))
    leaves = mixture.times[one, :, 2 * line.place + 1]  # [pair, slot]
    other_leaves = mixture.times[other, :, 2 * line.opposite + 1]

    # Any departure of a train may start its span, and so sets the end of the other's.
    first = np.maximum(leaves, line.start)
    other_last = first + _minutes_to_clear(traffic, line, line.place)[one, None] - 1
    other_first = other_leaves
    last = other_first + _minutes_to_clear(traffic, line, line.opposite)[other, None] - 1
    last = np.minimum(last, line.end - 1)
    by_start = _share_within(leaves, mixture.share[one], first, FOREVER)
    by_start += _share_within(other_leaves, mixture.share[other], -FOREVER, other_last)
    by_other_start = _share_within(other_leaves, mixture.share[other], other_first, FOREVER)
    by_other_start += _share_within(leaves, mixture.share[one], -FOREVER, last)
    # The share in a span is at least that from its start on, plus that up to its end, less 1.
    pair = np.flatnonzero(by_start.max(axis=1) + by_other_start.max(axis=1) - 2 > 1 + tolerance)
    slot = by_start[pair].argmax(axis=1)
    other_slot = by_other_start[pair].argmax(axis=1)

    row = np.arange(len(pair))
    span = {"first": first[pair, slot], "last": last[pair, other_slot]}
    other_span = {"first": other_first[pair, other_slot], "last": other_last[pair, slot]}
    crosses = terms_of(row, one[pair], 2 * line.place + 1, first=span["first"], last=span["last"])
    opposes = terms_of(row, other[pair], 2 * line.opposite + 1, first=other_span["first"], last=other_span["last"])
    keys = keys_of("meeting", one[pair], other[pair], *span.values(), *other_span.values())
    return Rows(key=keys, limit=np.ones_like(row), terms=concatenated([crosses, opposes]))


def _trains_near(traffic: Traffic, line: SingleLine, place: int, mixture: Mixture) -> Ints:
    """The trains that enter the section from `place`, and that the mixture has there at about the window's time."""
    both_runs = (
        _minutes_to_clear(traffic, line, line.place).max() + _minutes_to_clear(traffic, line, line.opposite).max()
    )
    leaves = mixture.times[:, :, 2 * place + 1]
    near = (line.start - both_runs < leaves) & (leaves < line.end + both_runs) & (mixture.share > 0)
    return np.flatnonzero(traffic.present[:, place] & traffic.present[:, place + 1] & near.any(axis=1))


def _minutes_to_clear(traffic: Traffic, line: SingleLine, place: int) -> Ints:
    """[train], the least from its departure until a train may leave the other end."""
    starts = traffic.start_supplement * traffic.must_stop[:, place]
    stops = traffic.stop_supplement * traffic.must_stop[:, place + 1]
    return traffic.run[:, place] + starts + stops + line.headway


def _share_within(times: Ints, share: Floats, first: Ints | int, last: Ints | int) -> Floats:
    """[n, span], the share of `times` [n, slot] in each span from `first` to `last` [n, span]."""
    slots = times[:, None, :]
    within = (np.expand_dims(first, -1) <= slots) & (slots <= np.expand_dims(last, -1))
    return (within * share[:, None, :]).sum(axis=2)
