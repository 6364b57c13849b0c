"""The agent `ant-colony`: an immune ant colony. The paper names this rival and does not describe it.

Ants lay pheromone on the actions of contested decisions. An immune memory keeps the best distinct schedules as
antibodies; it lays the pheromone, and its members are cloned and mutated.
"""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import ACTIONS, Simulation, new_stream
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from .ants import ACTION, FORK, FORKS_A_CALL, FREE, inherit, walk
from .budget import Budget, Score, require_number
from .rollouts import RULES, new_observation
from .tracks import without_needless_track_changes

MEMORY = 5  # antibodies
CLONES = 4  # for each ant
GREED = 6.0  # the weight of the forecast's gain beside the pheromone
LEAST_PHEROMONE = 0.02  # The most is 1. On a long trail it is less, so that an ant strays about once.
PATIENCE = 40  # iterations with no gain, after which the colony starts afresh
_BY_RULE = -1.0


class Antibody(NamedTuple):
    score: Score
    trail: np.ndarray


def solve_ant_colony(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    ants: int = 6,
    iterations: int | None = None,
    evaporation: float = 0.2,
) -> Result:
    """By default 70 iterations, the most in the paper's Table 6, or as many as a time limit allows."""
    require_whole("ants", ants, 1, 10**4)
    require_number("evaporation", evaporation, 0, 1)
    if iterations is not None:
        require_whole("iterations", iterations, 1, 10**9)
    elif time_limit is None:
        iterations = 70
    budget = Budget(time_limit)
    colony = Colony(Simulation(instance, information), budget, seed)
    history = []
    for _ in count() if iterations is None else range(iterations):
        colony.iterate(ants, evaporation)
        history.append(colony.best.score)
        if budget.spent() or not len(colony.best.trail):
            break
    best = without_needless_track_changes(colony.best_run)
    return replace(best.result(), history=(*history[:-1], best.score))


class Colony:
    def __init__(self, start: Simulation, budget: Budget, seed: int) -> None:
        self._start, self._budget, self._end = start, budget, start.copy()
        self._rng, self._stream = np.random.default_rng(seed), new_stream(seed)
        calls = len(start.line.plan)
        self._observation = new_observation()
        self._pheromone = np.ones((calls * FORKS_A_CALL, ACTIONS), np.float32)
        self._inherited = np.full(calls * FORKS_A_CALL, FREE, np.int8)
        self._asked = np.zeros(2 * calls, np.int8)
        self._trail = np.empty((calls * FORKS_A_CALL, 3), np.int32)
        self._stale = 0
        # Vaccination: the memory starts with the schedules of the rules, and the best rule guides all later walks.
        vaccines = [(self._walk(_BY_RULE, rule), self._end.copy(), rule) for rule in RULES]
        self.best, self.best_run, self._rule = min(vaccines, key=lambda vaccine: vaccine[0].score)
        self._memory: list[Antibody] = []
        for antibody, _, _ in vaccines:
            self._remember(antibody)

    def iterate(self, ants: int, evaporation: float) -> None:
        if self._stale >= PATIENCE:
            self._memory, self._stale = [], 0
            self._pheromone.fill(1)
        before = [antibody.score for antibody in self._memory[:1]]
        inherit(self._inherited, self._trail[:0], 0, self._stream)  # An ant has no parent.
        for _ in range(ants):
            if self._budget.spent():
                return
            self._remember(self._walk(GREED, self._rule))
        for rank, mutations in self._rng.geometric(0.6, (CLONES * ants, 2)).tolist():
            if self._budget.spent():
                return
            inherit(self._inherited, self._memory[min(rank, len(self._memory)) - 1].trail, mutations, self._stream)
            self._remember(self._walk(_BY_RULE, self._rule))
        self._stale = self._stale + 1 if before == [self._memory[0].score] else 0
        self._lay_pheromone(evaporation)

    def _walk(self, greed: float, rule: float) -> Antibody:
        buffers = (self._start.line.buffer, self._start.state, self._end.state, self._observation)
        tables = (self._pheromone, self._inherited, self._asked, self._trail)
        z1, z2, length = walk(*buffers, *tables, self._stream, greed, rule)
        return Antibody((z1, z2), self._trail[:length].copy())

    def _remember(self, antibody: Antibody) -> None:
        """An antibody suppresses any of the same score, so that no one schedule fills the memory."""
        if antibody.score < self.best.score:
            self.best, self.best_run = antibody, self._end.copy()
        if len(self._memory) < MEMORY or antibody.score <= self._memory[-1].score:
            others = [other for other in self._memory if other.score != antibody.score]
            self._memory = sorted([antibody, *others], key=lambda other: other.score)[:MEMORY]

    def _lay_pheromone(self, evaporation: float) -> None:
        self._pheromone *= 1 - evaporation
        for rank, antibody in enumerate(self._memory, 1):
            self._pheromone[antibody.trail[:, FORK], antibody.trail[:, ACTION]] += evaporation / 2**rank
        np.clip(self._pheromone, min(LEAST_PHEROMONE, 1 / (1 + len(self.best.trail))), 1, out=self._pheromone)
