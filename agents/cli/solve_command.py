"""`rail-resched solve`: delays in, a revised timetable out."""

from __future__ import annotations

import argparse
import os
import shutil
from typing import TYPE_CHECKING

from .scenario_arguments import add_scenario_arguments, load_scenario

if TYPE_CHECKING:
    from rail_rescheduling_env import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument(
        "--agent",
        default="policy",
        help="policy (the default), policy-search, milp, rolling-milp, sspio, ant-colony, lookahead, fcfs, "
        "plan-order, random, a trained policy's path, or module:function",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for an agent that searches")
    parser.add_argument("--solver", choices=("cp-sat", "highs", "scip"), help="for milp and rolling-milp")
    parser.add_argument("--seed", type=int, default=0, help="fixes the agent's random choices (default 0)")
    parser.add_argument(
        "--information",
        choices=("full", "online"),
        default="full",
        help="whether delays are known in advance (full, the default) or only as they happen (online)",
    )
    parser.add_argument("--out", metavar="FILE", help="write the schedule as .json, .csv or .xlsx")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.formats.files import require_other_file
    from rail_rescheduling_env.model.result import schedule_ending

    from ..registry import solve

    if args.out is not None:  # Refused now, and not after a long search.
        schedule_ending(args.out)
        require_other_file(args.out, [args.instance, *args.delays])
    scenario = load_scenario(args)
    options = {} if args.solver is None else {"solver": args.solver}
    result = solve(
        scenario, args.agent, time_limit=args.time_limit, seed=args.seed, information=args.information, **options
    )
    try:
        if args.out is not None:
            result.save(args.out)
    finally:
        _print(result)
    if args.out is not None:
        print(f"Wrote {os.fspath(args.out)}")
    return 0


def _print(result: Result) -> None:
    from rail_rescheduling_env.formats.terminal import aligned, changed_times, changed_tracks, printable

    scenario = result.instance
    delays = [[delay.train, delay.station, delay.event, str(delay.minutes)] for delay in scenario.delays]
    closed = [[c.station, f"route {c.route}" if c.track is None else f"track {c.track}"] for c in scenario.closed]
    times = [line for table in changed_times(result, shutil.get_terminal_size().columns) for line in ["", *table]]
    tracks = changed_tracks(result)
    sections = (
        (
            "Delays",
            delays and aligned([["train", "station", "event", "minutes"], *delays]),
            "none; add one with --delay",
        ),
        ("Closed", aligned(closed), None),
        ("Changed times", times[1:], "none"),
        ("Changed tracks", tracks, "none"),
    )
    for title, lines, otherwise in sections:
        if lines:
            print(title, *(f"  {line}".rstrip() for line in lines), "", sep="\n")
        elif otherwise:
            print(f"{title}: {otherwise}\n")
    bound = "" if result.lower_bound is None or result.status == "optimal" else f", lower bound {result.lower_bound}"
    print(
        f"{printable(scenario.name)}, by {result.agent} in {result.seconds:.3f} s: Z1 {result.z1}, Z2 {result.z2}, "
        f"total delay {result.total_delay} min ({result.status}{bound})"
    )
