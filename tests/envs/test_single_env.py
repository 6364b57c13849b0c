import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import awkward_line

from rail_rescheduling_env import Action, Disturbances, InputError, LineGenerator, check, load_instance

ID = "RailRescheduling-v0"
seeds = st.integers(0, 10**6)
informations = st.sampled_from(["full", "online"])
TINY = LineGenerator(trains=(4, 8), stations=(3, 5))


def play(env, seed, info, steps=10**6):
    """Random legal actions. Returns every observation, reward and info."""
    rng, trace = np.random.default_rng(seed), []
    for _ in range(steps):
        observation, reward, ended, truncated, info = env.step(rng.choice(np.flatnonzero(info["action_mask"])))
        assert not truncated and not info["illegal_action"]
        assert env.observation_space.contains(observation)
        assert info["action_mask"].tolist() == env.unwrapped.action_masks().tolist()
        trace.append((observation.tolist(), reward, info | {"action_mask": info["action_mask"].tolist()}))
        if ended:
            break
    return trace


def episode(env, choices, **reset):
    return play(env, choices, env.reset(**reset)[1])


@settings(max_examples=150)
@given(seeds, informations, st.sampled_from(["all", "contested"]), st.sampled_from([0, 0.001, 1]))
def test_rewards_sum_to_the_checked_score(seed, information, decisions, z2_weight):
    instance = awkward_line(seed)
    env = gym.make(ID, instance=instance, information=information, decisions=decisions, z2_weight=z2_weight)
    trace = episode(env, seed, seed=seed)
    result, last = env.unwrapped.result(), trace[-1][2]
    assert not check(instance, result.schedule)
    assert (last["z1"], last["z2"]) == (result.z1, result.z2)
    assert sum(reward for _, reward, _ in trace) == pytest.approx(-result.z1 - z2_weight * result.z2)
    assert not any(trace[-1][0]) and all("z1" not in info for _, _, info in trace[:-1])


@settings(max_examples=40)
@given(seeds, informations)
def test_the_other_rewards_sum_as_documented(seed, information):
    vector = gym.make(ID, instance=awkward_line(seed), information=information, reward="vector").unwrapped
    trace = episode(vector, seed)
    assert all(vector.reward_space.contains(reward) for _, reward, _ in trace) and vector.reward_dim == 2
    assert sum(reward for _, reward, _ in trace).tolist() == [-vector.result().z1, -vector.result().z2]

    env = gym.make(ID, instance=awkward_line(seed), information=information, reward="forecast", z2_weight=0).unwrapped
    info = env.reset()[1]
    expected = env.simulation.forecast
    trace = play(env, seed, info)
    assert sum(reward for _, reward, _ in trace) == expected - trace[-1][2]["z1"] == expected - env.result().z1


@pytest.mark.parametrize(
    "arguments",
    [{}, {"instance": TINY}, {"instance": TINY, "pool": 3}, {"instance": ["zhengxi", "zhengxi-case2"]}],
    ids=["line", "generator", "pool", "list"],
)
def test_a_seed_fixes_every_later_reset(arguments):
    def three(seed):
        env = gym.make(ID, **arguments)
        return [episode(env, 0, seed=seed), *(episode(env, 0) for _ in range(4))]

    first = three(5)
    assert first == three(5) != three(6)
    assert any(later != first[0] for later in first[1:])


@settings(max_examples=30)
@given(seeds, st.sampled_from([copy.copy, copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))]), st.booleans())
def test_a_copy_carries_on_identically(seed, duplicate, generated):
    line = TINY if generated else awkward_line(seed)
    env = gym.make(ID, instance=line, information="online", disturbances=Disturbances()).unwrapped
    trace = play(env, seed, env.reset(seed=seed)[1], steps=2)
    assert env.simulation.instance.delays
    twin = duplicate(env)

    def rest(one):
        tail = [] if "z1" in trace[-1][2] else play(one, seed, trace[-1][2])
        return tail, one.result().to_dict(), episode(one, seed)

    expected = rest(env)
    del env
    assert rest(twin) == expected


def test_delays_are_replayed_drawn_or_given():
    def delays(env, **reset):
        env.reset(**reset)
        return env.unwrapped.simulation.instance.delays

    case, line = gym.make(ID, instance="zhengxi-case4"), gym.make(ID)
    assert delays(case, seed=1) == delays(case) == load_instance("zhengxi-case4").delays
    assert delays(line, seed=1) == Disturbances().draw(load_instance("zhengxi"), 1).delays != delays(line)
    given_delays = load_instance("zhengxi-case3").delays
    assert delays(case, options={"delays": given_delays}) == given_delays
    assert delays(case) == load_instance("zhengxi-case4").delays
    many = [{"train": t.name, "station": t.calls[0].station, "event": "departure", "minutes": 5} for t in trains()]
    assert len(delays(line, options={"delays": many})) == len(many) > 4


def trains():
    return load_instance("zhengxi").trains


def test_no_delays_run_the_plan():
    env = gym.make(ID)
    env.reset(options={"delays": []})
    while not (step := env.step(Action.GO))[2]:
        pass
    assert step[4]["z1"] == 0


def test_a_simulation_outlives_the_reset():
    env = gym.make(ID).unwrapped
    episode(env, 0, seed=0)
    kept, expected = env.simulation, env.result().to_dict()
    episode(env, 1, seed=1)
    assert kept.result().to_dict() == expected != env.result().to_dict()


def test_a_scenario_with_nothing_to_decide_takes_one_step():
    line = load_instance("zhengxi")
    env = gym.make(ID, decisions="contested", z2_weight=1)
    observation, info = env.reset(options={"delays": []})
    assert not observation.any() and info["action_mask"].tolist() == [1, 0, 0, 0]
    _, reward, ended, _, info = env.step(Action.HOLD)
    assert ended and info["illegal_action"] and reward == -info["z2"] < 0
    assert not check(line, env.unwrapped.result().schedule)


@settings(max_examples=30)
@given(seeds)
def test_an_illegal_action_becomes_the_lowest_legal_one(seed):
    env, rng = gym.make(ID, instance=awkward_line(seed)).unwrapped, np.random.default_rng(seed)
    mask, ended = env.reset()[1]["action_mask"], False
    while not ended:
        action, twin = rng.integers(4), copy.copy(env)
        observation, reward, ended, _, info = env.step(action)
        expected = twin.step(action if mask[action] else mask.argmax())
        assert info["illegal_action"] == (not mask[action])
        assert observation.tolist() == expected[0].tolist() and reward == expected[1]
        mask = info["action_mask"]


@pytest.mark.parametrize("action", [-1, 4, 2**70, 0.0, "0", None, np.array([0, 1])])
def test_an_action_outside_the_space_raises(action):
    env = gym.make(ID).unwrapped
    env.reset(seed=0)
    with pytest.raises(ValueError, match="from 0 to 3"):
        env.step(action)


def test_stepping_needs_an_episode():
    env = gym.make(ID).unwrapped
    with pytest.raises(ResetNeeded):
        env.step(0)
    with pytest.raises(ResetNeeded):
        env.result()
    env.reset(seed=0)
    with pytest.raises(RuntimeError, match="not ended"):
        env.result()
    episode(env, 0)
    with pytest.raises(ResetNeeded):
        env.step(0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"information": "partial"}, "online"),
        ({"decisions": "some"}, "contested"),
        ({"reward": "shaped"}, "forecast"),
        ({"z2_weight": float("nan")}, "z2_weight"),
        ({"split": "dev"}, "validation"),
        ({"pool": 4}, "needs a generator"),
        ({"instance": "medium", "pool": 0}, "pool"),
        ({"instance": ["medium", "zhengxi"]}, "needs pool"),
        ({"instance": []}, "empty"),
        ({"instance": "missing.json"}, "missing.json"),
        ({"disturbances": 3}, "Disturbances"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        gym.make(ID, **arguments)


def test_bad_reset_options_leave_the_episode_whole():
    env = gym.make(ID, instance="zhengxi-case4").unwrapped
    expected, info = episode(env, 0), env.reset()[1]
    with pytest.raises(InputError, match="delays"):
        env.reset(options={"delay": []})
    with pytest.raises(InputError, match="nobody"):
        env.reset(options={"delays": [{"train": "nobody", "station": "S1", "event": "arrival", "minutes": 3}]})
    assert play(env, 0, info) == expected


@pytest.mark.parametrize("arguments", [{}, {"instance": TINY, "information": "online"}], ids=["default", "online"])
@pytest.mark.parametrize("env_id", [ID, "RailRescheduling-v1"])
def test_both_checkers_pass_with_no_warning(env_id, arguments):
    from stable_baselines3.common.env_checker import check_env as sb3_check_env

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.filterwarnings("ignore", ".*v0 is out of date")  # as the package does on import
        check_env(gym.make(env_id, **arguments).unwrapped)
        sb3_check_env(gym.make(env_id, **arguments))
    assert [str(warning.message) for warning in caught] == []


def test_render_modes():
    text, picture = (gym.make(ID, instance="zhengxi-case4", render_mode=mode) for mode in ("ansi", "rgb_array"))
    text.reset()
    picture.reset()
    assert text.unwrapped.simulation.decision.station in text.render()
    first = picture.render()
    episode(picture, 0)
    assert first.shape == picture.render().shape and (first != picture.render()).any()
    assert pickle.loads(pickle.dumps(picture)).render().shape == first.shape
