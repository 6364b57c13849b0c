"""Gymnasium's contracts for `np_random` and for `spec`."""

import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode
from lines import awkward_line

from rail_rescheduling_env import Disturbances, InputError, LineGenerator

ID = "RailRescheduling-v0"
TINY = LineGenerator(trains=(4, 8), stations=(3, 5))
sources = pytest.mark.parametrize("arguments", [{}, {"instance": TINY}, {"instance": TINY, "pool": 3}])


def scenarios(env, **first_reset):
    """Those of the next three resets."""
    seen = []
    for reset in (first_reset, {}, {}):
        env.reset(**reset)
        unwrapped = env.unwrapped
        is_batch = isinstance(env, gym.vector.VectorEnv)
        seen.append(
            [one.instance for one in (unwrapped.get_attr("simulation") if is_batch else [unwrapped.simulation])]
        )
    return seen


@sources
@pytest.mark.parametrize("make", [gym.make, lambda *given, **named: gym.make_vec(*given, 2, **named)])
def test_a_generator_that_is_set_decides_the_episodes(make, arguments):
    def drawn_by(seed):
        env = make(ID, **arguments)
        env.reset(seed=0)
        env.np_random = np.random.default_rng(seed)
        assert env.np_random_seed == -1
        return scenarios(env)

    first = drawn_by(1)
    assert first == drawn_by(1) != drawn_by(2)
    assert first[0] != first[1]


@sources
@pytest.mark.parametrize("make", [gym.make, lambda *given, **named: gym.make_vec(*given, 2, **named)])
@pytest.mark.parametrize("read_first", [False, True])
def test_the_seed_that_is_told_gives_the_episodes_again(make, arguments, read_first):
    env = make(ID, **arguments)
    told_before = env.np_random_seed if read_first else None
    seen = scenarios(env)
    assert told_before in (None, env.np_random_seed)
    assert scenarios(make(ID, **arguments), seed=env.np_random_seed) == seen


def test_a_batch_tells_each_seed_if_they_do_not_run_on():
    envs = gym.make_vec(ID, 3)
    envs.reset(seed=7)
    assert envs.np_random_seed == 7
    envs.reset(seed=[3, None, 1])
    assert envs.np_random_seed == (3, 8, 1)


def test_one_generator_gives_a_batch_different_episodes():
    env, envs = gym.make(ID), gym.make_vec(ID, 3)
    env.reset(seed=0)
    envs.np_random = env.np_random
    assert len({scenario.delays for scenario in scenarios(envs)[0]}) == 3


@sources
def test_restoring_the_generator_restores_the_episodes(arguments):
    env = gym.make(ID, **arguments)
    env.reset(seed=3)
    state = env.np_random.bit_generator.state
    copies = [copy.deepcopy(env.np_random), pickle.loads(pickle.dumps(env.np_random))]
    expected = scenarios(env)
    env.np_random.bit_generator.state = state
    assert scenarios(env) == expected
    for env.np_random in copies:
        assert scenarios(env) == expected


def test_a_wrapper_gets_gymnasiums_numbers_and_leaves_the_seeded_episodes_alone():
    env, untouched = gym.make(ID), gym.make(ID)
    env.reset(seed=3)
    untouched.reset(seed=3)
    assert env.np_random.random() == np.random.default_rng(3).random()
    assert scenarios(env) == scenarios(untouched)


@pytest.mark.parametrize("seed", [-1, 1.5, [0, -1]])
def test_a_bad_seed_is_refused(seed):
    for env in (gym.make(ID), gym.make_vec(ID, 2)):
        with pytest.raises(gym.error.Error, match="seed"):
            env.reset(seed=seed)


def test_a_spec_comes_back_from_json(tmp_path):
    awkward_line(1).save(tmp_path / "line.json")
    for arguments in [
        {"disturbances": Disturbances(count=(2, 3), closure_chance=1, estimate_noise=0.5)},
        {"instance": TINY, "z2_weight": np.float32(0.5)},
        {"instance": (awkward_line(0), tmp_path / "line.json", TINY), "pool": 2},
    ]:
        single = gym.make(ID, **arguments)
        batch = gym.make_vec(ID, 2, autoreset_mode=AutoresetMode.SAME_STEP, **arguments)
        for env, make in [(single, gym.make), (batch, gym.make_vec)]:
            spec = EnvSpec.from_json(env.spec.to_json())
            assert spec == env.spec
            assert scenarios(make(spec), seed=5) == scenarios(env, seed=5)


def test_a_dict_of_disturbances_is_checked():
    assert gym.make(ID, disturbances={"count": 2}).unwrapped.disturbances == Disturbances(count=2)
    with pytest.raises(InputError, match=r"no setting of Disturbances 'cuont'.*count"):
        gym.make(ID, disturbances={"cuont": 2})
    with pytest.raises(InputError, match="median"):
        gym.make(ID, disturbances={"median": "long"})
