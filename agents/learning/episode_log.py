"""What Stable-Baselines3's `Monitor` records, kept for a whole batch at once."""

import time
from array import array
from typing import Any

import gymnasium
import numpy as np


class EpisodeLog:
    """The return and length of each environment's episode under way, and of every episode that has ended."""

    def __init__(self, count: int) -> None:
        self.total_steps = np.zeros(count, np.int64)
        # Long training ends millions of episodes, which these hold in 8 bytes a figure.
        self.past_returns = [array("d") for _ in range(count)]
        self.past_lengths = [array("q") for _ in range(count)]
        self.past_times = [array("d") for _ in range(count)]
        self._returns = np.zeros(count)
        self._lengths = np.zeros(count, np.int64)
        self._started = time.time()

    def begin(self, numbers: int | slice) -> None:
        self._returns[numbers] = 0
        self._lengths[numbers] = 0

    def add_step(self, numbers: int | slice, rewards: Any) -> None:
        self._returns[numbers] += rewards
        self._lengths[numbers] += 1
        self.total_steps[numbers] += 1

    def end(self, number: int) -> dict[str, float]:
        """Record an episode, and return the entry `episode` of its last `info`."""
        total = float(self._returns[number])
        length = int(self._lengths[number])
        seconds = time.time() - self._started
        self.past_returns[number].append(total)
        self.past_lengths[number].append(length)
        self.past_times[number].append(seconds)
        self.begin(number)
        return {"r": round(total, 6), "l": length, "t": round(seconds, 6)}


class LoggedMember(gymnasium.Wrapper[Any, Any, Any, Any]):
    """One environment of a batch, with the methods of a `Monitor`."""

    def __init__(self, env: gymnasium.Env[Any, Any], log: EpisodeLog, number: int) -> None:
        super().__init__(env)
        self._log = log
        self._number = number

    @property
    def spec(self) -> Any:  # type: ignore[override]
        return self.env.spec  # This wrapper is no part of making the environment again.

    def reset(self, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        self._log.begin(self._number)
        return self.env.reset(**arguments)

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        self._log.add_step(self._number, reward)
        if terminated or truncated:
            info["episode"] = self._log.end(self._number)
        return observation, reward, terminated, truncated, info

    def get_total_steps(self) -> int:
        return int(self._log.total_steps[self._number])

    def get_episode_rewards(self) -> list[float]:
        return self._log.past_returns[self._number].tolist()

    def get_episode_lengths(self) -> list[int]:
        return self._log.past_lengths[self._number].tolist()

    def get_episode_times(self) -> list[float]:
        return self._log.past_times[self._number].tolist()
