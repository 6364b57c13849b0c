"""The agent `rolling-milp`: the exact solver online, run again whenever the picture of the delays changes."""

import math
import time

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import LastingDelay, Simulation
from rail_rescheduling_env.model.instance import Information

from ..rules import play
from ..search.lookahead import sampled_lengths
from .dispatch import Dispatcher, load_compiled_code
from .problem import Timing
from .program import DEFAULT_SOLVER, Solver
from .proof import Proof

DEFAULT_SECONDS = 10.0  # for one plan: the trains do not wait for a proof


def solve_rolling_milp(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "online",
    solver: str = DEFAULT_SOLVER,
    threads: int = 1,
) -> Result:
    """Follow the best plan for what is known. `time_limit` holds for each plan."""
    load_compiled_code()
    plan = RollingPlan(Solver(solver, math.inf, seed, threads), time_limit or DEFAULT_SECONDS)
    return play(Simulation(instance, information), plan.choose)


def guessed_length(lasting: LastingDelay) -> int:
    """The estimate until it is outlasted. Otherwise the median length of the delays that last this long."""
    estimate = lasting.delay.estimate
    if estimate is not None and estimate > lasting.lasted:
        return estimate
    return int(sampled_lengths([lasting], 1)[0, 0])


class RollingPlan:
    """Keeps one episode's plan up to date. The solver sees only `Simulation.known`."""

    def __init__(self, solver: Solver, seconds: float) -> None:
        self._solver, self._seconds = solver, seconds
        self._plan: list[Timing] = []  # the last one, if any
        self._target = np.empty(0)
        self._assumed: Instance | None = None
        self._news = -1
        self._expires = math.inf  # the minute at which the first guess runs out

    def choose(self, simulation: Simulation) -> int:
        if simulation.news != self._news or simulation.clock >= self._expires:
            self._review(simulation)
        return simulation.action_towards(self._target)

    def _review(self, simulation: Simulation) -> None:
        solver = self._solver.until(time.perf_counter() + self._seconds)
        lasting = simulation.lasting_delays()
        lengths = [guessed_length(delay) for delay in lasting]
        left = [length - delay.lasted for length, delay in zip(lengths, lasting, strict=True)]
        self._news, self._expires = simulation.news, simulation.clock + min(left, default=math.inf)
        known = simulation.known(lengths)
        if known.instance == self._assumed:  # a delay has ended just as expected
            return
        dispatcher = Dispatcher.from_now(known)
        proof = Proof(dispatcher, solver, hints=self._plan)
        proof.run()
        self._plan, self._target = [proof.best], dispatcher.target(proof.best)
        self._assumed = known.instance if proof.optimal else None
