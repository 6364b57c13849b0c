"""`rail-resched train`."""

import argparse
import shlex
import signal
import threading
from dataclasses import replace
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "lines",
        metavar="LINE",
        nargs="*",
        help="instance files, built-in lines, or families of generated lines: mixed, short, medium, large or severe "
        "(default: zhengxi)",
    )
    what = parser.add_argument_group("what to learn")
    what.add_argument("--information", choices=("full", "online", "both"), help="(default: full)")
    what.add_argument("--delay-count", type=int, nargs=2, metavar=("LEAST", "MOST"), help="delays in a scenario")
    what.add_argument("--delay-median", type=float, metavar="MINUTES", help="their median length")
    what.add_argument(
        "--pool", type=int, nargs="+", metavar="N", help="lines from every family, or from each (default: up to 512)"
    )
    what.add_argument("--validation", type=int, metavar="N", help="validation scenarios (default: up to 400)")
    how = parser.add_argument_group("how")
    how.add_argument(
        "--stages",
        metavar="STAGE[:SHARE],...",
        help="any of imitate, improve and ppo, each with its share of the time, as in imitate:1,ppo:3 (default: ppo)",
    )
    how.add_argument(
        "--from", dest="start", metavar="POLICY", help="fine-tune a saved policy, or with `policy` the shipped one"
    )
    how.add_argument("--minutes", type=float, help="the time for all stages (default: 5)")
    how.add_argument("--steps", type=int, help="the decisions for the stage ppo; alone, it makes a run repeatable")
    how.add_argument("--seed", type=int, metavar="N", help="(default: 0)")
    how.add_argument("--hidden", type=_sizes, metavar="N,N,...", help="a new network's layers (default: 64,64)")
    how.add_argument(
        "--ppo",
        type=_setting,
        action="append",
        metavar="NAME=VALUE",
        help="a setting of the stage ppo, such as learning_rate=0.001 or num_envs=512; repeat the flag for more",
    )
    output = parser.add_argument_group("output")
    output.add_argument("--out", metavar="FOLDER", help="(default: runs/train-1, runs/train-2, ...)")
    output.add_argument("--fresh", action="store_true", help="replace a run that the folder holds")
    output.add_argument("--resume", metavar="FOLDER", help="go on with a run; --minutes or --steps sets a new total")
    output.add_argument("--quiet", action="store_true", help="show no progress")


def _sizes(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(size) for size in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"give sizes such as 64,64, not {text!r}") from None


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"give NAME=VALUE, such as gamma=0.99, not {text!r}")
    for kind in (int, float):
        try:
            return name, kind(value)
        except ValueError:
            continue
    return name, value


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env.scenarios.generator import FAMILIES
    from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

    from ..learning.training import train

    same = "out stages start information minutes steps seed hidden pool validation fresh resume"
    arguments = {name: getattr(args, name) for name in same.split()}
    arguments |= {"instance": args.lines or None, "ppo": args.ppo and dict(args.ppo)}
    if changes := _given({"count": args.delay_count, "median": args.delay_median}):
        family = next((FAMILIES[name] for name in args.lines if name in FAMILIES), None)
        arguments["disturbances"] = replace(family.disturbances if family else USUAL_DISTURBANCES, **changes)
    # A batch system ends a job with SIGTERM, which is to keep the work as Ctrl-C does.
    may_listen = threading.current_thread() is threading.main_thread()
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler) if may_listen else None
    try:
        policy = train(**_given(arguments), progress=not args.quiet)
    finally:
        if usual is not None:
            signal.signal(signal.SIGTERM, usual)
    print(f"Wrote {policy}. Use it with --agent {shlex.quote(str(policy))} in solve, evaluate and render.")
    return 0


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
