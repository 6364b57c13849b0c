"""Valid schedules from the simulation core, for the proof to start from and to beat."""

import math
from functools import cache

import numpy as np

from rail_rescheduling_env import load_instance
from rail_rescheduling_env.core.following import ANY_TRACK, target_of
from rail_rescheduling_env.core.simulation import Simulation

from ..search.budget import Budget
from ..search.lookahead import look_ahead
from .problem import PASS, Problem, Timing, problem_of, timing_of


@cache
def load_compiled_code() -> None:
    """Only hard scenarios use `look_ahead`, and the first of them should not spend its time limit on compiling."""
    look_ahead(Simulation(load_instance("zhengxi-case3")), Budget(None))


class Dispatcher:
    """Finishes copies of a simulation that hides nothing. `problem` is what that simulation has left to decide."""

    def __init__(self, simulation: Simulation, problem: Problem) -> None:
        self.simulation, self.problem, line = simulation, problem, simulation.line
        self._first_track = line.table(simulation.state, "stations")["first_track"][line.plan["station"]]

    @classmethod
    def from_now(cls, simulation: Simulation) -> "Dispatcher":
        """For an episode under way: what has happened is fixed, and the rest cannot be before the clock."""
        instance = simulation.instance
        past = timing_of(instance, simulation.schedule())
        calls = simulation.line.plan["train"], simulation.line.plan["station"]
        for event, happened in enumerate(simulation.progress()):
            times = past.times[:, event::2]
            times[calls] = np.where(happened, times[calls], -1)
        return cls(simulation, problem_of(instance, past, simulation.clock))

    def rules(self) -> list[Timing]:
        """The schedules of `fcfs` and `plan-order`."""
        return [self._timing(self.simulation.copy().finish()), self.repair(self.problem.plan)]

    def search(self, seconds: float) -> Timing:
        """The schedule of `lookahead`."""
        return self._timing(look_ahead(self.simulation, Budget(seconds if seconds < math.inf else None)))

    def repair(self, wish: Timing) -> Timing:
        """A valid schedule that keeps the stops and the order of trains in `wish`, as far as the rules allow."""
        return self._timing(self.simulation.copy().follow(self.target(wish, any_track=True)))

    def target(self, wish: Timing, *, any_track: bool = False) -> np.ndarray:
        """`wish` in the form that a simulation follows."""
        present = self.problem.present
        places = wish.tracks[present]
        tracks = np.where(places == PASS, PASS, ANY_TRACK if any_track else places + self._first_track)
        return target_of(self.simulation.line, wish.times[:, ::2][present], wish.times[:, 1::2][present], tracks)

    def _timing(self, run: Simulation) -> Timing:
        calls, present, timing = run.line.table(run.state, "calls"), self.problem.present, self.problem.plan.copy()
        timing.times[:, ::2][present], timing.times[:, 1::2][present] = calls["arrival"], calls["departure"]
        timing.tracks[present] = np.where(calls["track"] < 0, PASS, calls["track"] - self._first_track)
        return timing
