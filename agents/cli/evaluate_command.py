"""`rail-resched evaluate`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from .agent_arguments import add_worker_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        metavar="SOURCE",
        nargs="*",
        default=["paper"],
        help="a suite (paper, small, medium, large, severe), an instance with delays, "
        "or a line without or a family of lines (mixed, short), on which scenarios are drawn (default: paper)",
    )
    agents = parser.add_argument_group("agents")
    agents.add_argument(
        "--agent",
        action="append",
        metavar="AGENT[@SETTINGS]",
        help="a name, a saved policy or module:function, with any settings of its own, as in sspio@1 or "
        "milp@10,solver=highs; repeat the flag for more (default: fcfs, plan-order, sspio, policy)",
    )
    agents.add_argument("--information", choices=("full", "online"), default="full")
    agents.add_argument("--time-limit", type=float, metavar="S", help="for each agent without a limit of its own")
    agents.add_argument("--seeds", type=int, default=3, metavar="N", help="runs of a stochastic agent (default: 3)")
    agents.add_argument(
        "--baseline", default="sspio", metavar="AGENT", help="the rival for wins and losses, or none (default: sspio)"
    )
    drawn = parser.add_argument_group("scenarios")
    drawn.add_argument("--scenarios", type=int, metavar="N", help="drawn on a line (default: 20), or a suite's first N")
    drawn.add_argument(
        "--split", choices=("test", "validation", "train"), default="test", help="tune on validation, never on test"
    )
    drawn.add_argument(
        "--delay-count", type=int, nargs=2, metavar=("LEAST", "MOST"), help="(default: the family's, or 1 4)"
    )
    drawn.add_argument("--delay-median", type=float, metavar="MINUTES", help="(default: the family's, or 20)")
    drawn.add_argument(
        "--reference-time-limit", type=float, default=60, metavar="S", help="for milp's references (default: 60)"
    )
    output = parser.add_argument_group("output")
    output.add_argument(
        "--out", default="runs/evaluation", metavar="FOLDER", help="also keeps finished runs (default: %(default)s)"
    )
    output.add_argument("--fresh", action="store_true", help="run the agents again even where their runs are kept")
    output.add_argument("--report", metavar="AGENT", help="write a page with replays of this agent's worst scenarios")
    output.add_argument("--worst", type=int, default=5, metavar="N", help="scenarios in the report (default: 5)")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.scenarios.generator import FAMILIES
    from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

    from ..evaluation.outputs import FILES, REPORT
    from ..evaluation.runner import DEFAULT_AGENTS, evaluate

    changes = {"count": args.delay_count and tuple(args.delay_count), "median": args.delay_median}
    changes = {name: value for name, value in changes.items() if value is not None}
    families = [FAMILIES[source] for source in args.sources if source in FAMILIES]
    usual = families[0].disturbances if families else USUAL_DISTURBANCES
    same = "information time_limit seeds scenarios split reference_time_limit out fresh report worst workers scheduler"
    try:
        evaluation = evaluate(
            args.sources,
            args.agent or DEFAULT_AGENTS,
            baseline=None if args.baseline == "none" else args.baseline,
            disturbances=replace(usual, **changes) if changes else None,
            **{name: getattr(args, name) for name in same.split()},
        )
    except KeyboardInterrupt:
        print(f"\nFinished runs are kept in {args.out}. The same command goes on from there.", file=sys.stderr)
        raise
    print(f"{evaluation}\n\nWrote {', '.join(FILES)} in {args.out}")
    if args.report:
        print(f"Report: {Path(args.out, REPORT)}")
    return 1 if evaluation.failures else 0
