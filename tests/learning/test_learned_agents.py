import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.learning.beam import Sweep, sweep
from rail_rescheduling_agents.learning.fitting import TEMPERING, RegretLearner
from rail_rescheduling_agents.learning.imitate import expert_examples
from rail_rescheduling_agents.learning.improve import Labeller
from rail_rescheduling_agents.learning.network import Policy
from rail_rescheduling_agents.learning.playing import Player
from rail_rescheduling_agents.learning.stage import Stage
from rail_rescheduling_agents.learning.storage import load_policy
from rail_rescheduling_agents.search.budget import Budget
from rail_rescheduling_env import Action, LineGenerator, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.core.v0.features import SIZE as OBSERVATION_SIZE
from rail_rescheduling_env.model.instance import Call, Instance, Rules, Station, Track, Train

MEDIUM = LineGenerator.family("medium")
VALIDATION = [MEDIUM.scenario(seed, "validation") for seed in range(20)]


def total(agent, **options):
    return sum(solve(scenario, agent, **options).z1 for scenario in VALIDATION)


@pytest.mark.parametrize("information", ["full", "online"])
def test_the_shipped_policy_beats_fcfs(information):
    assert total("policy", information=information) < 0.92 * total("fcfs", information=information)


@pytest.mark.parametrize("information", ["full", "online"])
def test_the_agent_is_the_network_played_in_the_environment(information):
    env = gym.make("RailRescheduling-v1", instance=VALIDATION[0], information=information, decisions="contested")
    (observation, info), ended = env.reset(), False
    while not ended:
        action = load_policy().probabilities(observation, info["action_mask"]).argmax()
        observation, _, ended, _, info = env.step(action)
    assert env.unwrapped.result().schedule == solve(VALIDATION[0], "policy", information=information).schedule


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([1e-6, 0.002]))
def test_the_search_is_never_worse_than_the_policy(seed, time_limit):
    alone, searched = (
        solve(awkward_line(seed), "policy"),
        solve(awkward_line(seed), "policy-search", time_limit=time_limit),
    )
    assert (searched.z1, searched.z2) <= (alone.z1, alone.z2) == searched.history[0]


@pytest.mark.parametrize(("case", "optimum"), [(1, (48, 71)), (2, (224, 71)), (3, (200, 72)), (4, (472, 72))])
def test_a_sweep_reaches_the_papers_optima(case, optimum):
    start, player = Simulation(load_instance(f"zhengxi-case{case}")), Player(load_policy())
    assert sweep(start, player, Sweep(width=16, doubt=10, horizon=10**6), Budget(None)).score == optimum


@pytest.mark.parametrize("horizon", [90, 10**6])
def test_a_sweep_improves_on_an_untrained_network(horizon):
    player, settings = Player(RegretLearner(None, (4,), 0).policy()), Sweep(width=2, doubt=1, horizon=horizon)
    swept = sum(sweep(Simulation(scenario), player, settings, Budget(None)).score[0] for scenario in VALIDATION)
    assert swept < 0.9 * total("fcfs")


def test_rounds_of_labelling_and_fitting_improve_on_fcfs(monkeypatch):
    monkeypatch.setattr("rail_rescheduling_agents.learning.improve.ROUND", 4096)
    lines = tuple(MEDIUM.line(seed) for seed in range(24))
    learner = RegretLearner(None, (32,), seed=0)
    assert total("policy", policy=learner.policy()) == total("fcfs")
    labeller = Labeller(Stage(lines, MEDIUM.disturbances, ("full",), 0, 1, (32,), None), learner.policy())
    for _ in range(3):
        learner.fit(*labeller.label(learner.policy()), updates=200, rate=0.003)
    assert total("policy", policy=learner.policy()) < 0.95 * total("fcfs")


def test_a_rare_costly_case_outweighs_many_cheap_ones():
    """Action 0 is right nine times in ten, and yet costs more: 100 against 9."""
    regrets = np.array([[0, 1, np.nan, np.nan]] * 9 + [[100, 0, np.nan, np.nan]], np.float32)
    learner, observations = RegretLearner(None, (4,), seed=0), np.ones((10, OBSERVATION_SIZE), np.float32)
    learner.fit(observations, regrets, updates=300, rate=0.01)
    share = 100**TEMPERING / (9 + 100**TEMPERING)
    assert share > 0.7
    assert learner.policy().probabilities(observations[0], [1, 1, 0, 0])[1] == pytest.approx(share, abs=0.03)


def test_the_experts_examples_hold_its_added_stop():
    examples = expert_examples(load_instance("zhengxi-case3"), seconds=60, version=0)
    assert [np.nanargmin(regrets) for _, regrets in examples].count(2) == 1


def test_a_network_that_always_holds_does_not_stall_a_station_for_a_distant_train():
    """One train stands at B and one waits outside. Holding both would last until the third joins, ten hours on."""
    trains = [
        Train("standing", 1, 1, (Call("B", 0, 10, "1", 2),)),
        Train("passing", 2, 2, (Call("A", 8, 8, min_run=8), Call("B", 16, 16))),
        Train("distant", 1, 1, (Call("B", 600, 602, "1", 2),)),
    ]
    stations = [Station(name, (Track("1", 1), Track("2", 1))) for name in "AB"]
    line = Instance("stall", Rules(3, 3, 3, 0, 0, 1, "priority"), stations, trains)
    weights = np.zeros((4, OBSERVATION_SIZE))
    weights[Action.GO, 2] = 5  # It lets a train join, and holds every other.
    holder = Policy([(weights, [1, 2, 0, 0])], contested_only=False)
    unguarded = Simulation(line)
    while not unguarded.done:
        unguarded.step(holder.probabilities(unguarded.observe(), unguarded.mask()).argmax())
    assert unguarded.schedule().trains[1].calls[1].departure >= 600
    assert solve(line, "policy", policy=holder).schedule.trains[1].calls[1].departure == 16
