"""Environments in other processes, after this one has used the threaded core."""

import multiprocessing

import gymnasium as gym
import numpy as np
import pytest

import rail_rescheduling_env  # noqa: F401

ID = "rail_rescheduling_env:RailRescheduling-v0"  # With the module's name, a spawned process imports it.
ACTIONS = np.random.default_rng(0).choice(4, (200, 2), p=[0.85, 0.05, 0.05, 0.05])

pytestmark = [
    pytest.mark.parametrize("method", [m for m in ("fork", "spawn") if m in multiprocessing.get_all_start_methods()]),
    pytest.mark.filterwarnings("ignore:.*multi-threaded, use of fork"),
]


def threaded_rewards():
    envs = gym.make_vec(ID, 256, threads=2)
    envs.reset(seed=0)
    return sum(envs.step(np.zeros(256, int))[1] for _ in range(50))


@pytest.fixture(autouse=True)
def parent_rewards():
    return threaded_rewards()


def test_async_vector_env(method):
    apart = gym.make_vec(ID, 2, vectorization_mode="async", vector_kwargs={"context": method})
    native = gym.make_vec(ID, 2)
    try:
        assert np.array_equal(apart.reset(seed=3)[0], native.reset(seed=3)[0])
        for actions in ACTIONS:
            assert np.array_equal(apart.call("action_masks"), native.action_masks())
            apart.step_async(actions)
            assert all(map(np.array_equal, apart.step_wait(timeout=120)[:4], native.step(actions)[:4]))
    finally:
        apart.close(terminate=True)


def test_subproc_vec_env(method):
    from sb3_contrib.common.maskable.utils import get_action_masks
    from stable_baselines3.common.vec_env import SubprocVecEnv

    from rail_rescheduling_agents import make_sb3_env

    apart, native = SubprocVecEnv([lambda: gym.make(ID)], start_method=method), make_sb3_env(1)
    try:
        apart.seed(3), native.seed(3)
        assert np.array_equal(apart.reset(), native.reset())
        for actions in ACTIONS[:, :1]:
            assert np.array_equal(get_action_masks(apart), get_action_masks(native))
            assert all(map(np.allclose, apart.step(actions)[:3], native.step(actions)[:3]))
    finally:
        apart.close()


def test_a_child_uses_threads_of_its_own(method, parent_rewards):
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert np.array_equal(pool.apply_async(threaded_rewards).get(timeout=120), parent_rewards)
