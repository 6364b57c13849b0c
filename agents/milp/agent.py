"""The agent `milp`."""

import math
import time

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Information

from .dispatch import Dispatcher
from .preparation import problem_of
from .proof import Proof
from .solver import DEFAULT_SOLVER, Solver
from .warm_up import load_compiled_code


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
    deadline = time.perf_counter() + (time_limit or math.inf)
    settings = Solver(name=solver, deadline=deadline, seed=seed, threads=threads)
    problem = problem_of(instance)
    proof = Proof(Dispatcher(Simulation(instance), problem), settings)
    proof.run()
    return Result(
        instance,
        problem.schedule(proof.best),
        agent="milp",
        status="optimal" if proof.optimal else "feasible",
        lower_bound=proof.lower_bound,
    )
