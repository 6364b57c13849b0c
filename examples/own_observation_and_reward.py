"""Your own observation and reward, as Gymnasium wrappers.

python examples/own_observation_and_reward.py
"""

from typing import Any

import gymnasium as gym
import numpy as np

from rail_rescheduling_env import Action

MINUTES_A_DAY = 24 * 60


class TimeOfDay(gym.ObservationWrapper):
    """Adds the clock, which the standard observation leaves out. `simulation` has the whole state."""

    def __init__(self, env: gym.Env) -> None:
        super().__init__(env)
        self.observation_space = gym.spaces.Box(-1, 1, (env.observation_space.shape[0] + 1,), np.float32)

    def observation(self, observation: np.ndarray) -> np.ndarray:
        share_of_day = self.unwrapped.simulation.clock % MINUTES_A_DAY / MINUTES_A_DAY
        return np.append(observation, np.float32(share_of_day))


class AddedStopPenalty(gym.Wrapper):
    """Charges for each stop that is not in the plan."""

    def __init__(self, env: gym.Env, penalty: float) -> None:
        super().__init__(env)
        self.penalty = penalty

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        added = action == Action.ADD_STOP and not info["illegal_action"]
        return observation, reward - self.penalty * added, terminated, truncated, info


if __name__ == "__main__":
    env = gym.make("RailRescheduling-v0", instance="zhengxi-case4", z2_weight=0)
    env = AddedStopPenalty(TimeOfDay(env), penalty=10)
    env.action_space.seed(0)
    observation, info = env.reset(seed=0)
    total = 0.0
    stops = 0
    terminated = False
    while not terminated:
        action = env.action_space.sample(mask=info["action_mask"])
        observation, reward, terminated, _, info = env.step(action)
        total += reward
        stops += action == Action.ADD_STOP
    print(f"features: {len(observation)}\nZ1: {info['z1']}\nadded stops: {stops}\nreturn: {total:.0f}")
