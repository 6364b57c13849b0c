"""Your own rule: a function from an observation and its action mask to an action.

python examples/own_rule.py
rail-resched evaluate medium --agent fcfs --agent examples/own_rule.py:give_way
"""

import numpy as np

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Action, LineGenerator

# Places in the observation, from docs/observation.md.
DEPARTING = 0
HOLD_GAIN = 34


def give_way(observation: np.ndarray, mask: np.ndarray) -> int:
    """Keep a train at its platform where the forecast says that letting another go first saves a good deal."""
    if mask[Action.HOLD] and observation[DEPARTING] and observation[HOLD_GAIN] > 0.5:
        return Action.HOLD
    return int(mask.argmax())  # first come, first served


if __name__ == "__main__":
    scenarios = [LineGenerator.family("medium").scenario(seed, "validation") for seed in range(20)]
    print("fcfs:", sum(solve(scenario, "fcfs").z1 for scenario in scenarios))
    print("give_way:", sum(solve(scenario, give_way).z1 for scenario in scenarios))
