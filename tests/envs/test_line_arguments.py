"""The line observation in batches, libraries and the manual, and what it must not show."""

import copy
import pickle
import re
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from comparing import plain
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from line_tables import ID, make, named, random_episode
from lines import awkward_line
from twins import SECRETS, twins

from rail_rescheduling_env import InputError, LineGenerator, load_instance


@pytest.mark.parametrize(
    "arguments",
    [{}, {"decisions": "contested"}, {"horizon": 15}, {"shapes": {"calls": 8, "disruptions": 1}}],
    ids=["whole", "contested", "horizon", "cut"],
)
def test_nothing_leaks(arguments):
    def trace(scenario, seed, minute, information="online"):
        env = make(scenario, information=information, **arguments)
        seen = [env.observation_space["disruptions"].shape]
        for observation in random_episode(env, seed, {"delays": scenario.delays}):  # Even with none, none is drawn.
            if env.simulation.done or env.simulation.clock >= minute:
                break
            seen.append({key: array.tobytes() for key, array in observation.items()})
        return seen

    told_apart = set()
    for seed in range(100):
        secret = SECRETS[seed // 25]
        one, other, minute = twins(awkward_line(seed, disruptions=True, two_way=seed % 3 > 0), secret, seed)
        assert trace(one, seed, minute) == trace(other, seed, minute)
        if secret not in told_apart and trace(one, seed, minute, "full") != trace(other, seed, minute, "full"):
            told_apart.add(secret)
    assert told_apart == set(SECRETS)  # So each kind of secret would have shown.


@pytest.mark.parametrize("arguments", [{"instance": "short"}, {"instance": "two-way", "information": "online"}])
def test_both_checkers_pass(arguments):
    from stable_baselines3.common.env_checker import check_env as sb3_check_env

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check_env(make(pool=2, **arguments), skip_render_check=True)
        sb3_check_env(make(pool=2, **arguments))
    # Stable-Baselines3 advises a policy of one's own for every array with two axes.
    assert [str(one.message) for one in caught if "unconventional shape" not in str(one.message)] == []


def test_threads_and_copies_change_nothing():
    def trace(envs):
        return [plain(envs.step(actions)) for actions in np.random.default_rng(0).integers(4, size=(10, 70))]

    lines = [awkward_line(seed, disruptions=True, two_way=True) for seed in range(10)]
    batches = [gym.make_vec(ID, 70, instance=lines, observation="line", threads=threads) for threads in (1, 3)]
    for envs in batches:
        assert envs.reset(seed=0)[0] in envs.observation_space
    batches += [copy.deepcopy(batches[0]), pickle.loads(pickle.dumps(batches[0]))]
    first, *others = map(trace, batches)
    assert others == [first] * 3


def test_a_step_leaves_earlier_observations_alone():
    envs = gym.make_vec(ID, 2, observation="line")
    first, _ = envs.reset(seed=0)
    kept = plain(first)
    for _ in range(5):
        assert plain(envs.step([0, 0])[0]) != kept
    assert plain(first) == kept


@pytest.mark.parametrize("family", ["short", "two-way", "corridor"])
@pytest.mark.parametrize("horizon", [None, (10, 60)])
def test_a_family_has_one_space_with_room_for_its_lines(family, horizon):
    env = make(family, horizon=horizon, decisions="contested")
    assert make(family, horizon=horizon, pool=1, split="test").observation_space == env.observation_space
    for seed in range(3):
        assert not any(named(env, observation).cut.by_shapes for observation in random_episode(env, seed))


def test_a_horizon_needs_fewer_rows_than_the_day():
    line = LineGenerator.family("large").line(0)
    env = make(line, horizon=(10, 60), decisions="contested")
    assert env.observation_space["calls"].shape[0] < sum(len(train.calls) for train in line.trains) / 4
    observation, info = env.reset(seed=0)
    while "z1" not in info:
        assert not named(env, observation).cut.by_shapes
        observation, *_, info = env.step(info["action_mask"].argmax())


def test_fixed_shapes_serve_any_line():
    shapes = {"calls": 50, "trains": 10, "stations": 4, "tracks": 30, "disruptions": 2}
    small, large = make(awkward_line(0, max_stations=4), shapes=shapes), make("medium", shapes=shapes)
    assert small.observation_space == large.observation_space
    assert not named(small, small.reset()[0]).cut.by_shapes
    observation, _ = small.reset(options={"instance": load_instance("zhengxi-case4")})
    assert observation in small.observation_space and named(small, observation).cut.by_shapes


def test_its_arguments_come_back_from_json():
    env = gym.make(ID, observation="line", horizon=(5, 50), shapes={"calls": np.int64(20)})
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    assert plain(again.reset(seed=0)) == plain(env.reset(seed=0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"observation": "graph"}, "no observation 'graph'.*line"),
        ({"observation": "local", "horizon": 60}, 'observation="line"'),
        ({"horizon": -1}, "horizon"),
        ({"horizon": 1.5}, "horizon"),
        ({"horizon": (1, 2, 3)}, "pair"),
        ({"shapes": 100}, "dict"),
        ({"shapes": {"call": 100}}, "'call'.*calls"),
        ({"shapes": {"calls": 0}}, "calls"),
        ({"shapes": {"calls": 40_000}}, "32,767"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        gym.make(ID, **{"observation": "line"} | arguments)


def test_the_manual_lists_every_column_in_order_with_its_unit():
    page = (Path(__file__).parents[2] / "docs" / "line-observation.md").read_text(encoding="utf-8")
    for key, box in make("zhengxi").observation_space.items():
        assert f"`{key}`" in page
        if hasattr(box, "columns"):
            section = page.split(f"### `{key}`\n")[1].split("\n#")[0]
            listed = re.findall(r"^\| (\d+) \| `(\w+)` \| [^|]+ \| [^|]+ \|$", section, re.MULTILINE)
            assert listed == [(str(place), name) for place, name in enumerate(box.columns)]
