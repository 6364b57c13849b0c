"""Rows for the order of two trains (rules 7 and 8).

If one train has an event before minute `m` plus a headway, and the other not before `m`, then the first *leads* there:
it is too early to follow. A train that leads stays ahead, unless it stands for long enough to be overtaken at a station
where the other may overtake it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import inlined, kernel

from .courses import Courses
from .rows import LONGEST_WAIT, WAITS, Rows, Terms, concatenated, keys_of, terms_of
from .spread import Spread, too_soon
from .traffic import FOREVER, Flags, Gaps, Ints, Traffic

KNOWN = -FOREVER  # in place of the minute that shows a lead, if the train is known to be ahead
NEVER_OVERTAKEN = LONGEST_WAIT + 1

# `leader` leads at `event`, and yet `follower` leads at `later_event`.
_NUMBERS = ("leader", "follower", "event", "minute", "later_event", "later_minute")
SWAP = np.dtype([*((name, np.int64) for name in _NUMBERS), ("excess", np.float64)])


def waits_to_be_overtaken(traffic: Traffic) -> Gaps:
    """[place, leader, follower], minutes that the leader must stand for the follower to overtake it."""
    waits = np.empty_like(traffic.headway[::2])
    for place in range(len(waits)):
        until_it_leaves = traffic.headway[2 * place] + traffic.dwell[:, place]
        if_it_may_pass = np.minimum(until_it_leaves, traffic.overtaking_headway[2 * place])
        until_it_leaves = np.where(traffic.must_stop[:, place], until_it_leaves, if_it_may_pass)
        wait = np.minimum(until_it_leaves + traffic.overtaking_headway[2 * place + 1].T, LONGEST_WAIT)
        allowed = traffic.may_overtake[place].T & traffic.may_stop[:, place, None]
        waits[place] = np.where(allowed, wait, NEVER_OVERTAKEN)
    return waits


class Swaps:
    """Finds the pairs that change their order in a mixture without the wait that it takes."""

    def __init__(self, traffic: Traffic, courses: Courses, ahead: Flags) -> None:
        self._headway = traffic.headway
        self._courses = courses
        self._ahead = ahead
        self._waits = waits_to_be_overtaken(traffic)

    def broken_rows(self, spread: Spread, tolerance: float) -> Rows:
        """Each says: the first lead, plus the second, less the leader's waits in between, is at most 1."""
        worst = np.zeros((2, *self._courses.earliest.shape), SWAP)
        _find_swaps(self._courses, spread, self._headway, self._waits, self._ahead, worst)
        swaps = worst[worst["excess"] > tolerance]
        row = np.arange(len(swaps))
        leader = swaps["leader"]
        follower = swaps["follower"]
        shown = swaps["minute"] != KNOWN  # A known lead is always 1, and moves into the limit.
        parts = [
            self._lead_terms(row[shown], leader[shown], follower[shown], swaps["event"][shown], swaps["minute"][shown]),
            self._lead_terms(row, follower, leader, swaps["later_event"], swaps["later_minute"]),
            self._wait_terms(swaps),
        ]
        keys = keys_of("swap", *(swaps[name] for name in _NUMBERS))
        return Rows(key=keys, limit=shown.astype(np.int64), terms=concatenated(parts))

    def _lead_terms(self, row: Ints, one: Ints, other: Ints, event: Ints, minute: Ints) -> Terms:
        """Terms that add up to 1 only if `one` leads `other`, and never to more."""
        too_early_to_follow = terms_of(row, one, event, last=minute + self._headway[event, other, one] - 1)
        other_has_gone = terms_of(row, other, event, last=minute - 1, sign=-1)
        return concatenated([too_early_to_follow, other_has_gone])

    def _wait_terms(self, swaps: NDArray[Any]) -> Terms:
        arrivals = 2 * np.arange(len(self._waits))
        between = (swaps["event"][:, None] <= arrivals) & (arrivals < swaps["later_event"][:, None])
        waits = self._waits[:, swaps["leader"], swaps["follower"]].T
        row, place = np.nonzero(between & (waits != NEVER_OVERTAKEN))
        return terms_of(row, swaps["leader"][row], 2 * place, kind=WAITS, first=waits[row, place], sign=-1)


@kernel
def _find_swaps(
    courses: Courses, spread: Spread, headway: Gaps, waits: Gaps, ahead: Flags, worst: NDArray[Any]
) -> None:
    """Keep in `worst` [role, train, event] the worst swap that each train is in, as leader and as follower."""
    for leader in range(len(courses.weight)):
        for follower in range(len(courses.weight)):
            first = 2 * max(courses.first_place[leader], courses.first_place[follower])
            last = 2 * min(courses.last_place[leader], courses.last_place[follower]) + 1
            if leader == follower or not _ever_too_soon(spread, headway, follower, leader, first, last):
                continue
            lead = 0.0  # the share in which the leader is ahead and has not waited since
            lead_event = 0
            lead_minute = 0
            for event in range(first, last + 1):
                if event % 2 == 1:
                    lead -= spread.share_waiting[leader, event // 2, waits[event // 2, leader, follower]]
                share = 1.0
                minute = KNOWN
                if not ahead[event, leader, follower]:
                    gap = headway[event, follower, leader]
                    share, minute = too_soon(spread, (leader, event), (follower, event), gap)
                if share >= lead - 1e-9:  # Among equals the latest, which makes the shortest row.
                    lead = share
                    lead_event = event
                    lead_minute = minute
                if lead <= 0:
                    continue
                share, minute = too_soon(spread, (follower, event), (leader, event), headway[event, leader, follower])
                for role, train in enumerate((leader, follower)):
                    swap = worst[role, train, event]
                    if lead + share - 1 > swap["excess"]:
                        swap["excess"] = lead + share - 1
                        swap["leader"] = leader
                        swap["follower"] = follower
                        swap["event"] = lead_event
                        swap["minute"] = lead_minute
                        swap["later_event"] = event
                        swap["later_minute"] = minute


@inlined
def _ever_too_soon(spread: Spread, headway: Gaps, follower: int, leader: int, first: int, last: int) -> bool:
    """A quick test that most pairs fail."""
    for event in range(first, last + 1):
        leader_latest = spread.minute[leader, event, spread.entries[leader, event] - 1]
        if spread.minute[follower, event, 0] < leader_latest + headway[event, leader, follower]:
            return True
    return False
