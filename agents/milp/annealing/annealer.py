"""Simulated annealing: keep every move that helps, and fewer and fewer of those that do not."""

import math
import time
from itertools import cycle
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import below, kernel, uniform
from rail_rescheduling_env.core.python_interface import new_stream

from ...bounds.traffic import Traffic
from ..problem import Flags, Ints, Timing
from .clashes import clashing_minutes
from .moves import make_move
from .orders import Limits, Orders, Stretch, copy_of, copy_stretch, limits_of, orders_of, timing_of
from .retiming import IMPOSSIBLE, MINUTE_COST, retime

BATCH = 1000  # moves at one temperature

# No one setting suits every scenario, so the runs take these in turn. A temperature of 1 is what it costs to make an
# average train one minute later at every event.
FIRST_TEMPERATURES = (2.0, 0.5, 4.0, 1.0)
PATIENCES = (4, 60, 12, 1, 60)  # minutes
LAST_TEMPERATURE = 0.05
LEAST_FIRST_TEMPERATURE = 0.3
MOVES_PER_DEGREE = 60  # for each late event: a hotter start needs more moves to undo its harm


class Workspace(NamedTuple):
    """A move is made in `trial`. Then what has `changed` is copied to `kept`, or back from it."""

    kept: Orders
    trial: Orders
    changed: Stretch
    stale: Stretch


class Annealer:
    def __init__(self, traffic: Traffic, seed: int) -> None:
        self._traffic = traffic
        self._limits = limits_of(traffic)
        self._stream = new_stream(seed)
        self._degree = MINUTE_COST * float((traffic.weight * traffic.has_event.sum(axis=1)).mean())
        self._first_temperatures = cycle(FIRST_TEMPERATURES)
        self._patiences = cycle(PATIENCES)

    def anneal(self, start: Timing, focus: Flags, moves: int, deadline: float) -> Timing:
        """Heat a valid schedule and cool it down, over `moves` moves or by `deadline`, whichever is sooner.

        `focus` [train] says round which trains to make the moves.
        """
        limits = self._limits._replace(usual_patience=next(self._patiences))
        kept = orders_of(self._traffic, start, limits.usual_patience)
        changed = Stretch(start=np.zeros_like(limits.calling), end=limits.calling.copy())
        stale = Stretch(start=np.zeros_like(limits.calling), end=np.zeros_like(limits.calling))
        space = Workspace(kept=kept, trial=copy_of(kept), changed=changed, stale=stale)
        if _retime_all(limits, space) == IMPOSSIBLE:
            return start

        affordable = moves / MOVES_PER_DEGREE / max(1, len(self._late_events(kept, focus)))
        first_temperature = min(next(self._first_temperatures), max(affordable, LEAST_FIRST_TEMPERATURE))
        started = time.perf_counter()
        seconds = max(deadline - started, 1e-9)
        best = timing_of(kept)
        cost = 0
        least_cost = 0
        for done in range(0, moves, BATCH):
            progress = max(done / moves, (time.perf_counter() - started) / seconds)
            late = self._late_events(kept, focus)
            if progress >= 1 or len(late) == 0:
                break
            temperature = first_temperature * (LAST_TEMPERATURE / first_temperature) ** progress
            cost += _try_moves(limits, space, late, self._degree, temperature, self._stream)
            if cost < least_cost:
                least_cost = cost
                best = timing_of(kept)
        return best

    def _late_events(self, orders: Orders, focus: Flags) -> Ints:
        """A row (event, train) for each event that has knock-on."""
        return np.ascontiguousarray(np.argwhere(focus & (orders.minute > self._traffic.earliest.T)))


@kernel
def _retime_all(limits: Limits, space: Workspace) -> int:
    cost = retime(limits, space.trial, space.changed, space.stale, math.inf)
    copy_stretch(space.trial, space.kept, space.changed)
    return cost


@kernel
def _try_moves(
    limits: Limits, space: Workspace, late: Ints, degree: float, temperature: float, streams: np.ndarray
) -> int:
    """A batch of moves, each near one of the `late` events. Returns the change in cost."""
    stream = streams[0]
    total = 0
    clashes = int(degree * clashing_minutes(limits, space.kept))
    for _ in range(BATCH):
        pick = below(stream, len(late))
        # Drawing first how much worse the move may be lets `retime` give up early.
        most = -degree * temperature * math.log(1 - uniform(stream))
        cost = IMPOSSIBLE
        is_possible = make_move(limits, space.trial, space.changed, stream, late[pick, 1], late[pick, 0])
        if is_possible:
            cost = retime(limits, space.trial, space.changed, space.stale, most + clashes) - clashes
        new_clashes = 0
        if cost <= most:
            new_clashes = int(degree * clashing_minutes(limits, space.trial))
            cost += new_clashes
        if cost <= most:
            total += cost
            clashes = new_clashes
            copy_stretch(space.trial, space.kept, space.changed)
        else:
            copy_stretch(space.kept, space.trial, space.changed)
    return total
