"""`rail-resched solve`: delays in, a revised timetable out."""

import argparse
import shutil
import sys

from .agent_arguments import AGENT_HELP, AGENT_METAVAR, add_agent_settings
from .scenario_arguments import add_scenario_arguments, load_scenario, scenario_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("--agent", default="policy", metavar=AGENT_METAVAR, help=f"{AGENT_HELP} (default: policy)")
    add_agent_settings(parser)
    parser.add_argument("--solver", choices=("cp-sat", "highs", "scip"), help="for milp and rolling-milp")
    parser.add_argument("--seed", type=int, default=0, help="fixes the agent's random choices (default: 0)")
    parser.add_argument("--out", metavar="FILE", help="write the schedule as .json, .csv or .xlsx")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.formats.files import require_other_file
    from rail_rescheduling_env.formats.terminal import counted
    from rail_rescheduling_env.model.result import schedule_ending
    from rail_rescheduling_env.model.result_text import describe

    from ..solving import solve

    if args.out is not None:  # Refused now, and not after a long search.
        schedule_ending(args.out)
        require_other_file(args.out, scenario_files(args))
    options = {} if args.solver is None else {"solver": args.solver}
    result = solve(
        load_scenario(args),
        args.agent,
        time_limit=args.time_limit,
        seed=args.seed,
        information=args.information,
        allow_code=args.allow_code,
        **options,
    )
    try:
        if args.out is not None:
            result.save(args.out)
    finally:  # If the file cannot be written, the answer is still shown.
        print(describe(result, shutil.get_terminal_size().columns))
    if result.illegal_actions:
        count = counted(result.illegal_actions, "illegal action")
        print(f"warning: the agent chose {count}, each replaced by the first legal one", file=sys.stderr)
    if args.out is not None:
        print(f"Wrote {args.out}")
    return 0
