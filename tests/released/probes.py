"""What is asked of a release and of today's code alike. Each probe uses only what the first release had."""

import argparse
import inspect
import random
from importlib import import_module

import gymnasium as gym
import numpy as np

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.cli import COMMANDS
from rail_rescheduling_env import Disturbances, LineGenerator, load_suite

ROUGH = Disturbances(count=(2, 6), median=30, sigma=0.8, closure_chance=0.5, estimate_noise=0.3)
ENVIRONMENTS = {
    "full": {},
    "online": {"information": "online"},
    "contested": {"decisions": "contested", "reward": "forecast"},
    "online-contested": {"information": "online", "decisions": "contested", "disturbances": ROUGH},
    "online-forecast": {"information": "online", "reward": "forecast", "disturbances": ROUGH, "z2_weight": 0.5},
    "vector-reward": {"reward": "vector", "disturbances": ROUGH, "split": "test"},
    "listed": {"instance": ["zhengxi", "zhengxi-case4"], "split": "validation"},
    "pool": {"instance": "mixed", "pool": 4, "decisions": "contested", "information": "online"},
    "new-lines": {"instance": "short", "reward": "forecast"},
    "medium": {"instance": "medium", "pool": 2, "decisions": "contested"},
}
SINGLE_STEPS = 600
BATCH_STEPS = 200
BATCH_SIZE = 3
FEATURE_WEIGHTS = 1.5 + np.sin(np.arange(152))
MODULES = ("rail_rescheduling_env", "rail_rescheduling_agents", "rail_rescheduling_env.pictures")


def single_episodes(name):
    env = gym.make("RailRescheduling-v0", disable_env_checker=True, **ENVIRONMENTS[name])
    rng = random.Random(name)
    observation, info = env.reset(seed=11)
    steps = []
    for _ in range(SINGLE_STEPS):
        mask = info["action_mask"]
        following, reward, ended, _, info = env.step(_action(rng, mask))
        steps.append((observation, mask, reward, ended))
        observation = following
        if ended:
            observation, info = env.reset()
    return _summary(steps)


def batched_episodes(name):
    envs = gym.make_vec("RailRescheduling-v0", num_envs=BATCH_SIZE, **ENVIRONMENTS[name])
    rng = random.Random(name)
    observations, info = envs.reset(seed=23)
    steps = []
    for _ in range(BATCH_STEPS):
        shown = observations.copy()
        masks = info["action_mask"].copy()
        observations, rewards, ended, _, info = envs.step(np.array([_action(rng, mask) for mask in masks]))
        steps += zip(shown, masks, rewards.copy(), ended.copy(), strict=True)
    envs.close()
    return _summary(steps)


def _action(rng, mask):
    """Mostly the first legal action, and otherwise any, legal or not."""
    if rng.random() < 0.8:
        return int(mask.argmax())
    return int(4 * rng.random())


def _summary(steps):
    """Observations are kept as sums, which is small and still tells the step and the feature that differ."""
    observations, masks, rewards, ends = map(np.array, zip(*steps, strict=True))
    return {
        "masks": masks.astype(np.int8),
        "ends": ends,
        "rewards": rewards.astype(float),
        "by_step": (observations @ FEATURE_WEIGHTS).astype(np.float32),
        "by_feature": observations.sum(axis=0, dtype=float),
    }


def agent_scores(agent, information):
    scenarios = [*load_suite("paper"), *load_suite("small")[:12], *load_suite("medium")[:6]]
    results = [solve(scenario, agent, information=information, seed=5) for scenario in scenarios]
    return [[result.z1, result.z2] for result in results]


def drawn_scenario():
    return LineGenerator(trains=5, stations=3, disturbances=ROUGH).scenario(3, "validation")


def signatures():
    """Each public function, class and method, with its parameters. An attribute has None."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found |= _members(f"{module.__name__}.{name}", getattr(module, name))
    single = gym.make("RailRescheduling-v0").unwrapped
    found |= _members("environment", type(single))
    found |= _members("batch", type(gym.make_vec("RailRescheduling-v0", num_envs=1).unwrapped))
    return found


def _members(name, thing):
    found = {name: _parameters(thing)}
    if inspect.isclass(thing):
        for member, value in inspect.getmembers(thing):
            if not member.startswith("_") and not hasattr(int, member):
                found[f"{name}.{member}"] = _parameters(value)
    return found


def _parameters(thing):
    if not getattr(thing, "__module__", "").startswith("rail_rescheduling"):
        return None
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception | int)):
        return None
    parameters = inspect.signature(thing).parameters.values()
    return [[parameter.name, parameter.kind.name, _default(parameter.default)] for parameter in parameters]


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    if isinstance(value, str | int | float | tuple | None):
        return repr(value)
    return type(value).__name__


def flags():
    """Each command's flags, with the number of values that they take and their choices."""
    found = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"rail_rescheduling_agents.cli.{command}_command").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings:
                found[f"{command} {flag}"] = {"values": action.nargs, "choices": list(action.choices or ())}
    return found
