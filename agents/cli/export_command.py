"""`rail-resched export`."""

import argparse

from .agent_arguments import add_worker_arguments
from .scenario_arguments import add_scenario_arguments, given_scenario_flags, load_scenario, scenario_files

MODEL_FLAGS = ("z1",)
DATASET_FLAGS = ("episodes", "env_id", "time_limit", "workers", "scheduler")
EXPERT_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--out", metavar="FILE", help="the scenario's MILP, as .mps or .lp")
    kind.add_argument(
        "--minari",
        metavar="ID",
        help="a new dataset of milp's episodes, such as rail/mixed-v0; "
        "INSTANCE may also be a family of lines, such as mixed, blocked or two-way",
    )
    model = parser.add_argument_group("with --out")
    model.add_argument("--z1", type=int, metavar="N", help="minimise Z2 with Z1 at most N (default: minimise Z1)")
    dataset = parser.add_argument_group("with --minari")
    dataset.add_argument("--episodes", type=int, metavar="N", help="scenarios to draw on the line (default: 20)")
    dataset.add_argument(
        "--env-id",
        choices=("RailRescheduling-v0", "RailRescheduling-v1"),
        help="whose observations to record (default: v0 where it can play the scenarios, and otherwise v1)",
    )
    dataset.add_argument("--time-limit", type=float, metavar="S", help="for each scenario (default: 10)")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.out is None:
        _refuse(args, MODEL_FLAGS, "--out")
        print(_write_dataset(args))
    else:
        _refuse(args, DATASET_FLAGS, "--minari")
        print(_write_model(args))
    return 0


def _refuse(args: argparse.Namespace, flags: tuple[str, ...], partner: str) -> None:
    from rail_rescheduling_env import InputError

    for flag in flags:
        if getattr(args, flag) is not None:
            raise InputError(f"--{flag.replace('_', '-')} goes with {partner}")


def _write_model(args: argparse.Namespace) -> str:
    from rail_rescheduling_env.formats.files import require_other_file

    from ..milp.export import write_model

    require_other_file(args.out, scenario_files(args))
    write_model(load_scenario(args), args.out, z1=args.z1)
    return f"Wrote {args.out}"


def _write_dataset(args: argparse.Namespace) -> str:
    from rail_rescheduling_env import InputError
    from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS
    from rail_rescheduling_env.formats.terminal import counted
    from rail_rescheduling_env.scenarios.generator import FAMILIES

    from ..environments import least_version
    from ..evaluation.dataset import new_dataset_folder, write_dataset
    from ..evaluation.experts import label
    from ..evaluation.scenario_sets import is_disturbed, scenario_sets_of

    folder = new_dataset_folder(args.minari)
    if args.instance in FAMILIES:
        if given_scenario_flags(args):
            raise InputError("a family of lines draws its own delays and disruptions")
        source = args.instance
    else:
        source = load_scenario(args)
        if args.episodes not in (None, 1) and is_disturbed(source):
            raise InputError(f"{args.instance} is disturbed already, so it makes one episode; for more, give a line")
    version = least_version([FAMILIES.get(args.instance, source)])
    env_id = args.env_id or ENVIRONMENT_IDS[version]
    if ENVIRONMENT_IDS.index(env_id) < version:
        raise InputError(f"{args.instance} has disruptions or two directions, which need {ENVIRONMENT_IDS[version]}")
    (scenario_set,) = scenario_sets_of(source, args.episodes, "train", None)
    seconds = EXPERT_SECONDS if args.time_limit is None else args.time_limit
    results = label(scenario_set.scenarios, seconds, args.workers, args.scheduler)
    dataset = write_dataset(args.minari, results, source, env_id)
    proven = sum(result.status == "optimal" for result in results)
    size = f"{counted(dataset.total_episodes, 'episode')} ({proven:,} proven optimal), {dataset.total_steps:,} steps"
    return f"Wrote {size}, in {folder}"
