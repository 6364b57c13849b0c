from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy
from sb3_contrib.common.maskable.utils import get_action_masks, is_masking_supported
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecCheckNan, VecFrameStack, VecNormalize

from rail_rescheduling_agents import make_sb3_env
from rail_rescheduling_env import InputError, check

ID = "RailRescheduling-v0"
DELAY = {"train": "5", "station": "S1", "event": "arrival", "minutes": 10}


def dummy(count, **arguments):
    return DummyVecEnv([lambda: Monitor(gym.make(ID, **arguments))] * count)


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ({}, None),
        ({}, {"delays": [DELAY]}),
        ({}, [{"delays": [DELAY]}, {}, {"delays": []}]),
        ({"information": "online", "decisions": "contested", "reward": "forecast"}, None),
        ({"instance": "mixed", "pool": 3, "decisions": "contested"}, None),
    ],
)
def test_the_batched_vec_env_matches_dummy_vec_env(arguments, options):
    ours, theirs = make_sb3_env(3, **arguments), dummy(3, **arguments)
    for env in (ours, theirs):
        env.seed(7)
        env.set_options(options)
    assert np.array_equal(ours.reset(), theirs.reset())
    episodes = 0
    for actions in np.random.default_rng(0).choice(4, (600, 3), p=[0.85, 0.05, 0.05, 0.05]):
        assert np.array_equal(get_action_masks(ours), get_action_masks(theirs))
        (*arrays, infos), (*expected_arrays, expected_infos) = ours.step(actions), theirs.step(actions)
        for array, expected in zip(arrays, expected_arrays, strict=True):
            assert array.dtype == expected.dtype and np.array_equal(array, expected)
        for info, expected in zip(infos, expected_infos, strict=True):
            assert info.get("illegal_action", False) == expected["illegal_action"]
            assert info.keys() | {"action_mask", "illegal_action"} == expected.keys()
            if "episode" in expected:
                episodes += 1
                assert np.array_equal(info["terminal_observation"], expected["terminal_observation"])
                assert (info["z1"], info["z2"]) == (expected["z1"], expected["z2"])
                assert info["episode"] == pytest.approx({key: expected["episode"][key] for key in "rl"})
    assert episodes > 3


def test_a_step_leaves_earlier_arrays_and_infos_alone():
    env = make_sb3_env(2)
    env.reset()
    *arrays, infos = env.step(np.zeros(2, int))
    copies, infos[0]["mine"] = [array.copy() for array in arrays], True
    later = [env.step(np.ones(2, int))[3] for _ in range(5)]
    assert all(map(np.array_equal, arrays, copies))
    assert "mine" not in infos[1] and not any("mine" in info for step in later for info in step)


def test_attributes_and_methods():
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
    env.close()


@pytest.mark.filterwarnings("error")
def test_maskable_ppo_runs_under_wrappers_and_evaluates_with_masks():
    env = VecCheckNan(VecNormalize(VecFrameStack(make_sb3_env(4, instance="zhengxi-case4"), 2)), raise_exception=True)
    model = MaskablePPO("MlpPolicy", env, n_steps=32, n_epochs=1, seed=0).learn(256)
    seen = []
    rewards, _ = evaluate_policy(
        model, env, 4, callback=lambda at, _: seen.append(at["info"]), return_episode_rewards=True
    )
    assert not any("illegal_action" in info for info in seen)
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
