"""Your own rule: a function from an observation and its action mask to an action.

python examples/own_rule.py
rail-resched evaluate medium --agent fcfs --agent examples/own_rule.py:give_way
"""

import numpy as np

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Action, LineGenerator

HOLD_GAIN, STOP_GAIN = 34, 35  # places in the observation, from docs/environment.md


def give_way(observation: np.ndarray, mask: np.ndarray) -> int:
    """Let another train go first wherever the forecast says that this saves a good deal."""
    if mask[Action.HOLD] and observation[HOLD_GAIN] > 0.5:
        return Action.HOLD
    if mask[Action.ADD_STOP] and observation[STOP_GAIN] > 0.5:
        return Action.ADD_STOP
    return int(mask.argmax())  # first come, first served


if __name__ == "__main__":
    scenarios = [LineGenerator.family("medium").scenario(seed, "validation") for seed in range(20)]
    print("fcfs:", sum(solve(scenario, "fcfs").z1 for scenario in scenarios))
    print("give_way:", sum(solve(scenario, give_way).z1 for scenario in scenarios))
