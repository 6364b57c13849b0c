"""What a bound is told about a scenario: plain arrays, which already hold the figures of the rules.

A *place* is a station in one direction. A train calls at consecutive places, in rising order. Event `2 * place` is the
arrival there, and `2 * place + 1` the departure.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Gaps = NDArray[np.int16]

FOREVER = 2**30  # a minute after all others
BLOCKED = -1  # in place of a running time, for a minute at which no train may leave


class TrackSet(NamedTuple):
    """The stops at `places`, which are one station, have only this many `tracks` between them (rule 9)."""

    places: tuple[int, ...]
    tracks: int


class DisruptedSection(NamedTuple):
    """The section that begins at `place`, from the first minute to the last at which rule 11 or 12 applies.

    Of two departures that are not blocked, the later must not be able to arrive sooner.
    """

    place: int
    start: int
    run: Ints  # [train, departure - start], the least minutes without supplements, or BLOCKED


class Turnaround(NamedTuple):
    """The first arrival of `taker` is at least `minutes` after the last arrival of `giver` (rule 13)."""

    giver: int
    taker: int
    minutes: int


class SingleLine(NamedTuple):
    """Trains that leave `place` from `start` until before `end` share a track with those from `opposite` (rule 14)."""

    place: int
    opposite: int
    start: int
    end: int
    headway: int


@dataclass(frozen=True)
class Traffic:
    """Some or all trains of a scenario. Their *knock-on* is the sum of `weight * (minute - earliest)` over all events.

    Entries for a place at which a train does not call are ignored, and so are those of a train paired with itself.
    """

    weight: Ints  # [train]
    present: Flags  # [train, place]
    earliest: Ints  # [train, event]
    latest: Ints  # [train, event], FOREVER or more if there is no limit
    must_stop: Flags  # [train, place]
    may_stop: Flags  # [train, place]
    dwell: Ints  # [train, place], the least if it stops
    stop_cost: Ints  # [train, place], the least that a stop adds to Z2
    run: Ints  # [train, place], the least to the next place, without supplements
    start_supplement: int
    stop_supplement: int
    track_clearance: int
    headway: Gaps  # [event, leader, follower], at least 1
    # As `headway`, for an arrival where the follower passes the standing leader, and for a departure where the leader
    # has overtaken the follower.
    overtaking_headway: Gaps
    may_arrive_first: Flags  # [place, one, other], False only where rule 8 fixes the order in which two trains enter
    may_overtake: Flags  # [place, one, other]
    track_sets: tuple[TrackSet, ...]
    disrupted_sections: tuple[DisruptedSection, ...] = ()  # at most one for a place
    turnarounds: tuple[Turnaround, ...] = ()
    single_lines: tuple[SingleLine, ...] = ()

    @cached_property
    def has_event(self) -> Flags:
        """[train, event]"""
        return self.present.repeat(2, axis=1)

    @cached_property
    def first_place(self) -> Ints:
        """[train]"""
        return self.present.argmax(axis=1)

    @cached_property
    def last_place(self) -> Ints:
        """[train]"""
        return self.first_place + self.present.sum(axis=1) - 1
