import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lines import awkward_line
from wandering import TASTES, require_valid, wander

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Action, LineGenerator, Result, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation

seeds = st.integers(0, 10**6)
informations = st.sampled_from(["full", "online"])
tastes = st.sampled_from(TASTES)
features = st.fixed_dictionaries({"disruptions": st.booleans(), "two_way": st.booleans()})


@settings(max_examples=800)
@example(4547, {}, "full", TASTES[0], 1)  # A claimant's own track costs make its `blocking_cost` -1.
@given(seeds, features, informations, tastes, st.sampled_from([0, 1]))
def test_legal_actions_end_in_a_valid_schedule(seed, features, information, taste, version):
    require_valid(wander(Simulation(awkward_line(seed, **features), information, version), seed, taste))


@settings(max_examples=10)
@given(seeds, informations, tastes)
def test_so_they_do_on_realistic_lines_and_at_large_stations(seed, information, taste):
    scenarios = [LineGenerator.family(family).scenario(seed) for family in ("mixed", "two-way")]
    for scenario in (*scenarios, awkward_line(seed, 20, 3, max_tracks=14)):
        require_valid(wander(Simulation(scenario, information, version=1), seed, taste))


@settings(max_examples=600)
@given(seeds, features, informations, tastes, st.integers(0, 3))
def test_any_valid_schedule_replays_no_worse(seed, features, information, taste, more):
    """The schedules come from longer delays, or from no foresight, so they hold waits that nothing explains."""
    scenario = awkward_line(seed, **features)
    worse = scenario.with_delays([delay._replace(minutes=delay.minutes + 3 * more) for delay in scenario.delays])
    given_result = Result(scenario, wander(Simulation(worse, information), seed, taste).schedule(), "given")
    assert not check(scenario, given_result.schedule)
    simulation = Simulation(scenario)
    replayed = require_valid(simulation.follow(simulation.target(given_result.schedule)))
    assert replayed.z1 <= given_result.z1 and replayed.z2 <= given_result.z2


@settings(max_examples=25)
@given(seeds, features)
def test_the_optimum_is_within_reach(seed, features):
    scenario = awkward_line(seed, **features)
    optimum = solve(scenario, "milp")
    simulation = Simulation(scenario)
    target = simulation.target(optimum.schedule)
    while not simulation.done:
        assert not simulation.step(simulation.action_towards(target))
    assert optimum.status == "optimal" and simulation.score == (optimum.z1, optimum.z2)


@settings(max_examples=150)
@given(seeds, st.booleans(), informations)
def test_an_undisturbed_plan_runs_on_time(seed, two_way, information):
    line = awkward_line(seed, two_way=two_way).with_delays((), closed=())
    assert solve(line, "plan-order", information=information).z1 == 0


@pytest.mark.parametrize("name", ["thsr-peak.json", "thsr-day.json", "thsr-both.json"])
def test_a_real_plan_runs_on_time(shared, name):
    assert Simulation(load_instance(shared(f"corridors/{name}"))).finish().score[0] == 0


@settings(max_examples=50)
@given(seeds, features, informations)
def test_looking_changes_nothing_and_the_actions_replay(seed, features, information):
    watched = wander(Simulation(awkward_line(seed, **features), information, version=1), seed)
    blind = Simulation(awkward_line(seed, **features), information)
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
