"""`rail-resched evaluate`."""

import argparse
import sys
from pathlib import Path

from .agent_arguments import AGENT_HELP, AGENT_METAVAR, add_agent_settings, add_worker_arguments
from .disturbance_arguments import add_disturbance_arguments, disturbances_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        metavar="SOURCE",
        nargs="*",
        default=["paper"],
        help="a suite (paper, small, medium, large, severe, blocked, two-way, beijing-tianjin); an instance with "
        "delays or disruptions; or a line without, or a family of lines (mixed, short, short-two-way, corridor), on "
        "which scenarios are drawn (default: paper)",
    )
    agents = parser.add_argument_group("agents")
    agents.add_argument(
        "--agent",
        action="append",
        metavar=AGENT_METAVAR,
        help=f"{AGENT_HELP}; repeat the flag for more (default: fcfs, plan-order, sspio, policy)",
    )
    add_agent_settings(agents)
    agents.add_argument("--seeds", type=int, default=3, metavar="N", help="runs of a stochastic agent (default: 3)")
    agents.add_argument(
        "--baseline", default="sspio", metavar="AGENT", help="the rival for wins and losses, or none (default: sspio)"
    )
    drawn = parser.add_argument_group("scenarios")
    drawn.add_argument("--scenarios", type=int, metavar="N", help="drawn on a line (default: 20), or a suite's first N")
    drawn.add_argument(
        "--split", choices=("test", "validation", "train"), default="test", help="tune on validation, never on test"
    )
    add_disturbance_arguments(drawn)
    drawn.add_argument(
        "--reference-time-limit", type=float, default=60, metavar="S", help="for milp's references (default: 60)"
    )
    output = parser.add_argument_group("output")
    output.add_argument(
        "--out", default="runs/evaluation", metavar="FOLDER", help="also keeps finished runs (default: %(default)s)"
    )
    output.add_argument("--fresh", action="store_true", help="use no kept run, not even for a reference")
    output.add_argument(
        "--resume", action="store_true", help="use the kept runs of your own agents too, which have not changed"
    )
    output.add_argument("--report", metavar="AGENT", help="write a page with replays of this agent's worst scenarios")
    output.add_argument("--worst", type=int, default=5, metavar="N", help="scenarios in the report (default: 5)")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from ..evaluation.evaluate import DEFAULT_AGENTS, evaluate
    from ..evaluation.outputs import FILES, REPORT

    try:
        evaluation = evaluate(
            args.sources,
            args.agent or DEFAULT_AGENTS,
            information=args.information,
            time_limit=args.time_limit,
            seeds=args.seeds,
            baseline=None if args.baseline == "none" else args.baseline,
            scenarios=args.scenarios,
            split=args.split,
            disturbances=disturbances_of(args, args.sources),
            reference_time_limit=args.reference_time_limit,
            out=args.out,
            fresh=args.fresh,
            resume=args.resume,
            allow_code=args.allow_code,
            report=args.report,
            worst=args.worst,
            workers=args.workers,
            scheduler=args.scheduler,
        )
    except KeyboardInterrupt:
        print(
            f"\nFinished runs are kept in {args.out}. To go on, run it with --resume and no --fresh.", file=sys.stderr
        )
        raise
    print(f"{evaluation}\n\nWrote {', '.join(FILES)} in {args.out}")
    if args.report:
        print(f"Report: {Path(args.out, REPORT)}")
    return 1 if evaluation.failures else 0
