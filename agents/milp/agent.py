"""The agent `milp`."""

import math
import time

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Information

from .dispatch import Dispatcher, load_compiled_code
from .preparation import problem_of
from .program import DEFAULT_SOLVER, Solver
from .proof import Proof


def solve_milp(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    solver: str = DEFAULT_SOLVER,
    threads: int = 1,
) -> Result:
    """The least Z1, and then the least Z2."""
    load_compiled_code()
    settings = Solver(solver, time.perf_counter() + (time_limit or math.inf), seed, threads)
    problem = problem_of(instance)
    proof = Proof(Dispatcher(Simulation(instance), problem), settings)
    proof.run()
    schedule = problem.schedule(proof.best)
    return Result(instance, schedule, "milp", "optimal" if proof.optimal else "feasible", proof.lower_bound)
