"""`rail-resched render`: a figure, a video or a replay page, according to the ending of `--out`."""

from __future__ import annotations

import argparse
import os
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from .agent_arguments import AGENT_HELP, AGENT_METAVAR, add_agent_settings
from .scenario_arguments import add_scenario_arguments, given_scenario_flags, load_scenario, scenario_files

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rail_rescheduling_env import Instance, Result
    from rail_rescheduling_env.pictures.content.window import Window

KINDS = {".png": "figure", ".svg": "figure", ".pdf": "figure", ".gif": "video", ".mp4": "video", ".html": "page"}
FIGURES_OF_A_SCENARIO = ("diagram", "differences", "occupancy", "delays", "convergence")
OF_A_SCENARIO = (*FIGURES_OF_A_SCENARIO, "video", "page")
DEFAULT_AGENT = "policy"
DEFAULT_SECONDS = 10

# The pictures that a flag has a meaning for. Any flag that is not listed is for all pictures of a scenario.
USES = {
    "--window": ("diagram", "differences", "occupancy", "video", "page"),
    "--station": ("occupancy",),
    "--seconds": ("video",),
    "--run": ("learning",),
    "--x": ("learning",),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser, required=False)
    parser.add_argument("--out", required=True, metavar="FILE", help=", ".join(KINDS))

    runs = parser.add_argument_group("what to show", "Repeat --agent and --schedule to compare several.")
    runs.add_argument("--agent", action="append", metavar=AGENT_METAVAR, help=f"{AGENT_HELP} (default policy)")
    runs.add_argument("--schedule", action="append", metavar="FILE", help="a schedule file: .json, .csv or .xlsx")
    runs.add_argument("--seed", type=int, default=0, help="fixes the agents' random choices (default 0)")
    add_agent_settings(runs)

    look = parser.add_argument_group("how to show it")
    look.add_argument(
        "--figure",
        choices=(*FIGURES_OF_A_SCENARIO, "learning"),
        help="for PNG, SVG and PDF (default diagram); differences takes two runs",
    )
    look.add_argument("--window", metavar="TIMES", help="disturbed (the default), all, or such as 14:00-17:30")
    look.add_argument("--station", action="append", metavar="NAME", help="occupancy: only this station; repeatable")
    look.add_argument("--seconds", type=float, help=f"the length of a video (default {DEFAULT_SECONDS})")
    look.add_argument(
        "--run",
        action="append",
        metavar="[LABEL=]FOLDER",
        help="learning: a training run, in place of INSTANCE; repeatable, and runs with one label are averaged",
    )
    look.add_argument("--x", choices=("steps", "seconds"), help="learning: the horizontal axis (default steps)")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.formats.files import require_other_file

    # Bad flags are refused now, and not after a long search.
    picture = _picture(args)
    _require_fitting_flags(args, picture)
    window = _window(args.window)
    require_other_file(args.out, [*scenario_files(args), *(args.schedule or ()), *(args.run or ())])

    if picture == "learning":
        _write_learning_curves(args)
    else:
        _write_scenario(args, picture, window)
    print(f"Wrote {os.path.abspath(args.out)}")
    return 0


def _picture(args: argparse.Namespace) -> str:
    """The name of a figure, or else the kind of file: video or page."""
    from rail_rescheduling_env import InputError

    kind = KINDS.get(Path(args.out).suffix.lower())
    if kind is None:
        raise InputError(f"{args.out}: the name must end in {', '.join(KINDS)}")
    if kind == "figure":
        usual = "learning" if args.run else "diagram"
        return str(args.figure or usual)
    if args.figure:
        raise InputError(f"--figure is for .png, .svg and .pdf, but {args.out} is a {kind}")
    return kind


def _require_fitting_flags(args: argparse.Namespace, picture: str) -> None:
    from rail_rescheduling_env import InputError

    optional = ("--agent", "--schedule", "--time-limit", *USES)
    given = [flag for flag in optional if getattr(args, flag.removeprefix("--").replace("-", "_")) is not None]
    given += given_scenario_flags(args)
    if args.instance is not None:
        given.insert(0, "INSTANCE")
    for flag in given:
        pictures = USES.get(flag, OF_A_SCENARIO)
        if picture not in pictures:
            raise InputError(f"{flag} has no use in this picture ({picture}); it is for: {', '.join(pictures)}")

    if picture != "learning" and args.instance is None:
        raise InputError("give an INSTANCE to draw, such as zhengxi-case4, or a training run with --run")
    count = len(_agents(args)) + len(args.schedule or ())
    if picture == "differences" and count != 2:
        raise InputError(f"--figure differences takes two runs, not {count}: such as --agent policy --agent milp")


def _agents(args: argparse.Namespace) -> list[str]:
    if args.agent or args.schedule:
        return list(args.agent or ())
    return [DEFAULT_AGENT]


def _window(text: str | None) -> Window:
    from rail_rescheduling_env.errors import InputError, located
    from rail_rescheduling_env.model.clock import parse_time

    if text is None or text == "disturbed":
        return "disturbed"
    if text == "all":
        return "all"
    with located("--window"):
        ends = re.split("[-–]", text)
        if len(ends) != 2:
            raise InputError(f"write disturbed, all, or two times such as 14:00-17:30, not {text!r}")
        first, last = map(parse_time, ends)
        if last <= first:
            raise InputError(f"{text} does not end after it starts; times run on past 24:00 after midnight")
    return first, last


def _write_learning_curves(args: argparse.Namespace) -> None:
    from rail_rescheduling_env.pictures import plot_learning_curves, save_figure
    from rail_rescheduling_env.pictures.content.training_progress import run_name

    runs: dict[str, list[str]] = {}
    for text in args.run or ():
        label, _, path = text.partition("=")
        has_no_label = not path or os.path.exists(text)
        if has_no_label:
            path = text
            label = run_name(path)
            if label in runs:  # Two folders of one name are not to be averaged.
                label = path
        runs.setdefault(label, []).append(path)
    save_figure(plot_learning_curves(runs, x=args.x or "steps"), args.out)


def _write_scenario(args: argparse.Namespace, picture: str, window: Window) -> None:
    from rail_rescheduling_env import pictures

    from ..registry import policy_probabilities

    named = _results(args)
    if picture == "page":
        # The agents' results come first, and the saved schedules after them have no policy.
        policies = {label: policy_probabilities(agent) for label, agent in zip(named, _agents(args), strict=False)}
        pictures.write_replay(named, args.out, window=window, policies=policies)
    elif picture == "video":
        seconds = DEFAULT_SECONDS if args.seconds is None else args.seconds
        pictures.write_video(named, args.out, window=window, seconds=seconds)
    else:
        pictures.save_figure(_figure(picture, named, window, args.station), args.out)


def _figure(name: str, named: dict[str, Result], window: Window, stations: list[str] | None) -> Figure | Axes:
    from rail_rescheduling_env import pictures
    from rail_rescheduling_env.pictures.figures.panels import stacked

    if name == "diagram":
        return stacked(pictures.plot_diagram, named, window)
    if name == "occupancy":
        return stacked(pictures.plot_track_occupancy, named, window, stations=stations)
    if name == "differences":
        return pictures.plot_differences(named, window=window)
    if name == "delays":
        return pictures.plot_delay_by_station(named)
    return pictures.plot_convergence(named)


def _results(args: argparse.Namespace) -> dict[str, Result]:
    """By label, the agents' results and then the files'."""
    from rail_rescheduling_env.formats.terminal import printable
    from rail_rescheduling_env.pictures.content.names import distinct
    from rail_rescheduling_env.pictures.content.results import one_scenario, standing

    from ..registry import find_agent
    from ..solving import solve

    agents = _agents(args)
    files = args.schedule or []
    scenario = load_scenario(args)
    saved = [_saved(path, scenario) for path in files]
    if saved:
        scenario = saved[0].instance  # The agents face any delays and disruptions that the file records.
    for agent in agents:
        find_agent(agent, args.information, allow_code=args.allow_code)  # Refuse the last before running the first.
    settings = {name: getattr(args, name) for name in ("time_limit", "seed", "information", "allow_code")}
    solved = [solve(scenario, agent, **settings) for agent in agents]

    labels = distinct([*agents, *(Path(path).name for path in files)])
    named = one_scenario(dict(zip(labels, [*solved, *saved], strict=True)))
    for label, result in named.items():
        print(f"{printable(label)}: Z1 {result.z1}, Z2 {result.z2} ({standing(result)})")
    return named


def _saved(path: str, scenario: Instance) -> Result:
    from rail_rescheduling_env import check, load_result

    result = load_result(path, scenario)
    broken = check(result.instance, result.schedule)
    if broken:
        warnings.warn(f"{path} breaks the rules (`rail-resched check` lists how): {broken[0]}", stacklevel=1)
    return result
