"""`rail-resched export`."""

import argparse

from .agent_arguments import add_worker_arguments
from .scenario_arguments import add_scenario_arguments, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--out", metavar="FILE", help="the scenario's MILP, as .mps or .lp")
    kind.add_argument(
        "--minari",
        metavar="ID",
        help="a new dataset of milp's episodes, such as rail/mixed-v0; "
        "INSTANCE may also be a family of lines: mixed, short, medium, large or severe",
    )
    model = parser.add_argument_group("with --out")
    model.add_argument("--z1", type=int, metavar="N", help="minimise Z2 with Z1 at most N (default: minimise Z1)")
    dataset = parser.add_argument_group("with --minari")
    dataset.add_argument("--episodes", type=int, metavar="N", help="scenarios to draw on the line (default: 20)")
    dataset.add_argument("--time-limit", type=float, metavar="S", help="for each scenario (default: 10)")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env import InputError

    other, flags = (
        ("--out", ["z1"]) if args.out is None else ("--minari", ["episodes", "time_limit", "workers", "scheduler"])
    )
    if given := [flag for flag in flags if getattr(args, flag) is not None]:
        raise InputError(f"--{given[0].replace('_', '-')} goes with {other}")
    print(_write_dataset(args) if args.out is None else _write_model(args))
    return 0


def _write_model(args: argparse.Namespace) -> str:
    from rail_rescheduling_env.formats.files import require_other_file

    from ..milp.export import write_model

    require_other_file(args.out, [args.instance, *args.delays])
    write_model(load_scenario(args), args.out, z1=args.z1)
    return f"Wrote {args.out}"


def _write_dataset(args: argparse.Namespace) -> str:
    from rail_rescheduling_env import InputError
    from rail_rescheduling_env.formats.terminal import counted
    from rail_rescheduling_env.scenarios.generator import FAMILIES

    from ..evaluation.dataset import new_dataset_folder, write_dataset
    from ..evaluation.experts import label
    from ..evaluation.scenario_sets import scenario_sets_of

    folder = new_dataset_folder(args.minari)
    if args.instance in FAMILIES and (args.delay or args.delays):
        raise InputError("a family of lines draws its own delays")
    origin = args.instance if args.instance in FAMILIES else load_scenario(args)
    if args.episodes not in (None, 1) and not isinstance(origin, str) and origin.delays:
        raise InputError(f"{args.instance} has delays, so it makes one episode; for more, give a line without delays")
    (source,) = scenario_sets_of(origin, args.episodes, "train", None)
    results = label(source.scenarios, 10 if args.time_limit is None else args.time_limit, args.workers, args.scheduler)
    dataset = write_dataset(args.minari, results, origin)
    proven = sum(result.status == "optimal" for result in results)
    size = f"{counted(dataset.total_episodes, 'episode')} ({proven:,} proven optimal), {dataset.total_steps:,} steps"
    return f"Wrote {size}, in {folder}"
