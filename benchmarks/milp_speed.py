"""Measure `milp`, for docs/milp.md.

    python benchmarks/milp_speed.py suite large --time-limit 60
    python benchmarks/milp_speed.py delays LINE.json --all-pairs --solvers highs scip
    python benchmarks/milp_speed.py blockages LINE.json --rivals policy-search ant-colony

`suite` takes a frozen suite. `delays` draws ordinary delays on a line. `blockages` blocks one section for 60 to 120
minutes: half of the scenarios are on the line, if one is given, and the rest on generated lines of 50 trains.

Times are CPU seconds of this one process, for both objectives. Time limits run on the clock, so use an idle machine.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from statistics import median
from typing import NamedTuple

from tqdm import tqdm

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.export import solve_all_pairs
from rail_rescheduling_agents.milp.solver import DEFAULT_SOLVER, SOLVERS, Solver
from rail_rescheduling_env import Disruption, InputError, Instance, Result, check, load_instance
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.generator import LineGenerator
from rail_rescheduling_env.scenarios.suites import load_suite

Method = Callable[[Instance], Result]


class TimedResult(NamedTuple):
    result: Result
    seconds: float


def with_blockage(line: Instance, seed: int) -> Instance:
    """A blockage that starts as one of the first half of a section's trains is due to enter it."""
    rng = Random(f"blockage {line.name} {seed}")
    section = rng.randrange(len(line.stations) - 1)
    near = line.stations[section].name
    far = line.stations[section + 1].name
    down_trains = [train for train in line.trains if train.direction == "down"]
    departures = sorted(call.departure for train in down_trains for call in train.calls[:-1] if call.station == near)
    start = departures[rng.randrange((len(departures) + 1) // 2)]
    blockage = Disruption("blockage", near, far, start, start + rng.randint(60, 120))
    return line.with_delays((), disruptions=[blockage], name=f"{line.name}-blocked-{seed}")


def scenarios_for(args: argparse.Namespace) -> list[Instance]:
    if args.what == "suite":
        return list(load_suite(args.source))
    if args.what == "delays":
        line = load_instance(args.source)
        return [Disturbances().draw(line, seed, "test") for seed in range(args.scenarios or 20)]
    count = args.scenarios or 12
    lines = [load_instance(args.source)] * (count // 2) if args.source else []
    lines += [LineGenerator(trains=50).line(seed, "test") for seed in range(count - len(lines))]
    return [with_blockage(line, seed) for seed, line in enumerate(lines)]


def methods_for(args: argparse.Namespace) -> dict[str, Method]:
    """`milp` with its default solver comes first."""

    def all_pairs(scenario: Instance) -> Result:
        # It gets the solver's own settings: it is far slower with those that suit `milp`.
        return solve_all_pairs(scenario, Solver(deadline=time.perf_counter() + args.time_limit, stock=True))

    methods: dict[str, Method] = {}
    for solver in (DEFAULT_SOLVER, *args.solvers):
        methods[f"`milp`, {solver}"] = partial(solve, agent="milp", time_limit=args.time_limit, solver=solver)
    if args.all_pairs:
        methods[f"all pairs, {DEFAULT_SOLVER}"] = all_pairs
    for rival in args.rivals:
        methods[f"`{rival}`"] = partial(solve, agent=rival, time_limit=args.time_limit)
    return methods


def measure(name: str, method: Method, scenarios: Sequence[Instance]) -> list[TimedResult]:
    warm_up = load_instance("zhengxi-case1")
    method(warm_up)  # loads the solver and the compiled code
    runs = []
    for scenario in tqdm(scenarios, name, leave=False, disable=None):
        started = time.process_time()
        result = method(scenario)
        runs.append(TimedResult(result, time.process_time() - started))
        broken = check(scenario, result.schedule)
        if broken:
            sys.exit(f"{name} made an invalid schedule: {broken[0]}")
    return runs


def require_agreement(table: dict[str, list[TimedResult]]) -> None:
    """No method may beat another's bound or proven optimum."""
    for runs in zip(*table.values(), strict=True):
        best = min((run.result.z1, run.result.z2) for run in runs)
        for result, _ in runs:
            is_false_optimum = result.status == "optimal" and (result.z1, result.z2) > best
            if is_false_optimum or (result.lower_bound or 0) > best[0]:
                sys.exit(f"{result.agent} made a false claim on {result.instance.name}")


def print_scenarios(table: dict[str, list[TimedResult]]) -> None:
    first, *others = table
    print(f"| Scenario | Z1 | Z2 | Bound | Status | Seconds |{''.join(f' Z1 of {name} |' for name in others)}")
    print("| --- | ---: | ---: | ---: | --- | ---: |" + " ---: |" * len(others))
    for number, (result, seconds) in enumerate(table[first]):
        cells = [result.instance.name, result.z1, result.z2, result.lower_bound, result.status, f"{seconds:.2f}"]
        cells += [table[name][number].result.z1 for name in others]
        print("| " + " | ".join(map(str, cells)) + " |")


def print_totals(table: dict[str, list[TimedResult]], limit: float) -> None:
    print(f"| Method | Proven in {limit:g} s | Total Z1 | Total bound | Median time | Longest |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name, runs in table.items():
        proven = sum(run.result.status == "optimal" for run in runs)
        z1 = sum(run.result.z1 for run in runs)
        bound = sum(run.result.lower_bound or 0 for run in runs) / max(z1, 1)
        times = [run.seconds for run in runs]
        scores = f"{proven} of {len(runs)} | {z1:,} | {bound:.1%}"
        print(f"| {name} | {scores} | {median(times):.3f} s | {max(times):.2f} s |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("suite", "delays", "blockages"))
    parser.add_argument("source", nargs="?", help="a suite, or a line")
    parser.add_argument("--scenarios", type=int, help="to draw (default: 20 with delays, 12 with blockages)")
    parser.add_argument("--time-limit", type=float, default=10, help="for each run (default: 10 s)")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=[], help="also run milp with these")
    parser.add_argument("--all-pairs", action="store_true", help="also solve the whole model at once")
    parser.add_argument("--rivals", nargs="+", default=[], metavar="AGENT", help="also run these agents")
    args = parser.parse_args()
    if args.scenarios is not None and args.scenarios < 1:
        parser.error("--scenarios must be at least 1")
    if args.source is None and args.what != "blockages":
        parser.error(f"{args.what} needs a source")
    try:
        scenarios = scenarios_for(args)
        table = {name: measure(name, method, scenarios) for name, method in methods_for(args).items()}
    except InputError as error:
        parser.error(str(error))
    require_agreement(table)
    print_scenarios(table)
    print()
    print_totals(table, args.time_limit)
    bytes_per_unit = 1 if sys.platform == "darwin" else 2**10
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
