"""The arguments that several commands share about their agents and their workers."""

import argparse

AGENT_METAVAR = "AGENT[@SETTINGS]"
AGENT_HELP = (
    "policy, policy-search, milp, rolling-milp, sspio, ant-colony, lookahead, fcfs, plan-order, random, a trained "
    "policy's path, a Stable-Baselines3 .zip or module:function, with any settings of its own as "
    "AGENT@SECONDS,OPTION=VALUE, such as sspio@1,pigeons=50 or policy@information=online"
)

Arguments = argparse.ArgumentParser | argparse._ArgumentGroup


def add_agent_settings(parser: Arguments) -> None:
    """`--time-limit`, `--information` and `--allow-code`, which hold for every agent of a command."""
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for each agent that searches and has no limit of its own"
    )
    parser.add_argument(
        "--information",
        choices=("full", "online"),
        help="whether delays are known in advance (full) or only as they happen (online) "
        "(default: what a Stable-Baselines3 model was trained with, and otherwise full)",
    )
    parser.add_argument(
        "--allow-code",
        action="store_true",
        help="take a Stable-Baselines3 .zip as an agent; loading one can run any code, so only if you trust it",
    )


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    workers = parser.add_argument_group("workers")
    workers.add_argument(
        "--workers", type=int, metavar="N", help="local processes, or 0 for none (default: one a core)"
    )
    workers.add_argument("--scheduler", metavar="ADDRESS", help="use a running Dask cluster instead")
