"""Every built-in agent, through `solve`."""

from itertools import islice

import pytest
from lines import awkward_line
from twins import SECRETS, twins

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.registry import AGENTS
from rail_rescheduling_env import InputError, check
from rail_rescheduling_env.core.python_interface import Simulation

ONLINE = [name for name, entry in AGENTS.items() if entry.online]
SETTINGS = [(name, "full") for name in AGENTS] + [(name, "online") for name in ONLINE]
# Small searches that end by count and not by the clock, so that a seed fixes them.
BRIEF = {"sspio": {"pigeons": 6, "landmark_iterations": 2}, "ant-colony": {"iterations": 3}}


def run(instance, agent, information="full", seed=0):
    return solve(instance, agent, information=information, seed=seed, **BRIEF.get(agent, {}))


@pytest.fixture(scope="module")
def optima():
    one_way = [awkward_line(seed) for seed in range(8)]
    disrupted_two_way = [awkward_line(seed, disruptions=True, two_way=True) for seed in range(8)]
    return [solve(scenario, "milp") for scenario in one_way + disrupted_two_way]


@pytest.mark.parametrize(("agent", "information"), SETTINGS)
def test_a_schedule_is_valid_and_never_beats_the_optimum(agent, information, optima):
    for optimum in optima:
        result = run(optimum.instance, agent, information)
        assert check(optimum.instance, result.schedule) == []
        assert (result.z1, result.z2) >= (optimum.z1, optimum.z2)
        assert (result.agent, result.information, result.instance) == (agent, information, optimum.instance)


@pytest.mark.parametrize(("agent", "information"), [setting for setting in SETTINGS if setting[0] != "random"])
def test_an_undisturbed_plan_is_kept(agent, information):
    result = run("zhengxi", agent, information)
    assert result.schedule == result.instance.plan()


@pytest.mark.parametrize(("agent", "information"), SETTINGS)
def test_a_seed_fixes_the_schedule_and_the_actions_replay_it(agent, information):
    result = run("zhengxi-case4", agent, information, seed=3)
    assert run("zhengxi-case4", agent, information, seed=3).schedule == result.schedule
    if result.actions is not None:
        simulation = Simulation(result.instance, information)
        assert not any(simulation.step(action) for action in result.actions)
        assert simulation.result().schedule == result.schedule
    if information == "online":
        assert len(result.decision_seconds) == len(result.actions)


@pytest.mark.parametrize(("agent", "information"), SETTINGS)
def test_the_least_time_limit_still_gives_a_valid_schedule(agent, information):
    result = solve("zhengxi-case4", agent, time_limit=1e-9, information=information)
    assert check(result.instance, result.schedule) == []


def test_plan_order_on_the_papers_cases():
    assert [solve(f"zhengxi-case{n}", "plan-order").z1 for n in (1, 2, 3, 4)] == [48, 224, 518, 746]


def decisions_before(minute, result):
    simulation, decisions = Simulation(result.instance, result.information), []
    for action in result.actions:
        if simulation.clock < minute:
            decisions.append((simulation.decision, action))
        simulation.step(action)
    return decisions


def events_before(minute, result):
    return {
        (train.name, call.station, event, time, call.track)
        for train, _, call in result.calls()
        for event, time in (("arrival", call.arrival), ("departure", call.departure))
        if time < minute
    }


def leaks(agent, information, pair):
    """Whether the agent acts on a secret before it is out."""
    ours = run(pair.one, agent, information)
    theirs = run(pair.other, agent, information)
    return any(before(pair.minute, ours) != before(pair.minute, theirs) for before in (events_before, decisions_before))


@pytest.fixture(scope="module", params=SECRETS)
def telling_twins(request):
    """Pairs in which the secret is worth knowing: an agent with foresight does act on it."""
    scenarios = (awkward_line(seed, disruptions=True, two_way=seed % 3 > 0) for seed in range(100, 400))
    pairs = (twins(scenario, request.param, seed) for seed, scenario in enumerate(scenarios))
    telling = list(islice((pair for pair in pairs if leaks("lookahead", "full", pair)), 8))
    assert len(telling) == 8
    return telling


@pytest.mark.parametrize("agent", ONLINE)
def test_nothing_leaks_online(agent, telling_twins):
    assert [pair.one.name for pair in telling_twins if leaks(agent, "online", pair)] == []


@pytest.mark.parametrize("agent", sorted(AGENTS.keys() - ONLINE))
def test_an_agent_that_needs_foresight_says_so(agent):
    with pytest.raises(InputError, match=f"{agent} needs every delay in advance.*rolling-milp"):
        solve("zhengxi-case1", agent, information="online")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"agent": "fifo"}, "there is no agent 'fifo'"),
        ({"information": "some"}, "there is no kind of information 'some'"),
        ({"time_limit": 0}, "positive number of seconds"),
        ({"time_limit": float("nan")}, "positive number of seconds"),
        ({"seed": -1}, "the seed must be from 0"),
        ({"agent": "sspio", "pigeon": 3}, "no option of sspio named 'pigeon'.*pigeons"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve("zhengxi-case1", **{"agent": "fcfs"} | arguments)


def test_your_own_rule_is_an_agent():
    def first_legal(observation, mask):
        return mask.argmax()

    result = solve("zhengxi-case4", first_legal)
    assert (result.agent, result.schedule) == ("first_legal", solve("zhengxi-case4", "fcfs").schedule)
    with pytest.raises(InputError, match="the rule returned 9"):
        solve("zhengxi-case4", lambda observation, mask: 9)
