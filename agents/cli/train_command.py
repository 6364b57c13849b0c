"""`rail-resched train`."""

import argparse
import json
import shlex
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .disturbance_arguments import add_disturbance_arguments, disturbances_of

SAME_AS_IN_PYTHON = (
    "out",
    "stages",
    "start",
    "information",
    "env_id",
    "minutes",
    "steps",
    "seed",
    "hidden",
    "pool",
    "validation",
    "tensorboard",
    "fresh",
    "resume",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "lines",
        metavar="LINE",
        nargs="*",
        help="instance files, built-in lines, or families of generated lines: mixed, short, short-two-way, corridor, "
        "medium, large, severe, blocked or two-way (default: zhengxi)",
    )
    what = parser.add_argument_group("what to learn")
    what.add_argument("--information", choices=("full", "online", "both"), help="(default: full)")
    what.add_argument(
        "--env-id",
        choices=("RailRescheduling-v0", "RailRescheduling-v1"),
        help="whose observation the policy gets (default: v0 where it can play the scenarios, and otherwise v1)",
    )
    add_disturbance_arguments(what)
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
        help="a setting of MaskablePPO or its stage, such as clip_range=0.1 or num_envs=512; repeat the flag for more",
    )
    output = parser.add_argument_group("output")
    output.add_argument("--out", metavar="FOLDER", help="(default: runs/train-1, runs/train-2, ...)")
    output.add_argument("--tensorboard", action="store_true", help="also write TensorBoard's logs, in the folder")
    output.add_argument("--fresh", action="store_true", help="replace a run that the folder holds")
    output.add_argument("--resume", metavar="FOLDER", help="go on with a run; --minutes or --steps sets a new total")
    output.add_argument("--quiet", action="store_true", help="show no progress")


def _sizes(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(size) for size in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"give sizes such as 64,64, not {text!r}") from None


def _setting(text: str) -> tuple[str, Any]:
    from ..naming import parse_value

    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"give NAME=VALUE, such as gamma=0.99, not {text!r}")
    if not value.startswith("{"):
        return name, parse_value(value)
    try:
        return name, json.loads(value)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"the value of {name} is not valid JSON: {error}") from None


def run(args: argparse.Namespace) -> int:
    from ..learning.train import train

    arguments = {name: getattr(args, name) for name in SAME_AS_IN_PYTHON}
    arguments["instance"] = args.lines or None
    arguments["ppo"] = args.ppo and dict(args.ppo)
    arguments["disturbances"] = disturbances_of(args, args.lines)
    given = {name: value for name, value in arguments.items() if value is not None}
    with _interrupted_by_sigterm():
        policy = train(**given, progress=not args.quiet)
    print(f"Wrote {policy}. Use it with --agent {shlex.quote(str(policy))} in solve, evaluate and render.")
    return 0


@contextmanager
def _interrupted_by_sigterm() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, which is to keep the work as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():  # No other thread may listen to signals.
        yield
        return
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
