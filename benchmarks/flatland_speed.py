"""Flatland's steps a second, with no observation and with its tree observation. speed.py runs this in its own venv.

python flatland_speed.py TRAINS SECONDS
"""

import sys
import time
from typing import Any

import numpy as np
from flatland.core.env_observation_builder import DummyObservationBuilder
from flatland.envs.line_generators import sparse_line_generator
from flatland.envs.observations import TreeObsForRailEnv
from flatland.envs.predictions import ShortestPathPredictorForRailEnv
from flatland.envs.rail_env import RailEnv
from flatland.envs.rail_generators import sparse_rail_generator

SIDE = 40
CITIES = 4
ACTIONS = 5


def rate(trains: int, observations: Any, seconds: float) -> float:
    """Resets are left out, since each one builds a new map."""
    env = RailEnv(
        SIDE,
        SIDE,
        rail_generator=sparse_rail_generator(max_num_cities=CITIES),
        line_generator=sparse_line_generator(),
        number_of_agents=trains,
        obs_builder_object=observations,
        random_seed=1,
    )
    random = np.random.default_rng(0)
    steps = 0
    spent = 0.0
    ended = True
    while spent < seconds:
        if ended:
            env.reset()
        actions = dict(enumerate(random.integers(ACTIONS, size=trains).tolist()))
        started = time.perf_counter()
        ended = env.step(actions)[2]["__all__"]
        spent += time.perf_counter() - started
        steps += 1
    return steps / spent


if __name__ == "__main__":
    trains = int(sys.argv[1])
    seconds = float(sys.argv[2])
    tree = TreeObsForRailEnv(max_depth=2, predictor=ShortestPathPredictorForRailEnv())
    print(rate(trains, DummyObservationBuilder(), seconds), rate(trains, tree, seconds))
