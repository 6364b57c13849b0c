"""What `sspio`, `ant-colony` and `lookahead` have in common."""

import itertools

import pytest
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.search import budget
from rail_rescheduling_env import InputError, LineGenerator, load_instance
from rail_rescheduling_env.scenarios.disturbances import Disturbances

SEARCHES = ["sspio", "ant-colony", "lookahead"]


@pytest.fixture
def ticks(monkeypatch):
    """A clock for the searches that moves on a second each time it is read."""

    class Clock:
        perf_counter = itertools.count().__next__

    monkeypatch.setattr(budget, "time", Clock)
    return Clock.perf_counter


def total(scenarios, agent, **arguments):
    return sum(solve(scenario, agent, **arguments).z1 for scenario in scenarios)


@pytest.fixture(scope="module")
def medium():
    return [LineGenerator.family("medium").scenario(seed, "validation") for seed in range(5)]


@pytest.mark.parametrize("agent", SEARCHES)
def test_it_finds_the_optima_of_the_papers_cases(agent):
    results = [solve(f"zhengxi-case{number}", agent) for number in (1, 2, 3, 4)]
    assert [(result.z1, result.z2) for result in results] == [(48, 71), (224, 71), (200, 72), (472, 72)]


@pytest.mark.parametrize("agent", SEARCHES)
def test_it_beats_both_rules_on_medium(agent, medium):
    assert total(medium, agent) < 0.9 * min(total(medium, "fcfs"), total(medium, "plan-order"))


@pytest.mark.parametrize("agent", SEARCHES)
def test_it_beats_both_rules_on_the_taiwan_peak(agent, shared):
    line = load_instance(shared("corridors/thsr-peak.json"))
    scenarios = [Disturbances().draw(line, seed, "validation") for seed in range(4)]
    assert total(scenarios, agent) < 0.9 * min(total(scenarios, "fcfs"), total(scenarios, "plan-order"))


@pytest.mark.parametrize(("agent", "options"), [("sspio", {"flights": 1}), ("lookahead", {})])
def test_it_beats_fcfs_online(agent, options):
    """A good guess can still turn out badly, so this takes more scenarios."""
    scenarios = [LineGenerator.family("medium").scenario(seed, "validation") for seed in range(16)]
    assert total(scenarios, agent, information="online", **options) < total(scenarios, "fcfs", information="online")


@pytest.mark.parametrize("agent", SEARCHES)
def test_it_is_never_worse_than_fcfs_even_with_no_time(agent):
    for seed in range(40):
        instance = awkward_line(seed)
        fcfs = solve(instance, "fcfs")
        for time_limit in (1e-9, 0.002):
            result = solve(instance, agent, time_limit=time_limit)
            assert (result.z1, result.z2) <= (fcfs.z1, fcfs.z2)


@pytest.mark.parametrize("agent", SEARCHES)
def test_it_stops_at_the_time_limit(agent, medium, ticks):
    solve("zhengxi", agent)
    started = ticks()
    solve(medium[1], agent, time_limit=40)
    assert 40 <= ticks() - started <= 50


@pytest.mark.parametrize("agent", ["sspio", "ant-colony"])
def test_more_time_buys_more_iterations_and_the_history_only_falls(agent, medium, ticks):
    brief, long = (solve(medium[1], agent, time_limit=limit) for limit in (30, 3000))
    assert len(long.history) > 10 * len(brief.history)
    assert long.z1 < brief.z1
    assert list(long.history) == sorted(long.history, reverse=True)
    assert long.history[-1] == (long.z1, long.z2)


@pytest.mark.parametrize(
    ("agent", "option", "value"),
    [
        ("sspio", "pigeons", 0),
        ("sspio", "compass_iterations", -1),
        ("sspio", "landmark_iterations", 1.5),
        ("sspio", "compass_factor", float("nan")),
        ("sspio", "flights", 0),
        ("ant-colony", "ants", "many"),
        ("ant-colony", "iterations", 0),
        ("ant-colony", "evaporation", 2),
        ("lookahead", "samples", 0),
    ],
)
def test_a_bad_setting_is_refused_by_name(agent, option, value):
    with pytest.raises(InputError, match=f"^{option} must be"):
        solve("zhengxi-case3", agent, **{option: value})


def test_an_option_that_is_a_number_refuses_true():
    with pytest.raises(InputError, match="evaporation must be a number"):
        solve("zhengxi-case1", "ant-colony", evaporation=True)
