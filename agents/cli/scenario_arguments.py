"""The arguments that name a scenario, for every command that takes one."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rail_rescheduling_env import Instance


def add_scenario_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "instance",
        metavar="INSTANCE",
        nargs=None if required else "?",
        help="an instance file, or a built-in name: zhengxi, zhengxi-case1 to zhengxi-case4",
    )
    parser.add_argument(
        "--delay",
        action="append",
        default=[],
        metavar="DELAY",
        help="TRAIN:STATION[:EVENT]:MINUTES[:ESTIMATE], such as 5:S1:arrival:10; "
        "the event is departure if left out; repeat the flag for more delays",
    )
    parser.add_argument(
        "--delays",
        action="append",
        default=[],
        metavar="TABLE",
        help="a CSV or xlsx table of delays: train, station, minutes, and optionally event and estimate",
    )


def load_scenario(args: argparse.Namespace) -> Instance:
    """The instance, with the delays of the flags and tables added to its own."""
    from rail_rescheduling_env import load_instance
    from rail_rescheduling_env.formats.delays import parse_delay, read_delays

    instance = load_instance(args.instance)
    added = [parse_delay(text, instance) for text in args.delay]
    added += [delay for path in args.delays for delay in read_delays(path, instance)]
    return instance.with_delays(list(dict.fromkeys([*instance.delays, *added]))) if added else instance
