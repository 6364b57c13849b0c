"""Each kind of model scores in `solve` and `evaluate` what it scores in a loop written by hand."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from own_models import KINDS, SCENARIOS, SMALL_PPO, Halved, by_hand, contested_envs, first_legal
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import VecNormalize

from rail_rescheduling_agents import as_agent, evaluate, make_sb3_env, solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import Disruption, InputError, load_instance

pytestmark = pytest.mark.filterwarnings("ignore:.*illegal action")
CASE = "zhengxi-case4"


@pytest.fixture(scope="module")
def players():
    return {kind: make() for kind, make in KINDS.items()}


@pytest.mark.parametrize("information", ["full", "online"])
@pytest.mark.parametrize("kind", KINDS)
def test_solve_gives_the_z1_of_a_loop_written_by_hand(players, kind, information):
    agent, play = players[kind]
    scores = [solve(scenario, agent, information=information).z1 for scenario in SCENARIOS]
    assert scores == [play(scenario, information) for scenario in SCENARIOS]
    assert scores != [solve(scenario, "fcfs", information=information).z1 for scenario in SCENARIOS]


@pytest.mark.parametrize("workers", [0, 2])
def test_the_number_of_workers_changes_no_score(players, workers):
    agents = {kind: agent for kind, (agent, _) in players.items()}
    evaluation = evaluate("paper", agents, information="online", seeds=1, baseline=None, workers=workers)
    for kind, (_, play) in players.items():
        scores = [run.z1 for run in evaluation.runs if run.agent == kind]
        assert scores == [play(scenario, "online") for scenario in SCENARIOS], kind


def test_a_saved_model_brings_its_arguments_and_needs_leave_to_run_code(tmp_path, capsys):
    model = MaskablePPO("MlpPolicy", contested_envs(information="online"), **SMALL_PPO)
    model.save(tmp_path / "model.zip")
    expected = by_hand(CASE, "online", lambda seen, mask: model.predict(seen, action_masks=mask, deterministic=True)[0])
    command = ["solve", CASE, "--agent", str(tmp_path / "model.zip")]
    assert main(command) == 2
    assert "--allow-code" in capsys.readouterr().err
    assert main([*command, "--allow-code"]) == 0
    assert f"Z1 {expected}," in capsys.readouterr().out
    assert solve(CASE, tmp_path / "model.zip", allow_code=True).information == "online"
    assert solve(CASE, model, information="full").information == "full"


def test_what_cannot_be_known_of_training_is_asked_for(tmp_path):
    live = PPO("MlpPolicy", gym.make("RailRescheduling-v0", decisions="contested"), **SMALL_PPO)
    live.save(tmp_path / "model.zip")
    saved = PPO.load(tmp_path / "model.zip")
    with pytest.raises(InputError, match="decisions="):
        solve(CASE, saved)
    with pytest.warns(UserWarning, match="decisions="):
        as_agent(saved)
    assert solve(CASE, saved, decisions="contested").schedule == solve(CASE, live).schedule


def test_a_wrapper_of_training_is_asked_for():
    model = PPO("MlpPolicy", Halved(gym.make("RailRescheduling-v0")), **SMALL_PPO)
    with pytest.raises(InputError, match=r"trained under Halved.*wrap="):
        solve(CASE, model)
    with pytest.raises(InputError, match=r"of shape \(76,\), and the environment's of \(152,\).*wrap="):
        evaluate("paper", as_agent(model, wrap=lambda env: env), baseline=None, workers=0)


@pytest.mark.parametrize("norm_obs", [True, False])
def test_lost_statistics_are_asked_for_only_where_observations_were_normalised(norm_obs, tmp_path):
    envs = VecNormalize(contested_envs(), norm_obs=norm_obs)
    model = MaskablePPO("MlpPolicy", envs, **SMALL_PPO).learn(32)
    model.save(tmp_path / "model.zip")
    envs.save(tmp_path / "statistics.pkl")
    agent = str(tmp_path / "model.zip")
    if norm_obs:
        with pytest.raises(InputError, match="normalize=PATH"):
            solve(CASE, agent, allow_code=True)
        agent += f"@normalize={tmp_path / 'statistics.pkl'}"
    assert solve(CASE, agent, allow_code=True).schedule == solve(CASE, model).schedule


def test_the_seed_alone_fixes_a_model_that_draws_its_actions():
    model = DQN("MlpPolicy", make_sb3_env(1), buffer_size=1, seed=0)
    model.exploration_rate = 0.5
    agent = as_agent(model, deterministic=False)
    first, again, other = (solve(CASE, agent, seed=seed).actions for seed in (1, 1, 2))
    assert first == again != other


def test_a_rule_with_state_is_reset_with_the_run_s_seed():
    class Wanderer:
        def reset(self, seed):
            self.rng = np.random.default_rng(seed)

        def __call__(self, observation, mask):
            return self.rng.choice(np.flatnonzero(mask))

    def play(scenario, seed):
        rule = Wanderer()
        rule.reset(seed)
        return by_hand(scenario, "full", rule, decisions="all")

    runs = evaluate("paper", Wanderer(), seeds=2, baseline=None, workers=0).runs
    assert [run.z1 for run in runs] == [play(scenario, seed) for scenario in SCENARIOS for seed in (0, 1)]


def test_a_rule_s_global_draws_follow_the_seed_and_leave_the_caller_s_alone():
    def rule(observation, mask):
        return np.random.choice(np.flatnonzero(mask)) if torch.rand(1) < 0.5 else mask.argmax()

    np.random.seed(7)
    assert solve(CASE, rule, seed=1).actions == solve(CASE, rule, seed=1).actions != solve(CASE, rule).actions
    assert np.random.rand() == np.random.RandomState(7).rand()


@pytest.mark.parametrize("settings", [{}, {"wrap": Halved}, {"env_id": "RailRescheduling-v1"}])
def test_a_scenario_with_no_delays_gets_none_drawn(settings):
    assert solve("zhengxi", as_agent(first_legal, **settings)).schedule == load_instance("zhengxi").plan()


@pytest.mark.parametrize("information", ["full", "online"])
def test_a_model_of_the_second_environment_faces_the_scenario_s_disruptions(players, information):
    shared = Disruption("single_line", "S4", "S5", start=16 * 60, end=18 * 60)
    scenario = load_instance("zhengxi-both").with_delays([], disruptions=[shared])
    for agent, play in (players["second_version"], players["whole_line"]):
        assert solve(scenario, agent, information=information).z1 == play(scenario, information) > 0
    with pytest.raises(InputError, match="use RailRescheduling-v1"):
        solve(scenario, players["maskable_ppo"][0])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"decision": "all"}, "named 'decision'.*decisions"),
        ({"decisions": "some"}, "choose from all, contested"),
        ({"env_id": "CartPole-v1"}, "choose from RailRescheduling-v0"),
        ({"wrap": 3}, "wrap is a function"),
        ({"wrap": lambda env: None}, "wrap must return"),
        ({"wrap": lambda env: gym.make("RailRescheduling-v0")}, "that it is given"),
        ({"wrap": lambda env: gym.wrappers.TimeLimit(env, 2)}, "ended the episode"),
        ({"normalize": "absent.pkl"}, "absent.pkl: cannot be read"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        solve(CASE, as_agent(first_legal, **settings))
