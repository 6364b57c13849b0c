"""`rail-resched check`: referee a schedule file."""

import argparse

from .scenario_arguments import add_scenario_arguments, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", help="a schedule file: .json, .csv or .xlsx")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env import check
    from rail_rescheduling_env.formats.schedules import read_schedule_file
    from rail_rescheduling_env.formats.terminal import counted, printable

    result, stated = read_schedule_file(args.schedule, load_scenario(args))
    faults = [str(violation) for violation in check(result.instance, result.schedule)]
    faults += [
        f"the file states {score} = {value}, but the schedule has {getattr(result, score)}"
        for score, value in stated.items()
        if value != getattr(result, score)
    ]
    for fault in faults:
        print(printable(fault))
    verdict = f"not valid, {counted(len(faults), 'fault')}" if faults else "valid"
    scenario = f"{counted(len(result.instance.delays), 'delay')} and {counted(len(result.instance.closed), 'closure')}"
    print(f"{verdict}: Z1 {result.z1}, Z2 {result.z2}, total delay {result.total_delay} min, with {scenario}")
    return 1 if faults else 0
