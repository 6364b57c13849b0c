"""Timing an agent without the time that it spends on compiling or loading machine code."""

import time
from collections.abc import Callable
from typing import NamedTuple

from numba.core.event import install_timer

from rail_rescheduling_env import Result

NEGLIGIBLE_LOADING = 0.02  # as a share of a run's time
MOST_ATTEMPTS = 6


class TimedResult(NamedTuple):
    result: Result
    seconds: float  # without the loading
    loading_seconds: float


def timed(run: Callable[[], Result]) -> TimedResult:
    loading: list[float] = []
    # Numba holds this lock while it compiles, and while it reads machine code from its cache.
    with install_timer("numba:compiler_lock", loading.append):
        started = time.perf_counter()
        result = run()
        elapsed = time.perf_counter() - started
    return TimedResult(result, seconds=max(elapsed - sum(loading), 0.0), loading_seconds=sum(loading))


def timed_when_loaded(run: Callable[[], Result]) -> TimedResult:
    """A search that met new compiled code lost part of its time limit to it, and so starts again."""
    for _ in range(MOST_ATTEMPTS):
        attempt = timed(run)
        if attempt.loading_seconds <= NEGLIGIBLE_LOADING * attempt.seconds:
            break
    return attempt
