"""`rail-resched render`: a figure, a video or a replay page, according to the ending of `--out`."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from .scenario_arguments import add_scenario_arguments, load_scenario

if TYPE_CHECKING:
    from rail_rescheduling_env import Instance, Result
    from rail_rescheduling_env.pictures.layout import Window

FIGURES = ("diagram", "occupancy", "delays", "convergence", "learning")
KINDS = {".png": "figure", ".svg": "figure", ".pdf": "figure", ".gif": "video", ".mp4": "video", ".html": "page"}
PLAYED = ("video", "page")
OF_A_SCENARIO = (*FIGURES[:-1], *PLAYED)
# The pictures that each optional flag has a meaning for.
USES = {
    **dict.fromkeys(("instance", "delay", "delays", "agent", "schedule", "time_limit"), OF_A_SCENARIO),
    "window": ("diagram", "occupancy", *PLAYED),
    "station": ("occupancy",),
    "seconds": ("video",),
    "run": ("learning",),
    "x": ("learning",),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser, required=False)
    parser.add_argument("--out", required=True, metavar="FILE", help=", ".join(KINDS))
    runs = parser.add_argument_group("what to show", "Repeat --agent and --schedule to compare several.")
    runs.add_argument("--agent", action="append", help="any agent that `solve` takes (default policy)")
    runs.add_argument("--schedule", action="append", metavar="FILE", help="a schedule file: .json, .csv or .xlsx")
    runs.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each agent that searches")
    runs.add_argument("--seed", type=int, default=0, help="fixes the agents' random choices (default 0)")
    runs.add_argument(
        "--information",
        choices=("full", "online"),
        default="full",
        help="whether the agents know delays in advance (full, the default) or only as they happen (online)",
    )
    look = parser.add_argument_group("how to show it")
    look.add_argument("--figure", choices=FIGURES, help="for PNG, SVG and PDF (default diagram)")
    look.add_argument("--window", metavar="TIMES", help="disturbed (the default), all, or such as 14:00-17:30")
    look.add_argument("--station", action="append", metavar="NAME", help="occupancy: only this station; repeatable")
    look.add_argument("--seconds", type=float, help="the length of a video (default 10)")
    look.add_argument(
        "--run",
        action="append",
        metavar="[LABEL=]FOLDER",
        help="learning: a training run, in place of INSTANCE; repeatable, and runs with one label are averaged",
    )
    look.add_argument("--x", choices=("steps", "seconds"), help="learning: the horizontal axis (default steps)")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.formats.files import require_other_file

    picture, window = _picture(args), _window(args.window)  # Bad flags are refused now, and not after a long search.
    require_other_file(args.out, [args.instance, *args.delays, *(args.schedule or ()), *(args.run or ())])
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        if picture == "learning":
            _write_learning_curves(args)
        else:
            _write(args, picture, window)
    print(f"Wrote {os.path.abspath(args.out)}")
    return 0


def _picture(args: argparse.Namespace) -> str:
    from rail_rescheduling_env import InputError

    kind = KINDS.get(Path(args.out).suffix.lower())
    if kind is None:
        raise InputError(f"{args.out}: the name must end in {', '.join(KINDS)}")
    if args.figure and kind != "figure":
        raise InputError(f"--figure is for .png, .svg and .pdf, but {args.out} is a {kind}")
    picture = kind if kind in PLAYED else args.figure or ("learning" if args.run else "diagram")
    for name, pictures in USES.items():
        if getattr(args, name) not in (None, []) and picture not in pictures:
            flag = "INSTANCE" if name == "instance" else "--" + name.replace("_", "-")
            raise InputError(f"{flag} has no use in this picture ({picture}); it is for: {', '.join(pictures)}")
    if picture != "learning" and args.instance is None:
        raise InputError("give an INSTANCE to draw, such as zhengxi-case4, or a training run with --run")
    return picture


def _window(text: str | None) -> Window:
    from rail_rescheduling_env.errors import InputError, located
    from rail_rescheduling_env.model.clock import parse_time

    if text is None or text == "disturbed":
        return "disturbed"
    if text == "all":
        return "all"
    with located("--window"):
        if len(ends := re.split("[-–]", text)) != 2:
            raise InputError(f"write disturbed, all, or two times such as 14:00-17:30, not {text!r}")
        first, last = map(parse_time, ends)
        if last <= first:
            raise InputError(f"{text} does not end after it starts; times run on past 24:00 after midnight")
    return first, last


def _write_learning_curves(args: argparse.Namespace) -> None:
    from rail_rescheduling_env.pictures import plot_learning_curves, save_figure
    from rail_rescheduling_env.pictures.learning import run_name

    runs: dict[str, list[str]] = {}
    for text in args.run or ():
        label, _, path = text.partition("=")
        if not path or os.path.exists(text):
            label, path = text if run_name(text) in runs else run_name(text), text
        runs.setdefault(label, []).append(path)
    save_figure(plot_learning_curves(runs, x=args.x or "steps"), args.out)


def _write(args: argparse.Namespace, picture: str, window: Window) -> None:
    from rail_rescheduling_env import pictures

    from ..registry import policy_probabilities

    agents = args.agent or ([] if args.schedule else ["policy"])
    named = _results(args, agents)
    if picture == "page":
        policies = {label: policy_probabilities(agent) for label, agent in zip(named, agents, strict=False)}
        pictures.write_replay(named, args.out, window=window, policies=policies)
    elif picture == "video":
        pictures.write_video(named, args.out, window=window, seconds=10 if args.seconds is None else args.seconds)
    elif picture in ("delays", "convergence"):
        plot = pictures.plot_delay_by_station if picture == "delays" else pictures.plot_convergence
        pictures.save_figure(plot(named), args.out)
    else:
        from rail_rescheduling_env.pictures.panels import stacked

        if picture == "diagram":
            figure = stacked(pictures.plot_diagram, named, window)
        else:
            figure = stacked(pictures.plot_track_occupancy, named, window, stations=args.station)
        pictures.save_figure(figure, args.out)


def _results(args: argparse.Namespace, agents: list[str]) -> dict[str, Result]:
    """By label, the agents' results and then the files'. Agents face any delays that the first file records."""
    from rail_rescheduling_env.formats.terminal import printable
    from rail_rescheduling_env.pictures.layout import distinct, one_scenario

    from ..registry import find_agent
    from ..solving import solve

    scenario = load_scenario(args)
    saved = [_saved(path, scenario) for path in args.schedule or ()]
    for agent in agents:
        find_agent(agent, args.information, {})
    settings = {"time_limit": args.time_limit, "seed": args.seed, "information": args.information}
    solved = [solve(saved[0].instance if saved else scenario, agent, **settings) for agent in agents]
    labels = [*agents, *(Path(path).name for path in args.schedule or ())]
    named = one_scenario(dict(zip(distinct(labels), [*solved, *saved], strict=True)))
    for label, result in named.items():
        print(f"{printable(label)}: Z1 {result.z1}, Z2 {result.z2} ({result.status})")
    return named


def _saved(path: str, scenario: Instance) -> Result:
    from rail_rescheduling_env import InputError, check, load_result

    result = load_result(path, scenario)
    if broken := check(result.instance, result.schedule):
        fault = f"{path} breaks the rules (`rail-resched check` lists how): {broken[0]}"
        planned = {train.name: [call.station for call in train.calls] for train in scenario.trains}
        if planned != {train.name: [call.station for call in train.calls] for train in result.schedule.trains}:
            raise InputError(fault)
        warnings.warn(fault, stacklevel=1)
    return result
