"""The time that a search has, and the scores that it compares."""

import math
import time

Objectives = tuple[int, int]  # Z1, then Z2

WORST: Objectives = (2**62, 2**62)


class Budget:
    """A time limit that starts to run now. None is no limit."""

    def __init__(self, seconds: float | None) -> None:
        self.limited = seconds is not None
        self._seconds = math.inf if seconds is None else seconds
        self._started = time.perf_counter()

    def spent(self, share: float = 1.0) -> bool:
        return self.limited and time.perf_counter() - self._started >= share * self._seconds
