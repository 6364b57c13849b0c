import runpy
import sys
from pathlib import Path

import gymnasium as gym
import pytest
import torch
from sb3_contrib import MaskablePPO

from rail_rescheduling_agents import as_agent, solve
from rail_rescheduling_agents.learning.network import Policy
from rail_rescheduling_agents.learning.validation import Validation
from rail_rescheduling_env import LineGenerator
from rail_rescheduling_env.core.v0.features import OWN
from rail_rescheduling_env.core.v0.features import SIZE as OBSERVATION_SIZE

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run_example(monkeypatch, capsys):
    """Gives the example's variables, and the numbers that it printed by their labels."""

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        variables = runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        lines = (line.split(": ") for line in capsys.readouterr().out.splitlines())
        return variables, {label: float(value) for label, value in lines}

    threads = torch.get_num_threads()
    yield run
    torch.set_num_threads(threads)


def test_own_rule_reads_the_features_that_it_names_and_beats_fcfs(run_example):
    variables, printed = run_example("own_rule.py")
    assert (OWN.names[variables["DEPARTING"]], OWN.names[variables["HOLD_GAIN"]]) == ("departing", "hold_gain")
    assert printed["give_way"] < printed["fcfs"]


def test_own_observation_and_reward(run_example):
    variables, printed = run_example("own_observation_and_reward.py")
    assert printed["features"] == OBSERVATION_SIZE + 1
    assert variables["observation"] in variables["env"].observation_space
    assert printed["added stops"] > 0
    assert printed["return"] == -printed["Z1"] - 10 * printed["added stops"]


def test_the_torch_loop_learns_to_beat_fcfs_on_lines_that_it_has_not_seen(run_example):
    variables, printed = run_example("torch_loop.py", "128")
    first, *_, last = printed.values()
    assert last < first
    weights, biases, last_weights, last_biases = (one.detach().numpy() for one in variables["network"].parameters())
    policy = Policy([(weights, biases), (last_weights[:-1], last_biases[:-1])])
    unseen = Validation([LineGenerator.family("medium").scenario(seed, "validation") for seed in range(40)], ["full"])
    assert unseen.score(policy).z1 < 0.9 * unseen.fcfs.z1


def test_the_attention_network_trains_and_plays_lines_of_any_size(run_example, tmp_path):
    """Learning to beat fcfs takes longer than a test may. docs/line-observation.md has that run."""
    variables, printed = run_example("line_attention.py", "--steps", "4096", "--scenarios", "2", "--out", str(tmp_path))
    assert list(printed) == ["held out"]

    # The manual's way to give a trained network more rows.
    shapes = {"calls": 416, "trains": 32, "stations": 13, "tracks": 78}
    wide = gym.make("RailRescheduling-v1", observation="line", shapes=shapes)
    model = MaskablePPO.load(tmp_path / "model.zip", custom_objects={"observation_space": wide.observation_space})
    small = LineGenerator.family("short").scenario(0, "validation")
    narrow_agent, wide_agent = as_agent(variables["model"]), as_agent(model, shapes=shapes)
    assert solve(small, narrow_agent).schedule == solve(small, wide_agent).schedule

    larger = LineGenerator.family("medium").scenario(0, "validation")
    env = gym.make("RailRescheduling-v1", instance=larger, observation="line", shapes=shapes, decisions="contested")
    (observation, info), terminated = env.reset(), False
    while not terminated:
        action, _ = model.predict(observation, action_masks=info["action_mask"], deterministic=True)
        observation, _, terminated, _, info = env.step(action)
    assert solve(larger, wide_agent).z1 == info["z1"]
