"""One episode played by a rule `(observation, action_mask) -> action`."""

import time
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import Any

import gymnasium
import numpy as np

from rail_rescheduling_env import InputError, Instance, Result
from rail_rescheduling_env.core.python_interface import ACTIONS, Simulation
from rail_rescheduling_env.model.instance import Information

Rule = Callable[[Any, np.ndarray], Any]


class ScenarioReplay(gymnasium.Wrapper):
    """Lies under the user's wrappers. It makes the episode that of the scenario, and keeps what happened in it."""

    def __init__(self, env: gymnasium.Env, scenario: Instance) -> None:
        super().__init__(env)
        self._delays = list(scenario.delays)
        self._illegal_actions = 0
        self.finished: Result | None = None

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        self._illegal_actions = 0
        # Left alone, an environment would draw delays for a scenario that has none.
        return self.env.reset(seed=seed, options={"delays": self._delays})

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        self._illegal_actions += bool(info["illegal_action"])
        if terminated:  # Taken now, since a VecEnv resets at once.
            base: Any = self.env.unwrapped
            self.finished = replace(base.result(), illegal_actions=self._illegal_actions)
        return observation, reward, terminated, truncated, info


def play_environment(rule: Rule, env: Any, replay: ScenarioReplay, seed: int) -> Result:
    """`env` is `replay` with the user's wrappers around it."""
    find_mask = _mask_source(env)
    actions = env.action_space
    seconds = []
    observation, info = env.reset(seed=seed)
    while replay.finished is None:
        mask = find_mask(info)
        started = time.perf_counter()
        action = rule(observation, mask)
        seconds.append(time.perf_counter() - started)
        if isinstance(actions, gymnasium.spaces.Discrete):
            action = _whole_action(action, int(actions.start), int(actions.start + actions.n) - 1)
        observation, _, terminated, truncated, info = env.step(action)
        if (terminated or truncated) and replay.finished is None:
            raise InputError("a wrapper ended the episode before every train had left the line; leave it out of wrap")
    return _with_times(replay.finished, seconds)


def play_simulation(rule: Rule, scenario: Instance, information: Information, contested_only: bool) -> Result:
    """The rule sees the features of `RailRescheduling-v0`, even on a scenario which that environment refuses."""
    simulation = Simulation(scenario, information)
    seconds = []
    illegal_actions = 0
    while not simulation.done:
        observation = simulation.skip_uncontested() if contested_only else simulation.observe()
        if simulation.done:
            break
        mask = simulation.mask()
        started = time.perf_counter()
        action = rule(observation, mask)
        seconds.append(time.perf_counter() - started)
        illegal = simulation.step(_whole_action(action, 0, ACTIONS - 1))
        illegal_actions += bool(illegal)
    return _with_times(replace(simulation.result(), illegal_actions=illegal_actions), seconds)


def _mask_source(env: Any) -> Callable[[dict[str, Any]], np.ndarray]:
    """A wrapper may change the mask through a method `action_masks` of its own, or through `info`."""
    method = env.get_wrapper_attr("action_masks")
    comes_from_a_wrapper = getattr(method, "__self__", None) is not env.unwrapped

    def find_mask(info: dict[str, Any]) -> np.ndarray:
        if comes_from_a_wrapper or "action_mask" not in info:
            return np.asarray(method(), np.int8)
        return info["action_mask"]

    return find_mask


def _whole_action(action: Any, least: int, most: int) -> int:
    if getattr(action, "shape", None) in ((), (1,)):
        action = action.item()
    if not isinstance(action, Integral) or not least <= int(action) <= most:
        raise InputError(f"the rule returned {action!r:.60}; an action is a whole number from {least} to {most}")
    return int(action)


def _with_times(result: Result, decision_seconds: list[float]) -> Result:
    if result.information == "online":
        return replace(result, decision_seconds=tuple(decision_seconds))
    return result
