import gymnasium as gym
import mo_gymnasium
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector
from mo_gymnasium.wrappers import LinearReward, MORecordEpisodeStatistics
from mo_gymnasium.wrappers import vector as mo_vector

import rail_rescheduling_env  # noqa: F401

ID = "RailRescheduling-v0"
ACTIONS = np.random.default_rng(0).choice(4, (150, 3), p=[0.85, 0.05, 0.05, 0.05])


def native(**arguments):
    return gym.make_vec(ID, 3, decisions="contested", **arguments)


@pytest.mark.parametrize(
    "wrap",
    [
        vector.NormalizeObservation,
        vector.NormalizeReward,
        vector.FlattenObservation,
        lambda envs: vector.ClipReward(envs, -10, 0),
        lambda envs: vector.RescaleObservation(envs, np.float32(0), np.float32(1)),
        lambda envs: vector.DtypeObservation(envs, np.float64),
        lambda envs: vector.TransformReward(envs, lambda rewards: rewards / 100),
    ],
)
@pytest.mark.filterwarnings("ignore:overflow encountered in cast")  # DtypeObservation, on any float32 Box
def test_a_wrapper_gives_what_it_gives_on_sync_vector_env(wrap):
    ours, theirs = wrap(native()), wrap(native(vectorization_mode="sync"))
    assert np.array_equal(ours.reset(seed=1)[0], theirs.reset(seed=1)[0])
    for actions in ACTIONS:
        assert all(map(np.array_equal, ours.step(actions)[:4], theirs.step(actions)[:4]))


@pytest.mark.parametrize("mode", AutoresetMode)
def test_episode_statistics_are_the_objectives(mode):
    envs = vector.DictInfoToList(vector.RecordEpisodeStatistics(native(autoreset_mode=mode, z2_weight=1)))
    envs.reset(seed=2)
    episodes = 0
    for actions in ACTIONS:
        _, _, ended, _, infos = envs.step(actions)
        for number in np.flatnonzero(ended):
            last = infos[number].get("final_info", infos[number])
            assert infos[number]["episode"]["r"] == -last["z1"] - last["z2"]
            episodes += 1
        if mode is AutoresetMode.DISABLED and ended.any():
            envs.reset(options={"reset_mask": ended})
    assert episodes > 3


def test_mo_gymnasium_sums_and_weighs_the_vector_reward():
    env = MORecordEpisodeStatistics(mo_gymnasium.make(ID, reward="vector"))
    weighed = LinearReward(mo_gymnasium.make(ID, reward="vector"), weight=np.array([1, 0.5]))
    scalar = gym.make(ID, z2_weight=0.5)
    assert env.unwrapped.reward_dim == 2
    for one in (env, weighed, scalar):
        one.reset(seed=4)
    terminated = False
    while not terminated:
        _, reward, terminated, _, info = env.step(0)
        assert reward in env.unwrapped.reward_space
        assert weighed.step(0)[1] == scalar.step(0)[1]
    assert info["episode"]["r"].tolist() == [-info["z1"], -info["z2"]]


def test_the_batched_vector_reward_matches_mo_gymnasium():
    theirs = mo_vector.MOSyncVectorEnv([lambda: mo_gymnasium.make(ID, reward="vector", decisions="contested")] * 3)
    ours = mo_vector.MORecordEpisodeStatistics(native(reward="vector"))
    ours.reset(seed=5), theirs.reset(seed=5)
    episodes = 0
    for actions in ACTIONS:
        _, rewards, ended, _, info = ours.step(actions)
        assert np.array_equal(rewards, theirs.step(actions)[1])
        for number in np.flatnonzero(ended):
            assert info["episode"]["r"][number].tolist() == [-info["z1"][number], -info["z2"][number]]
            episodes += 1
    assert episodes > 3
