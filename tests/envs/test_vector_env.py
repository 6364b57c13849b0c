import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from comparing import plain
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from lines import awkward_line

from rail_rescheduling_env import Disturbances, LineGenerator, check

ID = "RailRescheduling-v0"
V1 = "RailRescheduling-v1"
TINY = LineGenerator(trains=(4, 8), stations=(3, 5))
AWKWARD = [awkward_line(seed) for seed in range(30)]
DISRUPTED = [awkward_line(seed, disruptions=True, two_way=seed % 2) for seed in range(30)]
SOURCES = {
    "line": {"decisions": "contested"},
    "scenarios": {"instance": AWKWARD},
    "online": {"instance": AWKWARD, "information": "online", "disturbances": Disturbances(closure_chance=0.5)},
    "generator": {"instance": TINY, "decisions": "contested", "reward": "forecast"},
    "pool": {"instance": [TINY, AWKWARD[0]], "pool": 3, "z2_weight": 1},
    "limited": {"instance": AWKWARD, "max_episode_steps": 12},
    "v1": {"id": V1, "instance": DISRUPTED, "decisions": "contested"},
    "v1 drawn": {"id": V1, "instance": DISRUPTED, "information": "online", "disturbances": {"blockages": (0, 2)}},
    "whole line": {"id": V1, "instance": DISRUPTED, "observation": "line", "max_episode_steps": 15},
    "cut line": {"id": V1, "instance": TINY, "observation": "line", "horizon": 30, "shapes": {"calls": 9}},
}


def run(envs, steps, seed=0):
    rng, trace = np.random.default_rng(seed), []
    for _ in range(steps):
        trace.append(envs.step(rng.integers(4, size=envs.num_envs)))
        ended = trace[-1][2] | trace[-1][3]
        if envs.metadata["autoreset_mode"] is AutoresetMode.DISABLED and ended.any():
            trace.append(envs.reset(options={"reset_mask": ended}))
    return plain(tuple(trace))


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("source", SOURCES)
def test_the_batch_matches_single_environments_step_for_step(source, mode):
    arguments = {"id": ID} | SOURCES[source]
    native = gym.make_vec(num_envs=3, autoreset_mode=mode, **arguments)
    singles = SyncVectorEnv([lambda: gym.make(**arguments)] * 3, autoreset_mode=mode)
    assert not isinstance(native, SyncVectorEnv)
    assert plain(native.reset(seed=7)) == plain(singles.reset(seed=7))
    trace = run(native, 80)
    assert trace == run(singles, 80)
    assert sum(sum(step[2][1]) for step in trace if len(step) == 5) > 3
    again = {"seed": [3, None, 1], "options": {"delays": []}}
    assert plain(native.reset(**again)) == plain(singles.reset(**again))
    assert run(native, 20) == run(singles, 20)


def test_threads_change_nothing():
    def trace(threads):
        envs = gym.make_vec(ID, num_envs=100, instance=AWKWARD, threads=threads)
        envs.reset(seed=0)
        return run(envs, 30)

    assert trace(1) == trace(2) == trace(5)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda envs: pickle.loads(pickle.dumps(envs))])
@pytest.mark.parametrize("source", ["online", "generator"])
def test_a_copy_carries_on_identically(source, duplicate):
    envs = gym.make_vec(ID, num_envs=3, **SOURCES[source])
    envs.reset(seed=0)
    run(envs, 5)
    twin = duplicate(envs)
    expected = run(envs, 30)
    del envs
    assert run(twin, 30) == expected


def test_vector_rewards_and_results():
    envs = gym.make_vec(ID, num_envs=4, instance=AWKWARD, reward="vector")
    envs.reset(seed=0)
    totals, results = np.zeros((4, 2)), 0
    while results < 20:
        _, rewards, ended, _, info = envs.step(envs.action_masks().argmax(axis=1))
        totals += rewards
        for index in np.flatnonzero(ended):
            result = envs.result(index)
            assert not check(result.instance, result.schedule)
            assert (-totals[index]).tolist() == [result.z1, result.z2] == [info["z1"][index], info["z2"][index]]
            totals[index], results = 0, results + 1


@pytest.mark.parametrize("actions", [[0, 4], [-1, 0], [0.0, 1.0], [0], [[0], [0]]])
def test_bad_actions_raise_and_move_nothing(actions):
    envs = gym.make_vec(ID, num_envs=2)
    envs.reset(seed=0)
    twin = copy.deepcopy(envs)
    with pytest.raises(ValueError, match="action"):
        envs.step(actions)
    assert run(envs, 3) == run(twin, 3)


def test_stepping_needs_episodes():
    envs = gym.make_vec(ID, num_envs=2, decisions="contested", autoreset_mode="Disabled")
    with pytest.raises(ResetNeeded):
        envs.step([0, 0])
    with pytest.raises(ResetNeeded):
        envs.reset(options={"reset_mask": np.array([True, False])})
    envs.reset(options={"delays": []})
    assert envs.step([0, 0])[2].all()
    with pytest.raises(ResetNeeded, match="environment 0"):
        envs.step([0, 0])


def test_each_environment_is_rendered():
    envs = gym.make_vec(ID, num_envs=2, render_mode="ansi")
    envs.reset(seed=0)
    assert [envs.simulation(n).decision.station in text for n, text in enumerate(envs.render())] == [True, True]


def pair(mode=AutoresetMode.NEXT_STEP, **arguments):
    """The batched environment and Gymnasium's own, which it must match."""
    singles = gym.make_vec(ID, 3, "sync", vector_kwargs={"autoreset_mode": mode}, **arguments)
    return gym.make_vec(ID, 3, autoreset_mode=mode, **arguments), singles


def test_call_and_get_attr_answer_for_each_environment():
    native, singles = pair(render_mode="ansi", max_episode_steps=50, disable_env_checker=True)
    for envs in (native, singles):
        envs.reset(seed=5)
        envs.set_attr("label", ["a", "b", "c"])
    for name in ("np_random_seed", "action_masks", "render", "render_mode", "label", "observation_space"):
        assert plain(native.get_attr(name)) == plain(singles.get_attr(name))
    assert native.get_attr("spec")[0].max_episode_steps == 50
    assert plain(native.call("step", 1)) == plain(singles.call("step", 1))
    assert run(native, 60) == run(singles, 60)
    with pytest.raises(AttributeError):
        native.get_attr("nothing")
    with pytest.raises(ValueError, match="3"):
        native.set_attr("label", ["a"])


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("source", ["line", "generator", "pool"])
@pytest.mark.parametrize("name", ["disturbances", "np_random"])
def test_what_is_set_during_episodes_acts_as_in_single_environments(name, source, mode):
    values = {
        "disturbances": [Disturbances(count=40, median=3), None, {"count": [0, 1]}],
        "np_random": [np.random.default_rng(seed) for seed in range(3)],
    }
    native, singles = pair(mode, **SOURCES[source])
    for envs in (native, singles):
        envs.reset(seed=1)
        run(envs, 2)
    untouched, before = copy.deepcopy(native), [native.simulation(n).instance for n in range(3)]
    for envs in (native, singles):
        envs.set_attr(name, copy.deepcopy(values[name]))
    assert [native.simulation(n).instance for n in range(3)] == before
    twin = pickle.loads(pickle.dumps(native))
    assert run(native, 50) == run(singles, 50) == run(twin, 50) != run(untouched, 50)
