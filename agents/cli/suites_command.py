"""`rail-resched suites`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .agent_arguments import AGENT_METAVAR, add_worker_arguments

if TYPE_CHECKING:
    from rail_rescheduling_env.scenarios.suites import Suite

    from ..evaluation.recomputing import Tally

REFERENCE_AGENTS = ("milp", "policy-search")
SIZE_COLUMNS = ("trains", "stations", "delays", "disruptions")
HEADER = ["suite", "version", "scenarios", *SIZE_COLUMNS, "proven", "total Z1", "total bound"]
NEED_RECOMPUTE = ("write", "fresh", "unproven", "agent", "online_time_limit")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        metavar="SUITE",
        nargs="*",
        help="paper, small, medium, large, severe, blocked, two-way or beijing-tianjin (default: all)",
    )
    parser.add_argument("--check", action="store_true", help="put every reference's schedule through the checker")
    parser.add_argument("--save", metavar="FOLDER", help="write each scenario as an instance file")
    parser.add_argument("--save-references", metavar="FOLDER", help="write each reference as a schedule file")
    recompute = parser.add_argument_group("recomputing the references")
    recompute.add_argument("--recompute", action="store_true", help="solve again, and compare")
    recompute.add_argument(
        "--agent",
        action="append",
        metavar=AGENT_METAVAR,
        help="repeatable; each agent after the first gets the scenarios still unproven (default: milp, policy-search)",
    )
    recompute.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="for each agent and scenario (default: 60)"
    )
    recompute.add_argument(
        "--online-time-limit",
        type=float,
        metavar="SECONDS",
        help="also make the online scores that are missing or had another limit, with this for a plan of rolling-milp",
    )
    recompute.add_argument(
        "--out", default="runs/evaluation", metavar="FOLDER", help="keeps finished runs (default: %(default)s)"
    )
    recompute.add_argument("--unproven", action="store_true", help="only the scenarios that lack a proof or a schedule")
    recompute.add_argument("--fresh", action="store_true", help="use no kept run and no old bound")
    recompute.add_argument("--write", action="store_true", help="store what is better in the package's data")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env import InputError, load_suite
    from rail_rescheduling_env.formats.terminal import aligned
    from rail_rescheduling_env.scenarios.suites import SIZES

    for name in NEED_RECOMPUTE:
        if getattr(args, name) and not args.recompute:
            raise InputError(f"--{name.replace('_', '-')} goes with --recompute")
    suites = [load_suite(name) for name in args.names or SIZES]
    if args.recompute:
        sound = [_recompute(suite, args) for suite in suites]
        if not all(sound):
            return 1
        suites = [load_suite(suite.name) for suite in suites]
    print("\n".join(aligned([HEADER, *map(_row, suites)])))
    if args.save:
        _save_scenarios(suites, args.save)
    if args.save_references:
        _save_references(suites, args.save_references)
    if args.check:
        sound = [_check(suite) for suite in suites]
        return 0 if all(sound) else 1
    return 0


def _row(suite: Suite) -> list[str]:
    sizes = [_span([len(getattr(scenario, part)) for scenario in suite]) for part in SIZE_COLUMNS]
    totals = [
        sum(reference.status == "optimal" for reference in suite.references),
        sum(reference.z1 for reference in suite.references),
        sum(reference.lower_bound for reference in suite.references),
    ]
    return [suite.name, str(suite.version), str(len(suite)), *sizes, *(f"{total:,}" for total in totals)]


def _span(values: Sequence[int]) -> str:
    if min(values) == max(values):
        return str(values[0])
    return f"{min(values)}-{max(values)}"


def _save_scenarios(suites: list[Suite], folder: str) -> None:
    scenarios = {scenario.name: scenario for suite in suites for scenario in suite}
    for name, scenario in scenarios.items():
        scenario.save(Path(folder, f"{name}.json"))
    print(f"Wrote {len(scenarios)} instance files in {folder}")


def _save_references(suites: list[Suite], folder: str) -> None:
    written = set()
    for suite in suites:
        for place, scenario in enumerate(suite):
            result = suite.reference_result(place)
            if result is not None:
                result.save(Path(folder, f"{scenario.name}.schedule.json"))
                written.add(scenario.name)
    print(f"Wrote {len(written)} schedule files in {folder}")


def _check(suite: Suite) -> bool:
    from rail_rescheduling_env import InputError

    passed = 0
    faults = 0
    for place, scenario in enumerate(suite):
        try:
            result = suite.reference_result(place)
        except InputError as error:
            print(error, file=sys.stderr)
            faults += 1
            continue
        if result is None:
            print(f"{scenario.name}: no schedule is stored")
        else:
            passed += 1
    print(f"{suite.name}: {passed} of {len(suite)} schedules obey every rule and have their reference's score")
    return faults == 0


def _recompute(suite: Suite, args: argparse.Namespace) -> bool:
    """Whether every run finished, with no answer that contradicts a reference."""
    from ..evaluation.entrants import entrants_of
    from ..evaluation.recomputing import Recomputation
    from ..evaluation.store import open_store
    from ..naming import require_seconds

    require_seconds(args.online_time_limit)
    entrants = entrants_of(args.agent or REFERENCE_AGENTS, args.time_limit, seeds=1)
    with open_store(args.out, args.workers, args.scheduler, progress=True) as store:
        recomputation = Recomputation(suite, store, fresh=args.fresh)
        tallies = recomputation.solve(entrants, only_unproven=args.unproven)
        for tally in tallies:
            _print_tally(suite, tally)
        if args.online_time_limit is not None:
            online = recomputation.solve_online(args.online_time_limit)
            if online.seconds:
                print(f"{suite.name}: {len(online.seconds)} online scores by {_effort(online)}", flush=True)
    for fault in recomputation.faults:
        print(fault, file=sys.stderr)
    if recomputation.faults:
        return False
    if args.write:
        recomputation.best_known.write()
    return True


def _print_tally(suite: Suite, tally: Tally) -> None:
    if tally.seconds:
        proofs = f"{tally.proven} of {len(tally.seconds)} proven"
        print(f"{suite.name}: {proofs} by {_effort(tally)}; {tally.improved} improve on the references", flush=True)


def _effort(tally: Tally) -> str:
    return f"{tally.agent} in {sum(tally.seconds):.1f} s (longest {max(tally.seconds):.1f} s)"
