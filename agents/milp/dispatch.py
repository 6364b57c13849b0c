"""Valid schedules from the simulation, for the proof to start from and to beat."""

import math
from collections.abc import Iterator

import numpy as np

from rail_rescheduling_env.core.python_interface import ANY_TRACK, Simulation

from ..search.ant_colony import ANTS, EVAPORATION, Colony
from ..search.budget import Budget
from ..search.lookahead import look_ahead
from .preparation import Past, problem_of
from .problem import PASS, Problem, Timing


class Dispatcher:
    """Finishes copies of a simulation that hides nothing. `problem` is what that simulation has left to decide."""

    def __init__(self, simulation: Simulation, problem: Problem) -> None:
        self.simulation = simulation
        self.problem = problem

    @classmethod
    def from_now(cls, simulation: Simulation) -> "Dispatcher":
        """For an episode under way: what has happened is fixed, and the rest cannot be before the clock."""
        past = Past(simulation.clock, *simulation.progress(), *simulation.call_times())
        return cls(simulation, problem_of(simulation.instance, past))

    def rules(self) -> list[Timing]:
        """The schedules of `fcfs` and `plan-order`."""
        return [self._timing(self.simulation.copy().finish()), self.repair(self.problem.plan)]

    def search(self, seconds: float) -> Timing:
        """The schedule of `lookahead`."""
        return self._timing(look_ahead(self.simulation, Budget(seconds if seconds < math.inf else None)))

    def colony(self, seed: int) -> Iterator[Timing]:
        """The best schedule of `ant-colony`, after each of its iterations."""
        colony = Colony(self.simulation, Budget(None), seed)
        while True:
            yield self._timing(colony.best_run)
            if colony.has_a_choice:
                colony.iterate(ANTS, EVAPORATION)

    def repair(self, wish: Timing) -> Timing:
        """A valid schedule that keeps the stops and the order of trains in `wish`, as far as the rules allow."""
        any_tracks = np.where(wish.tracks == PASS, PASS, ANY_TRACK)
        return self.follow(Timing(wish.times, any_tracks))

    def follow(self, wish: Timing) -> Timing:
        """As `repair`, keeping the tracks too. If `wish` is valid, no event comes out later."""
        return self._timing(self.simulation.copy().follow(self.target(wish)))

    def target(self, wish: Timing) -> np.ndarray:
        """`wish` in the form that a simulation follows."""
        return self.simulation.target_from(*self.problem.calls_of(wish))

    def _timing(self, run: Simulation) -> Timing:
        return self.problem.timing_of_calls(*run.call_times())
