"""`rail-resched suites`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .agent_arguments import add_worker_arguments

if TYPE_CHECKING:
    from rail_rescheduling_env.scenarios.suites import Suite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", metavar="SUITE", nargs="*", help="paper, small, medium, large or severe (default: all)"
    )
    parser.add_argument("--save", metavar="FOLDER", help="write each scenario as an instance file")
    recompute = parser.add_argument_group("recomputing the references")
    recompute.add_argument("--recompute", action="store_true", help="solve again with milp, and compare")
    recompute.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each scenario (default: 60)")
    recompute.add_argument(
        "--out", default="runs/evaluation", metavar="FOLDER", help="keeps finished runs (default: %(default)s)"
    )
    recompute.add_argument("--unproven", action="store_true", help="only the scenarios that have no proof yet")
    recompute.add_argument("--fresh", action="store_true", help="solve again even where runs are kept")
    recompute.add_argument("--write", action="store_true", help="store better scores and bounds in the package's data")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from pathlib import Path

    from rail_rescheduling_env import InputError, load_suite
    from rail_rescheduling_env.formats.terminal import aligned
    from rail_rescheduling_env.scenarios.suites import SIZES

    if (args.write or args.fresh or args.unproven) and not args.recompute:
        raise InputError("--write, --fresh and --unproven go with --recompute")
    suites = [load_suite(name) for name in args.names or SIZES]
    if args.recompute:
        sound = [_recompute(suite, args) for suite in suites]
        if not all(sound):
            return 1
        suites = [load_suite(suite.name) for suite in suites]
    header = ["suite", "version", "scenarios", "trains", "stations", "delays", "proven", "total Z1", "total bound"]
    print("\n".join(aligned([header, *map(_row, suites)])))
    if args.save:
        scenarios = {scenario.name: scenario for suite in suites for scenario in suite}
        for name, scenario in scenarios.items():
            scenario.save(Path(args.save, f"{name}.json"))
        print(f"Wrote {len(scenarios)} instance files in {args.save}")
    return 0


def _row(suite: Suite) -> list[str]:
    sizes = [_span([len(getattr(scenario, part)) for scenario in suite]) for part in ("trains", "stations", "delays")]
    totals = [
        sum(reference.status == "optimal" for reference in suite.references),
        sum(reference.z1 for reference in suite.references),
        sum(reference.lower_bound for reference in suite.references),
    ]
    return [suite.name, str(suite.version), str(len(suite)), *sizes, *(f"{total:,}" for total in totals)]


def _span(values: Sequence[int]) -> str:
    return str(values[0]) if min(values) == max(values) else f"{min(values)}-{max(values)}"


def _recompute(suite: Suite, args: argparse.Namespace) -> bool:
    """Whether every scenario was solved, with no answer that contradicts the frozen one."""
    from rail_rescheduling_env.scenarios.suites import read_references, write_references

    from ..evaluation.executor import Failure
    from ..evaluation.references import contradict, reference_jobs, stronger
    from ..evaluation.runs import open_store

    whole = suite.name.partition("/")[0]
    frozen = read_references(whole)
    skipped = {name for name, reference in frozen.items() if args.unproven and reference.status == "optimal"}
    jobs = reference_jobs([scenario for scenario in suite if scenario.name not in skipped], args.time_limit)
    with open_store(args.out, args.workers, args.scheduler, progress=True) as store:
        if args.fresh:
            store.forget(jobs)
        outcomes = store.finish(jobs)
    references, faults, seconds, proven = dict(frozen), [], [0.0], 0
    for job in jobs:
        name, outcome = job.scenario.name, outcomes[job.key]
        if isinstance(outcome, Failure):
            faults.append(f"{name}: {outcome.message}")
            continue
        found = outcome.as_reference()
        if contradict(found, frozen.get(name, found)):
            faults.append(f"{name}: {found} contradicts the frozen {frozen.get(name)}")
        references[name] = stronger(frozen.get(name, found), found)
        seconds.append(outcome.seconds)
        proven += found.status == "optimal"
    better = sum(reference != frozen.get(name) for name, reference in references.items())
    print(
        f"{suite.name}: {proven} of {len(jobs)} proven in {sum(seconds):.1f} s (longest {max(seconds):.1f} s); "
        f"{better} improve on the frozen references"
    )
    for fault in faults:
        print(fault, file=sys.stderr)
    if args.write and better and not faults:
        write_references(whole, references)
    return not faults
