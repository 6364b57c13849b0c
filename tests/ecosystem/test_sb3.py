from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from comparing import plain
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy
from sb3_contrib.common.maskable.utils import get_action_masks, is_masking_supported
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecCheckNan, VecFrameStack, VecNormalize

from rail_rescheduling_agents import make_sb3_env
from rail_rescheduling_agents.learning.vec_env import BatchedVecEnv, same_step_envs
from rail_rescheduling_env import Disturbances, InputError, check

ID = "RailRescheduling-v0"
V1 = "RailRescheduling-v1"
BLOCKAGE = {"kind": "blockage", "from": "S1", "to": "S2", "start": "14:00", "end": "15:00"}
DELAY = {"train": "5", "station": "S1", "event": "arrival", "minutes": 10}


def dummy(count, env_id=ID, **arguments):
    return DummyVecEnv([lambda: Monitor(gym.make(env_id, **arguments))] * count)


def without_times(step):
    """A step's results, with each episode's time replaced by whether it is a time."""
    for info in step[-1]:
        if "episode" in info:
            info["episode"]["t"] = info["episode"]["t"] >= 0
    return plain(step)


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ({}, None),
        ({}, {"delays": [DELAY]}),
        ({}, [{"delays": [DELAY]}, {}, {"delays": []}]),
        ({}, [{"instance": "short"}, {"disturbances": {"count": 9}}, {"instance": "zhengxi-case2"}]),
        ({"max_episode_steps": 9, "decisions": "contested"}, None),
        ({"information": "online", "decisions": "contested", "reward": "forecast"}, None),
        ({"instance": "mixed", "pool": 3, "decisions": "contested"}, None),
        ({"env_id": V1, "decisions": "contested"}, [{"disruptions": [BLOCKAGE]}, {"instance": "two-way"}, {}]),
        ({"env_id": V1, "observation": "line", "horizon": 20, "max_episode_steps": 30}, {"disruptions": [BLOCKAGE]}),
    ],
)
@pytest.mark.parametrize("seed", [7, None])
def test_the_batched_vec_env_matches_dummy_vec_env(arguments, options, seed):
    ours, theirs = make_sb3_env(3, **arguments), dummy(3, **arguments)
    for env in (ours, theirs):
        env.seed(7)
        if seed is None:  # The options then meet environments whose random numbers have run on.
            env.reset()
        env.set_options(options)
    assert plain(ours.reset()) == plain(theirs.reset())
    for actions in np.random.default_rng(0).choice(4, (200, 3), p=[0.85, 0.05, 0.05, 0.05]):
        assert plain(ours.reset_infos) == plain(theirs.reset_infos)
        assert np.array_equal(get_action_masks(ours), get_action_masks(theirs))
        assert without_times(ours.step(actions)) == without_times(theirs.step(actions))
    assert any(ours.env_method("get_episode_lengths"))
    for name in ("get_episode_rewards", "get_episode_lengths", "get_total_steps"):
        assert ours.env_method(name) == theirs.env_method(name)


def test_attributes_and_methods_are_those_of_dummy_vec_env():
    ours, theirs = make_sb3_env(3, reward="forecast"), dummy(3, reward="forecast")
    for env in (ours, theirs):
        env.seed(4)
        env.reset()
        env.set_attr("label", "all")
        env.set_attr("label", "one", indices=1)
    assert ours.metadata == theirs.metadata and ours.metadata["render_fps"] > 0
    for name in ("np_random_seed", "observation_space", "action_space", "metadata", "render_mode", "label"):
        assert ours.get_attr(name) == theirs.get_attr(name)
        assert ours.get_attr(name, [2, 1]) == theirs.get_attr(name, [2, 1])
    assert [(spec.id, spec.kwargs) for spec in ours.get_attr("spec", 0)] == [(ID, {"reward": "forecast"})]
    assert [one.instance for one in ours.get_attr("simulation")] == [
        one.instance for one in theirs.get_attr("simulation")
    ]
    for name, arguments in [("reset", {"seed": 9}), ("step", {"action": 1}), ("action_masks", {})]:
        answers = [env.env_method(name, indices=1, **arguments) for env in (ours, theirs)]
        assert plain(answers[0]) == plain(answers[1])
    for _ in range(100):
        assert without_times(ours.step(np.zeros(3, int))) == without_times(theirs.step(np.zeros(3, int)))


def test_disturbances_can_be_changed_during_training():
    env = VecNormalize(make_sb3_env(2))
    env.set_attr("disturbances", Disturbances(count=0), indices=1)
    env.reset()
    assert [bool(one.instance.delays) for one in env.get_attr("simulation")] == [True, False]


def test_a_model_remembers_the_arguments_of_its_environment(tmp_path):
    env = VecNormalize(VecFrameStack(make_sb3_env(2, decisions="contested", information="online"), 2))
    PPO("MlpPolicy", env, n_steps=32).save(tmp_path / "model.zip")
    assert PPO.load(tmp_path / "model.zip").action_space.environment_arguments == {
        "env_id": ID,
        "information": "online",
        "decisions": "contested",
        "reward": "actual",
        "z2_weight": 0.001,
    }


def test_batches_side_by_side_keep_only_the_arguments_that_they_share():
    env = BatchedVecEnv([same_step_envs(2, information=kind) for kind in ("full", "online")])
    assert "information" not in env.action_space.environment_arguments
    assert env.reset().shape[0] == len(env.step(np.zeros(4, int))[3]) == 4
    assert [one.information for one in env.get_attr("simulation")] == ["full", "full", "online", "online"]


def test_a_step_leaves_earlier_arrays_and_infos_alone():
    env = make_sb3_env(2)
    env.reset()
    *arrays, infos = env.step(np.zeros(2, int))
    copies, infos[0]["mine"] = [array.copy() for array in arrays], True
    later = [env.step(np.ones(2, int))[3] for _ in range(5)]
    assert all(map(np.array_equal, arrays, copies))
    assert "mine" not in infos[1] and not any("mine" in info for step in later for info in step)


def test_rendering_and_refusals():
    env = make_sb3_env(3, render_mode="rgb_array")
    assert is_masking_supported(env) and not env.has_attr("nothing")
    env.reset()
    assert env.get_attr("observation_space", 1) == [env.observation_space]
    assert np.array_equal(env.env_method("action_masks", indices=[2]), get_action_masks(env)[2:])
    assert env.render().ndim == 3
    with pytest.raises(ValueError, match="3 actions"):
        env.step(np.zeros(4, int))
    with pytest.raises(InputError, match="one reward"):
        make_sb3_env(2, reward="vector")
    with pytest.raises(InputError, match=ID):
        make_sb3_env(2, env_id="CartPole-v1")
    env.close()


@pytest.mark.filterwarnings("error", "ignore:.*v0 is out of date")
def test_maskable_ppo_runs_under_wrappers_and_evaluates_with_masks():
    env = VecCheckNan(VecNormalize(VecFrameStack(make_sb3_env(4, instance="zhengxi-case4"), 2)), raise_exception=True)
    model = MaskablePPO("MlpPolicy", env, n_steps=32, n_epochs=1, seed=0).learn(256)
    seen = []
    rewards, _ = evaluate_policy(
        model, env, 4, callback=lambda at, _: seen.append(at["info"]), return_episode_rewards=True
    )
    assert not any(info["illegal_action"] for info in seen)
    assert rewards == pytest.approx([-info["z1"] - 0.001 * info["z2"] for info in seen if "z1" in info])


@pytest.mark.parametrize("make", [partial(gym.make, ID), partial(make_vec_env, ID, 2), partial(make_sb3_env, 2)])
@pytest.mark.parametrize(
    "algorithm",
    [partial(PPO, n_steps=64, n_epochs=1), partial(DQN, buffer_size=1000, train_freq=32)],
    ids=["ppo", "dqn"],
)
@pytest.mark.filterwarnings("ignore:.*render_mode")
def test_unmasked_algorithms_run_as_they_are(algorithm, make):
    model = algorithm("MlpPolicy", make(), seed=0).learn(256)
    env = gym.make(ID, instance="zhengxi-case4")
    (observation, _), terminated = env.reset(), False
    while not terminated:
        observation, _, terminated, _, info = env.step(model.predict(observation)[0])
    result = env.unwrapped.result()
    assert not check(result.instance, result.schedule) and info["z1"] >= 472
