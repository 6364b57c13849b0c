"""Files that a release wrote, and episodes that it played. Never write these again: add a folder for a new version."""

from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_env import check, load_instance, load_result

V0 = Path(__file__).parent / "v0"


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_an_instance_and_its_schedule_open_whole(ending):
    instance = load_instance(V0 / "instance.json")
    result = load_result(V0 / f"schedule.{ending}", instance)
    assert (len(instance.trains), len(instance.delays), len(instance.closed)) == (7, 3, 1)
    assert not check(instance, result.schedule) and (result.z1, result.z2) == (1628, 229)


def test_a_policy_decides_as_it_did():
    result = solve(V0 / "instance.json", V0 / "policy.npz")
    assert (result.z1, result.z2) == (1917, 537)


@pytest.mark.parametrize("information", ["full", "online"])
def test_the_environment_shows_and_pays_what_it_did(information):
    with np.load(V0 / "episodes.npz") as file:
        steps = [file[f"{information}_{name}"] for name in ("observations", "masks", "actions", "rewards")]
    env = gym.make("RailRescheduling-v0", instance=V0 / "instance.json", information=information)
    observation, info = env.reset()
    for expected, mask, action, paid in zip(*steps, strict=True):
        assert observation == pytest.approx(expected, abs=1e-5) and info["action_mask"].tolist() == mask.tolist()
        observation, reward, ended, _, info = env.step(action)
        assert reward == pytest.approx(paid)
    assert ended
