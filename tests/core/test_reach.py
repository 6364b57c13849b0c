"""The four actions reach the optimum, and nothing better: the simulation and the MILP agree on what is allowed.

For more scenarios than the tests take:

    PYTHONPATH=tests python tests/core/test_reach.py 2000
"""

import sys
from pathlib import Path

import numpy as np
import pytest
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_env import load_instance
from rail_rescheduling_env.core.python_interface import Simulation

DISRUPTED = Path(__file__).parents[1] / "disrupted"
OPTIMA = {
    "blockage": (1456, 272),
    "speed-limit": (1248, 71),
    "turnaround": (1416, 96),
    "single-line": (1405, 197),
    "both-tracks-blocked": (4700, 199),
}


def least_score(simulation):
    """Nothing happens in the past, so every event still to come is at least as late as it is by now."""
    plan = simulation.line.plan
    arrived, left = simulation.progress()
    overdue = np.maximum(0, simulation.clock - plan["arrival"]) * ~arrived
    overdue += np.maximum(0, simulation.clock - plan["departure"]) * ~left
    z1, z2 = simulation.score
    return z1 + int(overdue @ plan["weight"]), z2


def best_by_any_actions(scenario):
    """Depth first, dropping each run that can no longer beat the best."""
    start = Simulation(scenario)
    best = start.copy().finish().score
    unexplored = [start]
    while unexplored:
        simulation = unexplored.pop()
        if least_score(simulation) >= best:
            continue
        if simulation.done:
            best = simulation.score
            continue
        for action in np.flatnonzero(simulation.mask())[::-1]:
            child = simulation.copy()
            child.step(action)
            unexplored.append(child)
    return best


def require_agreement(seed, two_way):
    scenario = awkward_line(seed, max_trains=3, max_stations=3, max_tracks=2, disruptions=True, two_way=two_way)
    optimum = solve(scenario, "milp")
    assert optimum.status == "optimal"
    assert best_by_any_actions(scenario) == (optimum.z1, optimum.z2), f"{seed=}, {two_way=}"


@pytest.mark.parametrize("two_way", [False, True])
def test_exhaustive_search_over_actions_agrees_with_milp(two_way):
    for seed in range(40):
        require_agreement(seed, two_way)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_of_each_new_rule_replays_as_actions(name):
    scenario = load_instance(DISRUPTED / f"{name}.json")
    optimum = solve(scenario, "milp")
    assert (optimum.z1, optimum.z2, optimum.status) == (*OPTIMA[name], "optimal")

    simulation = Simulation(scenario)
    target = simulation.target(optimum.schedule)
    while not simulation.done:
        was_illegal = simulation.step(simulation.action_towards(target))
        assert not was_illegal
    assert simulation.score == OPTIMA[name]


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        require_agreement(seed, two_way=False)
        require_agreement(seed, two_way=True)
    print("Exhaustive search and milp agree on all.")
