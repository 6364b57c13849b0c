"""`milp` with blockages, speed limits and two directions."""

from dataclasses import replace
from pathlib import Path

import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.solver import Solver
from rail_rescheduling_env import load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Delay
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.generator import LineGenerator

DISRUPTED = Path(__file__).parents[1] / "disrupted"
OPTIMA = {
    "blockage": (1456, 272),
    "speed-limit": (1248, 71),
    "turnaround": (1416, 96),
    "single-line": (1405, 197),
    "both-tracks-blocked": (4700, 199),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_it_proves_the_optimum_which_replays_as_actions(name):
    line = load_instance(DISRUPTED / f"{name}.json")
    best = solve(line, "milp")
    assert (best.status, best.z1, best.z2) == ("optimal", *OPTIMA[name])
    simulation = Simulation(line)
    target = simulation.target(best.schedule)
    while not simulation.done:
        was_illegal = simulation.step(simulation.action_towards(target))
        assert not was_illegal
    assert simulation.score == OPTIMA[name]


def only(line, direction):
    trains = tuple(train for train in line.trains if train.direction == direction)
    names = {train.name for train in trains}
    return replace(line, trains=trains, delays=tuple(delay for delay in line.delays if delay.train in names))


def test_directions_that_never_meet_cost_no_more_than_two_solves(monkeypatch):
    rows = []
    minimise = Solver.minimise

    def counting(solver, program, **limits):
        rows.append(len(program.rows))
        return minimise(solver, program, **limits)

    monkeypatch.setattr(Solver, "minimise", counting)
    generator = LineGenerator(
        trains=20, stations=6, two_way=True, shared_tracks=0, turnarounds=0, disturbances=Disturbances(count=4)
    )
    lines = [generator.scenario(seed) for seed in range(4)]
    together = [solve(line, "milp") for line in lines]
    rows_together = sum(rows)
    rows.clear()
    for line, both in zip(lines, together, strict=True):
        down = solve(only(line, "down"), "milp")
        up = solve(only(line, "up"), "milp")
        assert (both.status, both.z1, both.z2) == ("optimal", down.z1 + up.z1, down.z2 + up.z2)
    assert 0 < rows_together <= sum(rows)


def test_the_taiwan_scenario_holds_up_the_other_direction(shared):
    delays = [Delay("0141", "Taipei", "departure", 30), Delay("0663", "Taichung", "departure", 15)]
    line = load_instance(shared("corridors/thsr-both.json")).with_delays(delays)
    best = solve(line, "milp")
    assert best.status == "optimal"
    assert best.z1 >= 2036  # the optimum of the southbound trains alone
