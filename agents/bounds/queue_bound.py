"""The best bound that is known for a traffic, raised in rounds."""

import math
import time
from functools import cached_property

import numpy as np

from .directions import OneWay, one_way_parts
from .one_way_bound import OneWayBound
from .relaxation import Relaxation
from .traffic import Flags, Ints, Traffic
from .windows import windows_within

MOST_TRAINS_TO_ORDER = 64  # in one direction


class QueueBound:
    """A lower bound on the knock-on of some trains. It is true whenever `improve` returns.

    The first rounds look for prices. Once those have stalled, the rounds go to the search over orders of trains.
    """

    def __init__(self, traffic: Traffic) -> None:
        self._relaxation = Relaxation(traffic)

    @property
    def lower_bound(self) -> int:
        return max(self._relaxation.lower_bound, self._sum_of_directions())

    @property
    def stalled(self) -> bool:
        """Whether more rounds will not help."""
        return self._relaxation.stalled and all(bound.ended for _, bound in self._directions())

    def improve(self, to_beat: int, deadline: float = math.inf, rounds: float = math.inf) -> None:
        """Raise the bound until it reaches `to_beat` or stalls, for `rounds` rounds, or until `deadline`.

        The deadline is a reading of `time.perf_counter`. Unless it ends the call, the result is the same on every run.
        """
        while rounds > 0 and self.lower_bound < to_beat and not self.stalled and time.perf_counter() < deadline:
            rounds -= 1
            if not self._relaxation.stalled:
                self._relaxation.run_round(deadline)
            for _, bound in self._directions():
                others = self._sum_of_directions() - bound.lower_bound
                if not bound.ended:
                    bound.run_round(to_beat - others, deadline)

    def least_stop_cost(self, knock_on: int, deadline: float = math.inf) -> int:
        """A lower bound on Z2 for the schedules with at most this knock-on. It is 0 if the search cannot tell."""
        self.improve(knock_on + 1, deadline)
        costs = [bound.least_stop_cost for _, bound in self._directions()]
        # Only if the directions' least knock-ons add up to all of it must each direction have its least.
        if None in costs or self._sum_of_directions() != knock_on:
            return 0
        return sum(cost or 0 for cost in costs)

    def wish(self) -> tuple[Ints, Flags]:
        """Times [train, event] and stops [train, place]. They need not be valid, but their order may be good.

        For a direction whose search has found a schedule, they are those of that schedule.
        """
        mixture = self._relaxation.mixture
        times = np.einsum("ts,tse->te", mixture.share, mixture.times).round().astype(np.int64)
        stops = np.einsum("ts,tsp->tp", mixture.share, mixture.stops) > 0.5
        for part, bound in self._directions():
            if bound.best is not None:
                events = slice(2 * part.places.start, 2 * part.places.stop)
                times[part.trains, events], stops[part.trains, part.places] = bound.best
        return times, stops

    def windows(self, knock_on: int) -> tuple[Ints, Ints]:
        """The earliest and latest minutes [train, event] of every schedule whose knock-on is at most `knock_on`."""
        return windows_within(self._relaxation, knock_on)

    def _sum_of_directions(self) -> int:
        return sum(bound.lower_bound for _, bound in self._directions())

    def _directions(self) -> list[tuple[OneWay, OneWayBound]]:
        """Those that are being searched."""
        if not self._relaxation.stalled:
            return []
        return self._one_way_bounds

    @cached_property
    def _one_way_bounds(self) -> list[tuple[OneWay, OneWayBound]]:
        parts = list(one_way_parts(self._relaxation.traffic))
        if any(len(part.trains) > MOST_TRAINS_TO_ORDER for part in parts):
            return []
        return [(part, OneWayBound(part.traffic, self._relaxation)) for part in parts]
