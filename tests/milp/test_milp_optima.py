"""`milp` against known answers, exhaustive search, the all-pairs model and itself on other solvers."""

from dataclasses import replace

import pytest
from exhaustive import exhaustive_optimum
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.export import solve_all_pairs
from rail_rescheduling_agents.milp.solver import SOLVERS, Solver
from rail_rescheduling_env import check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Delay
from rail_rescheduling_env.model.limits import MAX_WEIGHT
from rail_rescheduling_env.scenarios.generator import LineGenerator


def proven(instance, **options):
    result = solve(instance, "milp", **options)
    assert (result.status, result.lower_bound) == ("optimal", result.z1)
    return result


def score(result):
    return result.z1, result.z2


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("case", "optimum"), [(1, (48, 71)), (2, (224, 71)), (3, (200, 72)), (4, (472, 72))])
def test_the_papers_cases(case, optimum, solver, capfd):
    solve("zhengxi", "milp")
    capfd.readouterr()  # A first run may say that it is compiling.
    assert score(proven(f"zhengxi-case{case}", solver=solver)) == optimum
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("case", "train"), [(1, "6"), (2, "10")])
def test_only_the_track_changes_of_the_papers_table_5_are_made(case, train):
    calls = proven(f"zhengxi-case{case}").calls()
    assert [(t.name, plan.station, call.track) for t, plan, call in calls if call.track != plan.track] == [
        (train, "S1", "2")
    ]


def test_an_undisturbed_line_keeps_its_plan():
    assert all(call[:4] == plan[:4] for _, plan, call in proven("zhengxi").calls())


@pytest.mark.parametrize("name", ["thsr-peak", "thsr-day"])
def test_the_taiwan_scenario(shared, name):
    delays = [Delay("0141", "Taipei", "departure", 30), Delay("0663", "Taichung", "departure", 15)]
    assert proven(load_instance(shared(f"corridors/{name}.json")).with_delays(delays)).z1 == 2036


def test_tiny_lines_match_exhaustive_search():
    lines = [awkward_line(seed, max_trains=3, max_stations=3, max_tracks=2) for seed in range(120)]
    beats_fcfs = 0
    for line in lines:
        optimum = exhaustive_optimum(line)
        assert score(proven(line)) == optimum, line.name
        beats_fcfs += optimum < score(solve(line, "fcfs"))
    assert beats_fcfs >= 10


def test_small_lines_match_the_all_pairs_model():
    for line in map(awkward_line, range(60)):
        plain = solve_all_pairs(line, Solver())
        assert check(line, plain.schedule) == []
        assert (plain.status, score(plain)) == ("optimal", score(proven(line))), line.name


@pytest.mark.parametrize("options", [{"solver": "highs"}, {"solver": "scip"}, {"threads": 2}], ids=str)
def test_solvers_agree(options):
    generator = LineGenerator(trains=7, stations=5)
    for line in [*map(awkward_line, range(100, 125)), *map(generator.scenario, range(4))]:
        assert score(proven(line, **options)) == score(proven(line)), line.name


def test_the_greatest_weights_scale_the_optimum():
    line = load_instance("zhengxi-case4").with_delays([Delay("5", "S2", "departure", 2000)])
    factor = MAX_WEIGHT // 3
    heavy = replace(line, trains=tuple(train._replace(weight=factor * train.weight) for train in line.trains))
    assert score(proven(heavy)) == tuple(factor * z for z in score(proven(line)))


def test_the_optimum_replays_as_actions():
    for line in [*map(awkward_line, range(200, 300)), *(load_instance(f"zhengxi-case{n}") for n in (3, 4))]:
        best, simulation = proven(line), Simulation(line)
        target = simulation.target(best.schedule)
        while not simulation.done:
            assert not simulation.step(simulation.action_towards(target))
        assert simulation.score == score(best), line.name


def test_the_same_seed_gives_the_same_schedule():
    line = LineGenerator(trains=12, stations=6).scenario(1)
    assert proven(line).schedule == proven(line).schedule
