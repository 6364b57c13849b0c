"""The arguments that name a scenario, for every command that takes one."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rail_rescheduling_env import Instance

# Each flag that adds to the instance, with its value's name and its help. All may be repeated.
_FLAGS = {
    "--delay": (
        "DELAY",
        "TRAIN:STATION[:EVENT]:MINUTES[:ESTIMATE], such as 5:S1:arrival:10; the event is departure if left out",
    ),
    "--delays": (
        "TABLE",
        "a CSV or xlsx table of delays: train, station, minutes, and optionally event and estimate",
    ),
    "--block": (
        "BLOCKAGE",
        "FROM,TO,START,END[,ESTIMATE], such as S2,S3,14:50,15:50: no train enters the section in that time",
    ),
    "--slow": (
        "LIMIT",
        "FROM,TO,START,END,MIN_RUN[,ESTIMATE], such as S3,S4,13:55,14:30,50: a run takes MIN_RUN minutes",
    ),
    "--single-line": (
        "CLOSURE",
        "FROM,TO,START,END[,ESTIMATE], such as S4,S5,16:30,18:00: this direction's track is closed, "
        "and both share the other",
    ),
    "--disruptions": (
        "TABLE",
        "a CSV or xlsx table of disruptions: kind, from, to, start, end, and optionally min_run and estimate",
    ),
}


def add_scenario_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "instance",
        metavar="INSTANCE",
        nargs=None if required else "?",
        help="an instance file, or a built-in name: zhengxi, zhengxi-case1 to zhengxi-case4, zhengxi-both, "
        "beijing-tianjin-1 to beijing-tianjin-4",
    )
    group = parser.add_argument_group("what goes wrong", "Each flag may be repeated, and adds to the instance's own.")
    for flag, (metavar, explanation) in _FLAGS.items():
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=explanation)


def scenario_files(args: argparse.Namespace) -> list[str | None]:
    """The files that `load_scenario` reads, which a command must not write over."""
    return [args.instance, *args.delays, *args.disruptions]


def given_scenario_flags(args: argparse.Namespace) -> list[str]:
    """Those flags for delays and disruptions that were used, for a command that sometimes cannot take them."""
    return [flag for flag in _FLAGS if getattr(args, flag.removeprefix("--").replace("-", "_"))]


def load_scenario(args: argparse.Namespace) -> Instance:
    """The instance, with the delays and disruptions of the flags and tables added to its own."""
    from rail_rescheduling_env import load_instance
    from rail_rescheduling_env.scenarios.delay_input import parse_delay, read_delays
    from rail_rescheduling_env.scenarios.disruption_input import parse_disruption, read_disruptions

    instance = load_instance(args.instance)
    delays = [parse_delay(text, instance) for text in args.delay]
    for path in args.delays:
        delays += read_delays(path, instance)
    disruptions = [parse_disruption("blockage", text, instance) for text in args.block]
    disruptions += [parse_disruption("speed_limit", text, instance) for text in args.slow]
    disruptions += [parse_disruption("single_line", text, instance) for text in args.single_line]
    for path in args.disruptions:
        disruptions += read_disruptions(path, instance)
    if not delays and not disruptions:
        return instance
    # A dict keeps the order and drops what is given twice.
    return instance.with_delays(
        dict.fromkeys([*instance.delays, *delays]).keys(),
        disruptions=dict.fromkeys([*instance.disruptions, *disruptions]).keys(),
    )
