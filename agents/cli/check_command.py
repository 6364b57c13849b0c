"""`rail-resched check`: referee a schedule file."""

import argparse

from .scenario_arguments import add_scenario_arguments, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", help="a schedule file: .json, .csv or .xlsx")


def run(args: argparse.Namespace) -> int:
    from rail_rescheduling_env import check
    from rail_rescheduling_env.formats.terminal import counted, printable
    from rail_rescheduling_env.model.loading import read_schedule_file

    result, stated = read_schedule_file(args.schedule, load_scenario(args))
    scenario = result.instance
    faults = [str(violation) for violation in check(scenario, result.schedule)]
    for score, value in stated.items():
        if value != getattr(result, score):
            faults.append(f"the file states {score} = {value}, but the schedule has {getattr(result, score)}")
    for fault in faults:
        print(printable(fault))

    verdict = "valid"
    if faults:
        verdict = f"not valid, {counted(len(faults), 'fault')}"
    causes = counted(len(scenario.delays), "delay")
    if scenario.disruptions:
        causes += f", {counted(len(scenario.disruptions), 'disruption')}"
    causes += f" and {counted(len(scenario.closed), 'closure')}"
    print(f"{verdict}: Z1 {result.z1}, Z2 {result.z2}, total delay {result.total_delay} min, with {causes}")
    return 1 if faults else 0
