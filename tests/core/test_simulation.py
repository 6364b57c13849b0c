import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Action, LineGenerator, Result, check, load_instance
from rail_rescheduling_env.core.simulation import Simulation

seeds = st.integers(0, 10**6)
informations = st.sampled_from(["full", "online"])
# How much each action is liked: a dispatcher who holds all the time finds the dead ends.
tastes = st.sampled_from([(1, 1, 1, 1), (1, 50, 1, 1), (1, 5, 50, 50), (20, 1, 1, 1)])


def wander(simulation, seed, taste=(1, 1, 1, 1)):
    rng, clock = np.random.default_rng(seed), simulation.clock
    while not simulation.done:
        odds = simulation.mask() * np.array(taste, float)
        assert np.count_nonzero(odds) > 1, "a forced move was asked about"
        assert simulation.clock >= clock
        assert np.abs(simulation.observe()).max() <= 1
        clock = simulation.clock
        assert not simulation.step(rng.choice(4, p=odds / odds.sum()))
    return simulation


def require_valid(simulation):
    result = simulation.result()
    assert not check(result.instance, result.schedule)
    assert simulation.score == (result.z1, result.z2) and simulation.forecast == result.z1
    return result


@settings(max_examples=400)
@given(seeds, informations, tastes)
def test_legal_actions_end_in_a_valid_schedule(seed, information, taste):
    require_valid(wander(Simulation(awkward_line(seed), information), seed, taste))


@settings(max_examples=10)
@given(seeds, informations, tastes)
def test_so_they_do_on_realistic_lines_and_at_large_stations(seed, information, taste):
    for scenario in (LineGenerator.family("mixed").scenario(seed), awkward_line(seed, 20, 3, max_tracks=14)):
        require_valid(wander(Simulation(scenario, information), seed, taste))


@settings(max_examples=300)
@given(seeds, informations, tastes, st.integers(0, 3))
def test_any_valid_schedule_replays_no_worse(seed, information, taste, more):
    """The schedules come from longer delays, or from no foresight, so they hold waits that nothing explains."""
    scenario = awkward_line(seed)
    worse = scenario.with_delays([delay._replace(minutes=delay.minutes + 3 * more) for delay in scenario.delays])
    given_result = Result(scenario, wander(Simulation(worse, information), seed, taste).schedule(), "given")
    assert not check(scenario, given_result.schedule)
    simulation = Simulation(scenario)
    replayed = require_valid(simulation.follow(simulation.target(given_result.schedule)))
    assert replayed.z1 <= given_result.z1 and replayed.z2 <= given_result.z2


@settings(max_examples=25)
@given(seeds)
def test_the_optimum_is_within_reach(seed):
    optimum, simulation = solve(awkward_line(seed), "milp"), Simulation(awkward_line(seed))
    target = simulation.target(optimum.schedule)
    while not simulation.done:
        assert not simulation.step(simulation.action_towards(target))
    assert optimum.status == "optimal" and simulation.score == (optimum.z1, optimum.z2)


@settings(max_examples=150)
@given(seeds, informations)
def test_an_undisturbed_plan_runs_on_time(seed, information):
    line = awkward_line(seed).with_delays((), closed=())
    assert solve(line, "plan-order", information=information).z1 == 0


@pytest.mark.parametrize("name", ["thsr-peak.json", "thsr-day.json"])
def test_a_real_plan_runs_on_time(shared, name):
    assert Simulation(load_instance(shared(f"corridors/{name}"))).finish().score[0] == 0


@settings(max_examples=50)
@given(seeds, informations)
def test_looking_changes_nothing_and_the_actions_replay(seed, information):
    watched = wander(Simulation(awkward_line(seed), information), seed)
    blind = Simulation(awkward_line(seed), information)
    for action in watched.actions:
        blind.step(action)
    assert blind.state.tobytes() == watched.state.tobytes()


def test_a_train_can_be_stopped_for_one_far_behind():
    """In the paper's case 3 the best move stops train 8 where it should pass."""
    simulation = Simulation(load_instance("zhengxi-case3"))
    target, stopped = simulation.target(solve("zhengxi-case3", "milp").schedule), []
    while not simulation.done:
        if (action := simulation.action_towards(target)) == Action.ADD_STOP:
            stopped.append((simulation.decision.train, simulation.contested))
        simulation.step(action)
    assert stopped == [("8", True)] and simulation.score == (200, 72)
