"""The priced rows about two trains, as a partial schedule fills them.

A row is *open* until all of its events are scheduled. The events that are left must fit into what the scheduled ones
have left of its limit, so they may take that much off what they pay.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import inlined

from ..rows import WAITS, Rows, Terms
from ..traffic import Ints
from .partials import NOT_MOVED, Partials

ENDS = np.dtype([(name, np.int32) for name in ("one", "one_last", "other", "other_last")])


class PairRows(NamedTuple):
    price: Ints  # [row]
    limit: Ints  # [row]
    ends: NDArray[Any]  # [row], its two trains, and the last event of each that it depends on
    terms: Terms  # by train and event. A wait stands at its departure.
    first_term: Ints  # [train * events + event], and one more
    wait_reward: Ints  # [train, place], the most that a stop can earn


def pair_rows_of(rows: Rows, prices: Ints, trains: int, events: int) -> PairRows:
    """For the rows of `Swaps`: each is about two trains, in either mode."""
    terms = rows.terms.copy()
    waits = terms["kind"] == WAITS
    terms["event"] += waits
    wait_reward = np.zeros((trains, events // 2), np.int64)
    np.add.at(wait_reward, (terms["train"][waits], terms["event"][waits] // 2), prices[terms["row"][waits]])

    ends = np.zeros(len(prices), ENDS)
    ends["one"] = trains
    np.minimum.at(ends["one"], terms["row"], terms["train"])
    np.maximum.at(ends["other"], terms["row"], terms["train"])
    for role in ("one", "other"):
        own = terms[terms["train"] == ends[role][terms["row"]]]
        np.maximum.at(ends[f"{role}_last"], own["row"], own["event"])

    position = terms["train"] * events + terms["event"]
    order = np.argsort(position, kind="stable")
    return PairRows(
        price=prices,
        limit=rows.limit,
        ends=ends,
        terms=terms.take(order),
        first_term=np.searchsorted(position[order], np.arange(trains * events + 1)),
        wait_reward=wait_reward,
    )


@inlined
def fill_pair_rows(pairs: PairRows, partials: Partials, partial: int, event: int) -> None:
    """Take the mover's event, which has just been scheduled, out of the room in its rows."""
    position = partials.mover[partial] * partials.trail.shape[1] + event
    terms = pairs.terms[pairs.first_term[position] : pairs.first_term[position + 1]]
    room = partials.room[partial]
    trail = partials.trail[partial]
    next_event = partials.next_event[partial]
    for term in terms:
        if _counts(term, trail, event):
            room[term["row"]] -= term["sign"]
            partials.room_worth[partial] -= term["sign"] * pairs.price[term["row"]]
    for term in terms:
        row = term["row"]
        ends = pairs.ends[row]
        if next_event[ends["one"]] > ends["one_last"] and next_event[ends["other"]] > ends["other_last"]:
            partials.room_worth[partial] -= room[row] * pairs.price[row]
            room[row] = 0


@inlined
def _counts(term: Any, trail: NDArray[np.int32], event: int) -> bool:
    minute = trail[event] >> 1
    if term["kind"] != WAITS:
        return bool(term["first"] <= minute <= term["last"])
    # A train that arrived in an earlier move is taken to have waited long enough. That can only leave more room.
    return bool(trail[event - 1] == NOT_MOVED or minute - (trail[event - 1] >> 1) >= term["first"])
