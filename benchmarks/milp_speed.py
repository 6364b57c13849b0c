"""Time `milp`, for docs/milp.md.

    python benchmarks/milp_speed.py all-pairs LINE.json    # against the plain model on the same solver
    python benchmarks/milp_speed.py solvers LINE.json      # CP-SAT, HiGHS and SCIP
    python benchmarks/milp_speed.py suite large            # proofs and memory on a suite

Times are CPU seconds of this one process, for both objectives, model building included.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import NamedTuple

from tqdm import tqdm

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.agent import solve_milp
from rail_rescheduling_agents.milp.export import solve_all_pairs
from rail_rescheduling_agents.milp.program import DEFAULT_SOLVER, SOLVERS, Solver
from rail_rescheduling_env import InputError, Instance, Result, check, load_instance
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.suites import load_suite


class Run(NamedTuple):
    seconds: float
    optimum: tuple[int, int] | None  # if it was proven


def measure(name: str, scenarios: Sequence[Instance], method: Callable[[Instance], Result]) -> list[Run]:
    """Solve each scenario once, and print a row of the table."""
    runs = []
    for scenario in tqdm(scenarios, name, leave=False, disable=None):
        started = time.process_time()
        result = method(scenario)
        seconds = time.process_time() - started
        if broken := check(scenario, result.schedule):
            sys.exit(f"{name} made an invalid schedule: {broken[0]}")
        runs.append(Run(seconds, (result.z1, result.z2) if result.status == "optimal" else None))
    proven, times = sum(run.optimum is not None for run in runs), [run.seconds for run in runs]
    print(f"| {name} | {proven} of {len(runs)} | {median(times):.3f} s | {max(times):.2f} s |", flush=True)
    return runs


def measure_milp(scenarios: Sequence[Instance], solver: str, limit: float) -> list[Run]:
    solve("zhengxi-case4", "milp", solver=solver)  # loads the solver and the compiled core
    return measure(f"`milp`, {solver}", scenarios, lambda x: solve_milp(x, time_limit=limit, solver=solver))


def require_agreement(*methods: list[Run]) -> None:
    for number, runs in enumerate(zip(*methods, strict=True)):
        if len(optima := {run.optimum for run in runs} - {None}) > 1:
            sys.exit(f"scenario {number} has different proven optima: {optima}")


def compare_with_all_pairs(scenarios: Sequence[Instance], solver: str, limit: float) -> None:
    """The plain model gets the solver's own settings: it is far slower with those that suit `milp`."""
    ours = measure_milp(scenarios, solver, limit)
    plain = measure(
        f"all pairs, {solver}",
        scenarios,
        lambda scenario: solve_all_pairs(scenario, Solver(solver, time.perf_counter() + limit, stock=True)),
    )
    require_agreement(ours, plain)
    ratios = [b.seconds / a.seconds if a.optimum else 0 for a, b in zip(ours, plain, strict=True)]
    print(f"\nMedian speed-up: {median(ratios):.0f}x. An all-pairs run that was cut off counts with the time it had.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("all-pairs", "solvers", "suite"))
    parser.add_argument("source", help="a line, on which scenarios of the test split are drawn, or a suite")
    parser.add_argument("--scenarios", type=int, default=20, help="to draw on a line (default: 20)")
    parser.add_argument("--solver", choices=SOLVERS, default=DEFAULT_SOLVER)
    parser.add_argument("--time-limit", type=float, help="for each run (default: 60 s on a suite, else 10 s)")
    args = parser.parse_args()
    if args.scenarios < 1:
        parser.error("--scenarios must be at least 1")
    limit = args.time_limit or (60 if args.what == "suite" else 10)
    try:
        if args.what == "suite":
            scenarios = list(load_suite(args.source))
        else:
            line = load_instance(args.source)
            scenarios = [Disturbances().draw(line, seed, "test") for seed in range(args.scenarios)]
    except InputError as error:
        parser.error(str(error))
    print(f"| Method | Proven in {limit:g} s | Median | Longest |\n| --- | ---: | ---: | ---: |")
    if args.what == "all-pairs":
        compare_with_all_pairs(scenarios, args.solver, limit)
    elif args.what == "solvers":
        require_agreement(*(measure_milp(scenarios, solver, limit) for solver in SOLVERS))
    else:
        measure_milp(scenarios, args.solver, limit)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"\nPeak memory: {peak:.0f} MB")


if __name__ == "__main__":
    main()
