"""A reset can choose its scenario."""

import copy

import gymnasium as gym
import numpy as np
import pytest
from comparing import plain
from lines import awkward_line

from rail_rescheduling_env import Disturbances, InputError, LineGenerator, check, load_instance

ID = "RailRescheduling-v0"
V1 = "RailRescheduling-v1"
BLOCKAGE = {"kind": "blockage", "from": "S1", "to": "S2", "start": "14:00", "end": "15:00"}
TINY = LineGenerator(trains=(4, 8), stations=(3, 5))
CASES = [load_instance(f"zhengxi-case{number}") for number in (2, 3, 4)]


def scenario_after(env, **options):
    env.reset(seed=0, options=options)
    return env.unwrapped.simulation.instance


def test_an_instance_holds_for_one_episode_and_may_be_larger():
    env = gym.make(ID, instance=awkward_line(0))
    large = LineGenerator.family("medium").scenario(0)
    assert scenario_after(env, instance=large) == large
    while not env.step(0)[2]:
        pass
    assert not check(large, env.unwrapped.result().schedule)
    assert scenario_after(env) == awkward_line(0)


@pytest.mark.parametrize("line", ["zhengxi", "short", TINY])
def test_a_line_gets_the_delays_that_its_own_environment_would_draw(line):
    for arguments in ({}, {"disturbances": Disturbances(count=6), "split": "test"}):
        chosen = scenario_after(gym.make(ID, instance=awkward_line(0), **arguments), instance=line)
        assert chosen.delays and chosen == scenario_after(gym.make(ID, instance=line, **arguments))


def test_a_scenario_is_replayed_unless_the_same_reset_gives_disturbances():
    env = gym.make(ID, disturbances=Disturbances(count=6))
    assert scenario_after(env, instance=CASES[0]) == CASES[0]
    assert not scenario_after(env, instance=CASES[0], disturbances={"count": 0}).delays
    assert scenario_after(env, instance="zhengxi", delays=CASES[1].delays).delays == CASES[1].delays
    assert not scenario_after(env, disturbances=Disturbances(count=0)).delays
    assert scenario_after(env).delays


@pytest.mark.parametrize(
    "options",
    [
        [{"instance": case} for case in CASES],
        {"instance": CASES},
        {"delays": [case.delays for case in CASES]},
        {"instance": "zhengxi", "delays": [list(case.delays) for case in CASES]},
    ],
)
def test_each_environment_of_a_batch_gets_its_own(options):
    envs = gym.make_vec(ID, 3)
    envs.reset(options=options)
    assert [envs.simulation(number).instance.delays for number in range(3)] == [case.delays for case in CASES]


def test_a_reset_mask_limits_the_options_to_its_environments():
    envs = gym.make_vec(ID, 3, instance=CASES[0])
    envs.reset()
    envs.reset(options={"instance": CASES[2], "reset_mask": np.array([False, True, False])})
    assert [envs.simulation(number).instance for number in range(3)] == [CASES[0], CASES[2], CASES[0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instances": "zhengxi"}, "no option of reset 'instances'"),
        ({"instance": CASES}, "must list 2 values"),
        ([{}], "must hold 2"),
        ([{}, {"instance": "missing.json"}], "environment 1: missing.json"),
        ([{}, {"instance": CASES}], "not a list"),
        ({"disturbances": {"count": 1}, "delays": []}, "not both"),
        ({"disturbances": 3}, "Disturbances"),
        ([{"instance": TINY}, {"delays": [{"train": "X", "station": "S1", "event": "arrival", "minutes": 3}]}], "'X'"),
        ("zhengxi", "are a dict"),
    ],
)
def test_bad_options_are_named_and_harm_no_episode(options, message):
    envs = gym.make_vec(ID, 2, instance=CASES[2])
    envs.reset(seed=0)
    twin = copy.deepcopy(envs)
    with pytest.raises(InputError, match=message):
        envs.reset(options=options)
    for _ in range(100):
        assert plain(envs.step([0, 1])) == plain(twin.step([0, 1]))


def test_v0_refuses_format_2_and_names_v1():
    blocked = CASES[0].with_delays([], disruptions=[BLOCKAGE])
    for attempt in [
        lambda: gym.make(ID, instance=blocked),
        lambda: gym.make_vec(ID, 2, instance=["zhengxi", awkward_line(0, two_way=True)]),
        lambda: gym.make(ID, disturbances={"blockages": 1}),
        lambda: gym.make(ID, instance="blocked"),
        lambda: gym.make(ID).reset(options={"disturbances": {"speed_limits": 1}}),
        lambda: gym.make_vec(ID, 2).set_attr("disturbances", {"blockages": (0, 1)}),
        lambda: gym.make(ID).reset(options={"instance": blocked}),
        lambda: gym.make(ID).reset(options={"disruptions": [BLOCKAGE]}),
    ]:
        with pytest.raises(InputError, match="RailRescheduling-v1"):
            attempt()


def test_v1_replays_disruptions_and_draws_nothing_more():
    blocked = CASES[0].with_delays([], disruptions=[BLOCKAGE])
    env = gym.make(V1, instance=blocked)
    assert scenario_after(env) == scenario_after(env, delays=[]) == blocked
    assert not scenario_after(env, disruptions=[]).disruptions
    chosen = scenario_after(gym.make(V1), disruptions=[BLOCKAGE])
    assert (chosen.delays, chosen.disruptions) == ((), blocked.disruptions)


def test_disturbances_replace_an_instances_disruptions_only_if_they_draw_some():
    env = gym.make(V1, instance=CASES[0].with_delays([], disruptions=[BLOCKAGE]))
    for settings, kinds in [({"count": 1}, ["blockage"]), ({"count": 1, "speed_limits": 1}, ["speed_limit"])]:
        scenario = scenario_after(env, disturbances=settings)
        assert (len(scenario.delays), [one.kind for one in scenario.disruptions]) == (1, kinds)


def test_each_environment_of_a_batch_gets_its_own_disruptions():
    envs = gym.make_vec(V1, 3, decisions="contested")
    envs.reset(seed=0, options={"disruptions": [[BLOCKAGE], [], None]})
    scenarios = [envs.simulation(number).instance for number in range(3)]
    assert [(len(one.disruptions), bool(one.delays)) for one in scenarios] == [(1, False), (0, False), (0, True)]
    envs.set_attr("disturbances", {"blockages": 3})
    for _ in range(200):
        envs.step([0, 0, 0])
    assert [len(envs.simulation(number).instance.disruptions) for number in range(3)] == [3, 3, 3]
