"""The best bound that is known for a traffic, raised in turns."""

import math
import time

import numpy as np

from .relaxation import Relaxation
from .traffic import Flags, Ints, Traffic
from .windows import windows_within


class QueueBound:
    """A lower bound on the knock-on of some trains. It is true whenever `improve` returns."""

    def __init__(self, traffic: Traffic) -> None:
        self._relaxation = Relaxation(traffic)

    @property
    def lower_bound(self) -> int:
        return self._relaxation.lower_bound

    @property
    def stalled(self) -> bool:
        """Whether more rounds will not help."""
        return self._relaxation.stalled

    def improve(self, to_beat: int, deadline: float = math.inf, rounds: float = math.inf) -> None:
        """Raise the bound until it reaches `to_beat` or stalls, for `rounds` rounds, or until `deadline`.

        The deadline is a reading of `time.perf_counter`. Unless it ends the call, the result is the same on every run.
        """
        while rounds > 0 and self.lower_bound < to_beat and not self.stalled and time.perf_counter() < deadline:
            rounds -= 1
            self._relaxation.run_round(deadline)

    def wish(self) -> tuple[Ints, Flags]:
        """Times [train, event] and stops [train, place]. They need not be valid, but their order may be good."""
        mixture = self._relaxation.mixture
        times = np.einsum("ts,tse->te", mixture.share, mixture.times)
        stopping = np.einsum("ts,tsp->tp", mixture.share, mixture.stops)
        return times.round().astype(np.int64), stopping > 0.5

    def windows(self, knock_on: int) -> tuple[Ints, Ints]:
        """The earliest and latest minutes [train, event] of every schedule whose knock-on is at most `knock_on`."""
        return windows_within(self._relaxation, knock_on)
