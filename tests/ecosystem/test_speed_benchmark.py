"""The speed command runs, and counts steps rightly. No test reads a speed."""

import runpy
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

SCRIPT = str(Path(__file__).parents[2] / "benchmarks" / "speed.py")


@pytest.mark.parametrize("batched", [False, True])
def test_resets_are_not_counted_as_steps(batched):
    speed = runpy.run_path(SCRIPT)
    arguments = {"instance": "zhengxi-case4", "decisions": "contested"}
    length = speed["episode_length"](speed["ID"], **arguments)
    env = gym.make_vec(speed["ID"], 3, **arguments) if batched else gym.make(speed["ID"], **arguments)
    watch = speed["Stopwatch"](env, False, 50 * (length + 1))
    watch.run(0)
    assert watch.steps == (3 * 50 * length if batched else 50 * (length + 1))


@pytest.mark.parametrize("batched", [False, True])
def test_random_actions_are_legal_and_of_every_kind(batched):
    speed = runpy.run_path(SCRIPT)
    arguments = {"instance": "zhengxi-case4"}
    env = gym.make_vec(speed["ID"], 3, **arguments) if batched else gym.make(speed["ID"], **arguments)
    draw = speed["RandomActions"](env)
    _, info = env.reset(seed=0)
    taken = set()
    for _ in range(80):
        actions = draw(info)
        assert np.take_along_axis(np.atleast_2d(info["action_mask"]), np.reshape(actions, (-1, 1)), axis=1).all()
        taken.update(np.ravel(actions).tolist())
        info = env.step(actions)[4]
    assert taken >= {0, 1, 2}


def test_the_tables_have_a_row_for_each_line(monkeypatch, capsys):
    arguments = "--size paper --line zhengxi-case1 --only steps --envs 4 --seconds 0.001"
    monkeypatch.setattr(sys, "argv", [SCRIPT, *arguments.split()])
    runpy.run_path(SCRIPT, run_name="__main__")
    labels = [line.split(" | ")[0] for line in capsys.readouterr().out.splitlines()]
    assert [labels.count(f"| {name}") for name in ("paper", "zhengxi-case1", "CartPole-v1")] == [2, 2, 1]
