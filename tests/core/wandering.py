"""Random episodes, each checked. The tests play a few, and this plays as many as it is told to:

PYTHONPATH=tests python tests/core/wandering.py 100000
"""

import random
import sys
from itertools import product

import numpy as np
from lines import awkward_line

from rail_rescheduling_env import check
from rail_rescheduling_env.core.python_interface import Simulation

# How much each action is liked. A dispatcher who holds all the time finds the dead ends.
TASTES = [(1, 1, 1, 1), (1, 50, 1, 1), (1, 5, 50, 50), (20, 1, 1, 1)]
MOST_DECISIONS_A_CALL = 1000  # More means that the episode will never end.


def wander(simulation, seed, taste=TASTES[0]):
    rng = random.Random(seed)
    for _ in range(MOST_DECISIONS_A_CALL * len(simulation.line.plan)):
        if simulation.done:
            return simulation
        legal = np.flatnonzero(simulation.mask()).tolist()
        assert len(legal) > 1, "a forced move was asked about"
        assert np.abs(simulation.observe()).max() <= 1

        clock = simulation.clock
        was_illegal = simulation.step(rng.choices(legal, [taste[action] for action in legal])[0])
        assert not was_illegal
        assert simulation.clock >= clock
    raise AssertionError("the episode does not end")


def require_valid(simulation):
    result = simulation.result()
    assert not check(result.instance, result.schedule)
    assert simulation.score == (result.z1, result.z2)
    assert simulation.forecast == result.z1
    return result


def play_many(episodes, two_way):
    variants = list(product(["full", "online"], TASTES))
    for seed in range(episodes // len(variants)):
        scenario = awkward_line(seed, disruptions=True, two_way=two_way)
        for information, taste in variants:
            try:
                require_valid(wander(Simulation(scenario, information, version=1), seed, taste))
            except AssertionError as error:
                error.add_note(f"{seed=}, {two_way=}, {information=}, {taste=}")
                raise
    print(f"{episodes:,} valid episodes with disruptions, {two_way=}")


if __name__ == "__main__":
    play_many(int(sys.argv[1]), two_way=False)
    play_many(int(sys.argv[1]), two_way=True)
