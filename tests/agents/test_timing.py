"""Loading machine code is neither timed nor paid for out of a time limit. The clock here is a made-up one."""

from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from numba.core import event

from rail_rescheduling_agents import timing


@pytest.fixture
def search(monkeypatch):
    """A search that takes 1 s. The first time, it also compiles for 7 s."""
    clock = SimpleNamespace(now=0, runs=0)
    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    monkeypatch.setattr(event, "timer", lambda: clock.now)

    def run():
        clock.runs += 1
        is_first = clock.runs == 1
        with event.trigger_event("numba:compiler_lock") if is_first else nullcontext():
            clock.now += 7 * is_first
        clock.now += 1
        return clock.runs

    return run


def test_the_time_leaves_out_the_compiling(search):
    assert timing.timed(search) == (1, 1, 7)


def test_a_search_that_had_to_compile_starts_again(search):
    assert timing.timed_when_loaded(search) == (2, 1, 0)
