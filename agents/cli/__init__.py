"""`rail-resched`. Each command is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from importlib import import_module
from typing import Any

COMMANDS = {
    "solve": "reschedule one scenario with an agent",
    "check": "list the rules that a schedule breaks",
    "import": "turn a timetable (CSV, Excel, GTFS, pyETRC) into an instance",
    "render": "draw a figure, a video or a replay page",
    "train": "train or fine-tune a policy",
    "evaluate": "compare agents on the same scenarios",
    "reproduce": "rebuild the paper's tables and figures",
    "suites": "list the frozen suites, or check or recompute their references",
    "export": "write a scenario's MILP as MPS or LP, or expert episodes as a Minari dataset",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit code is 0 for success, 1 for a failed check and 2 for bad input."""
    args = _parse(list(sys.argv[1:] if argv is None else argv))

    from rail_rescheduling_env import InputError  # Only now, so that `--help` is quick.

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack a name's characters.
    usual_format = warnings.formatwarning
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        return int(_module_of(args.command).run(args))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # Python would fail once more at its exit, when it flushes the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        warnings.formatwarning = usual_format


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="rail-resched", description="Reschedule late trains.")
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    first = arguments[0] if arguments else ""
    if first in COMMANDS:
        command = commands.choices[first]
        _module_of(first).add_arguments(command)  # Only the chosen command is imported.
        _refuse_unknown_flags(command, arguments[1:])
    elif first and not any(flag.startswith(first) for flag in _flags_of(parser)):
        meant = _nearest(first, [*COMMANDS, *_flags_of(parser)]) or f"; choose from {', '.join(COMMANDS)}"
        parser.error(f"there is no command {first!r}{meant}")
    return parser.parse_args(arguments)


def _module_of(command: str) -> Any:
    return import_module(f".{command}_command", __name__)


def _refuse_unknown_flags(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Left to argparse, a misspelt flag that is required would only be reported as missing."""
    known = _flags_of(parser)
    for argument in arguments:
        if argument == "--":
            return
        flag = argument.partition("=")[0]
        looks_like_a_flag = flag.startswith("-") and flag.lstrip("-")[:1].isalpha() and " " not in argument
        if looks_like_a_flag and flag not in known:
            parser.error(f"unrecognized arguments: {flag}{_nearest(flag, known)}")


def _flags_of(parser: argparse.ArgumentParser) -> list[str]:
    return [flag for action in parser._actions for flag in action.option_strings]


def _nearest(typo: str, known: Iterable[str]) -> str:
    """The end of an error that names what was probably meant, or nothing."""
    by_letters = {name.lstrip("-"): name for name in known}
    letters = typo.lstrip("-").lower()
    close = get_close_matches(letters, by_letters, n=1) or [name for name in by_letters if name.startswith(letters)]
    return f"; did you mean {by_letters[close[0]]}?" if close else ""


class _PrintVersion(argparse.Action):
    """Unlike argparse's own action, this looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"rail-resched {version('rail-rescheduling-env')}")
        parser.exit()
