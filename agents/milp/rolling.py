"""The agent `rolling-milp`: the exact solver online, run again whenever what is known changes."""

import math
import time

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Information

from ..rules import play
from ..search.possible_worlds import LengthBelief, length_beliefs, sampled_lengths
from .dispatch import Dispatcher
from .problem import Timing
from .proof import Proof
from .solver import DEFAULT_SOLVER, Solver
from .warm_up import load_compiled_code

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


def guessed_length(belief: LengthBelief, estimate: int | None) -> int:
    """The estimate until it is outlasted. Otherwise the median length of the disturbances that last this long."""
    if estimate is not None and estimate > belief.lasted:
        return estimate
    return int(sampled_lengths([belief], 1)[0, 0])


class RollingPlan:
    """Keeps one episode's plan up to date. The solver sees only `Simulation.known`."""

    def __init__(self, solver: Solver, seconds: float) -> None:
        self._solver = solver
        self._seconds = seconds
        self._last_plan: list[Timing] = []  # empty at first
        self._target = np.empty(0)
        self._proven_for: Instance | None = None  # the scenario for which the plan is optimal
        self._news = -1
        self._expires = math.inf  # the minute at which the first guess runs out

    def choose(self, simulation: Simulation) -> int:
        if simulation.news != self._news or simulation.clock >= self._expires:
            self._review(simulation)
        return simulation.action_towards(self._target)

    def _review(self, simulation: Simulation) -> None:
        solver = self._solver.until(time.perf_counter() + self._seconds)
        estimates = [lasting.delay.estimate for lasting in simulation.lasting_delays()]
        estimates += [lasting.disruption.estimate for lasting in simulation.lasting_disruptions()]
        lengths = []
        self._news = simulation.news
        self._expires = math.inf
        for belief, estimate in zip(length_beliefs(simulation), estimates, strict=True):
            length = guessed_length(belief, estimate)
            lengths.append(length)
            self._expires = min(self._expires, simulation.clock + length - belief.lasted)
        known = simulation.known(lengths)
        if known.instance != self._proven_for:  # They are equal if something has ended just as expected.
            self._plan(known, solver)

    def _plan(self, known: Simulation, solver: Solver) -> None:
        dispatcher = Dispatcher.from_now(known)
        proof = Proof(dispatcher, solver, hints=self._last_plan)
        proof.run()
        self._last_plan = [proof.best]
        self._target = dispatcher.target(proof.best)
        self._proven_for = known.instance if proof.optimal else None
