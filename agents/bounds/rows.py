"""Inequalities that every schedule obeys, in one form.

A *term* is 1 if one event of one train falls within a span of minutes, and else 0. A *row* says that a sum of terms,
each with a sign, is at most a limit.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rail_rescheduling_env.core.compiled_interface import inlined

from .traffic import FOREVER, Flags, Ints

# How a train calls at a place: its *mode*. A term counts one of the two modes, or either.
PASSES = 0
STOPS = 1
EITHER = 2
# One more kind of term is 1 if the train stands for at least `first` minutes after `event`, whenever that is. Its sign
# is always -1, and its minutes are from 1 to LONGEST_WAIT.
WAITS = 3
LONGEST_WAIT = 30

TERM = np.dtype([(name, np.int32) for name in ("row", "train", "event", "kind", "first", "last", "sign")])
Terms = NDArray[Any]


class Rows(NamedTuple):
    key: Ints  # [row], what the row is about: a row that is found again keeps its price
    limit: Ints  # [row]
    terms: Terms

    def only(self, kept: Flags) -> "Rows":
        """The rows that are marked, numbered afresh."""
        terms = self.terms.compress(kept[self.terms["row"]])
        terms["row"] = (kept.cumsum() - 1)[terms["row"]]
        return Rows(self.key[kept], self.limit[kept], terms)

    def by_train(self, trains: int) -> tuple[Terms, Ints]:
        """The terms sorted by train and then by row, and where those of each train begin [train + 1]."""
        rank = self.terms["train"] * np.int64(len(self.key)) + self.terms["row"]
        terms = self.terms.take(np.argsort(rank, kind="stable"))
        return terms, np.searchsorted(terms["train"], np.arange(trains + 1))


NO_ROWS = Rows(key=np.zeros(0, np.int64), limit=np.zeros(0, np.int64), terms=np.zeros(0, TERM))


def terms_of(
    row: Ints,
    train: ArrayLike,
    event: ArrayLike,
    *,
    kind: ArrayLike = EITHER,
    first: ArrayLike = -FOREVER,
    last: ArrayLike = FOREVER,
    sign: int = 1,
) -> Terms:
    """One term for each entry of `row`. Its span has both `first` and `last` in it."""
    terms = np.empty(len(row), TERM)
    terms["row"] = row
    terms["train"] = train
    terms["event"] = event
    terms["kind"] = kind
    terms["first"] = first
    terms["last"] = last
    terms["sign"] = sign
    return terms


def concatenated(parts: Sequence[Terms]) -> Terms:
    # NumPy joins records field by field, which is many times slower than joining their bytes.
    return np.concatenate([part.view(np.int32) for part in parts]).view(TERM)


def joined(parts: Sequence[Rows]) -> Rows:
    """All the rows of `parts`, in that order."""
    terms = concatenated([part.terms for part in parts])
    sizes = np.array([len(part.key) for part in parts])
    terms["row"] += np.repeat(sizes.cumsum() - sizes, [len(part.terms) for part in parts])
    keys = np.concatenate([part.key for part in parts])
    limits = np.concatenate([part.limit for part in parts])
    return Rows(keys, limits, terms)


def keys_of(kind: str, *numbers: Ints) -> Ints:
    """A negative hash for each row, where a lane's keys are positive.

    Should two rows share one, the bound loses a row and stays true.
    """
    keys = np.full(len(numbers[0]), int.from_bytes(kind.encode()[:7]), np.int64)
    for number in numbers:
        keys = (keys ^ (keys >> 29)) * 6364136223846793005 + number
    return keys | np.int64(-(2**63))


@inlined
def counts(term: Any, times: Ints, stops: Flags) -> bool:
    """Whether a term is 1 for a train with these times [event] and stops [place]."""
    event = term["event"]
    if term["kind"] == WAITS:
        return bool(times[event + 1] - times[event] >= term["first"])
    if not term["first"] <= times[event] <= term["last"]:
        return False
    return bool(term["kind"] == EITHER or term["kind"] == stops[event // 2])
