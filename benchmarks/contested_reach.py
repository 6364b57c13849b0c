"""Measure what the contested filter hides. Prints the table of docs/environment.md.

    python benchmarks/contested_reach.py

A dispatcher keeps to a scenario's reference schedule at contested decisions, and plays first come, first served at the
rest. The best that contested decisions can reach is at least as good as that.
"""

import sys

from rail_rescheduling_env import Result, load_suite
from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS, Simulation
from rail_rescheduling_env.scenarios.suites import SIZES


def follow_where_contested(reference: Result, version: int) -> tuple[int, int, int]:
    """Returns Z1, the number of contested decisions, and the number of all."""
    simulation = Simulation(reference.instance, version=version)
    target = simulation.target(reference.schedule)
    contested = 0
    simulation.skip_uncontested()
    while not simulation.done:
        simulation.step(simulation.action_towards(target))
        contested += 1
        simulation.skip_uncontested()
    z1, _ = simulation.score
    return z1, contested, len(simulation.actions or ())


def row_of(name: str) -> list[str]:
    suite = load_suite(name)
    references = [suite.reference_result(index) for index in range(len(suite))]
    best_z1 = sum(reference.z1 for reference in references)
    row = [f"`{name}`"]
    for version in range(len(ENVIRONMENT_IDS)):
        runs = [follow_where_contested(reference, version) for reference in references]
        z1, contested, decisions = map(sum, zip(*runs, strict=True))
        row.append(f"{z1 / best_z1 - 1:.2%}")
        row.append(f"{contested / decisions:.0%}")
    return row


def main() -> None:
    print("| suite | v0: Z1 above the reference | v0: contested | v1: Z1 above the reference | v1: contested |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for name in sys.argv[1:] or SIZES:
        print(f"| {' | '.join(row_of(name))} |", flush=True)


if __name__ == "__main__":
    main()
