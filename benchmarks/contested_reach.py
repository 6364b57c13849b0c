"""Measure what the contested filter hides. Prints the table of docs/environment.md.

    python benchmarks/contested_reach.py [SUITE ...]

A dispatcher keeps to a scenario's reference schedule at contested decisions, and plays first come, first served at the
rest. Where that spoils its plan, `milp` mends the plan. Contested decisions can reach at least this score.
"""

import sys
import time
from typing import NamedTuple

import numpy as np

from rail_rescheduling_agents.milp.dispatch import Dispatcher
from rail_rescheduling_agents.milp.proof import Proof
from rail_rescheduling_agents.milp.solver import Solver
from rail_rescheduling_agents.milp.warm_up import load_compiled_code
from rail_rescheduling_env import Result, load_suite
from rail_rescheduling_env.core.python_interface import LATEST, Simulation
from rail_rescheduling_env.scenarios.suites import SIZES

MENDING_SECONDS = 0.5


class Reach(NamedTuple):
    z1: int
    contested: int
    decisions: int


def follow_where_contested(reference: Result) -> Reach:
    simulation = Simulation(reference.instance, version=LATEST)
    target = simulation.target(reference.schedule)
    planned_z1 = reference.z1
    contested = 0
    while not simulation.done:
        wished = simulation.action_towards(target)
        usual = int(simulation.mask().argmax())
        if simulation.contested:
            contested += 1
            simulation.step(wished)
            continue
        simulation.step(usual)
        if wished != usual and not simulation.done and z1_of(simulation, target) > planned_z1:
            target = mended(simulation, target)
            planned_z1 = z1_of(simulation, target)
    z1, _ = simulation.score
    return Reach(z1=z1, contested=contested, decisions=len(simulation.actions or ()))


def z1_of(simulation: Simulation, target: np.ndarray) -> int:
    z1, _ = simulation.copy().follow(target).score
    return z1


def mended(simulation: Simulation, target: np.ndarray) -> np.ndarray:
    dispatcher = Dispatcher.from_now(simulation)
    spoilt = dispatcher.problem.timing_of_calls(*simulation.copy().follow(target).call_times())
    proof = Proof(dispatcher, Solver(deadline=time.perf_counter() + MENDING_SECONDS), hints=[spoilt])
    proof.run()
    return dispatcher.target(proof.best)


def row_of(name: str) -> list[str]:
    suite = load_suite(name)
    runs = [follow_where_contested(suite.reference_result(index)) for index in range(len(suite))]
    excess = sum(run.z1 for run in runs) / sum(reference.z1 for reference in suite.references) - 1
    share = sum(run.contested for run in runs) / sum(run.decisions for run in runs)
    return [f"`{name}`", f"{excess:.2%}", f"{share:.0%}"]


def main() -> None:
    load_compiled_code()
    print("| suite | total Z1 above that of the references | contested decisions |")
    print("| --- | ---: | ---: |")
    for name in sys.argv[1:] or SIZES:
        print(f"| {' | '.join(row_of(name))} |", flush=True)


if __name__ == "__main__":
    main()
