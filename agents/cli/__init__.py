"""`rail-resched`. Each command is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

COMMANDS = {
    "solve": "reschedule one scenario with an agent",
    "check": "list the rules that a schedule breaks",
    "import": "turn a timetable (CSV, Excel, GTFS, pyETRC) into an instance",
    "render": "draw a figure, a video or a replay page",
    "train": "train or fine-tune a policy",
    "evaluate": "compare agents on the same scenarios",
    "reproduce": "rebuild the paper's tables and figures",
    "suites": "list the frozen suites, or recompute their references",
    "export": "write a scenario's MILP as MPS or LP, or expert episodes as a Minari dataset",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit code is 0 for success, 1 for a failed check and 2 for bad input."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="rail-resched", description="Reschedule late trains.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if arguments[:1] == [name]:  # Only the chosen command is imported.
            module = import_module(f".{name}_command", __name__)
            module.add_arguments(command)
    args = parser.parse_args(arguments)

    from rail_rescheduling_env import InputError

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack a name's characters.
    try:
        return int(module.run(args))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
