"""The agent `ant-colony`: an immune ant colony. The paper names this rival and does not describe it.

Ants lay pheromone on the actions of contested decisions. An immune memory keeps the best distinct schedules as
antibodies; it lays the pheromone, and its members are cloned and mutated.
"""

from dataclasses import replace
from itertools import count, islice

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation, new_stream
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_number, require_whole

from .ants import Ant, Antibody
from .budget import Budget, Objectives
from .rollouts import RULES
from .tracks import without_needless_track_changes

ANTS = 6
EVAPORATION = 0.2
ITERATIONS = 70  # the most in the paper's Table 6
MEMORY = 5  # antibodies
CLONES = 4  # for each ant
FIRST_CHANCE = 0.6  # that a clone's parent is the best antibody, and also that it has just one mutation
GREED = 6.0  # the weight of the forecast's gain beside the pheromone
LEAST_PHEROMONE = 0.02  # The most is 1. On a long trail it is less, so that an ant strays about once.
PATIENCE = 40  # iterations with no gain, after which the colony starts afresh


def solve_ant_colony(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    ants: int = ANTS,
    iterations: int | None = None,
    evaporation: float = EVAPORATION,
) -> Result:
    """By default ITERATIONS, or as many as a time limit allows."""
    require_whole("ants", ants, 1, 10**4)
    require_number("evaporation", evaporation, 0, 1)
    if iterations is not None:
        require_whole("iterations", iterations, 1, 10**9)
    elif time_limit is None:
        iterations = ITERATIONS

    budget = Budget(time_limit)
    colony = Colony(Simulation(instance, information), budget, seed)
    history = []
    for _ in islice(count(), iterations):
        colony.iterate(ants, evaporation)
        history.append(colony.best.score)
        if budget.spent() or not colony.has_a_choice:
            break

    best = without_needless_track_changes(colony.best_run)
    history[-1] = best.score
    return replace(best.result(), history=tuple(history))


class Colony:
    """`best` is the best antibody so far, and `best_run` its finished simulation."""

    def __init__(self, start: Simulation, budget: Budget, seed: int) -> None:
        self._budget = budget
        self._rng = np.random.default_rng(seed)
        self._ant = Ant(start, new_stream(seed))
        self._stale_iterations = 0
        self._memory: list[Antibody] = []  # the best first

        # Vaccination: the memory starts with the schedules of the rules, and the best rule guides all later walks.
        vaccines = {rule: self._ant.obey(rule) for rule in RULES}
        self._rule = min(RULES, key=lambda rule: vaccines[rule].score)
        self.best = self._ant.obey(self._rule)
        self.best_run = self._ant.end.copy()
        for antibody in vaccines.values():
            self._remember(antibody)

    @property
    def has_a_choice(self) -> bool:
        """Whether any decision is contested."""
        return len(self.best.trail) > 0

    def iterate(self, ants: int, evaporation: float) -> None:
        if self._stale_iterations >= PATIENCE:
            self._start_afresh()
        score_before = self._best_in_memory()

        for _ in range(ants):
            if self._budget.spent():
                return
            self._remember(self._ant.explore(self._rule, GREED))

        ranks_and_mutations = self._rng.geometric(FIRST_CHANCE, (CLONES * ants, 2))
        for rank, mutations in ranks_and_mutations.tolist():
            if self._budget.spent():
                return
            parent = self._memory[min(rank, len(self._memory)) - 1]
            self._remember(self._ant.clone(parent, mutations, self._rule))

        if self._best_in_memory() == score_before:
            self._stale_iterations += 1
        else:
            self._stale_iterations = 0
        self._lay_pheromone(evaporation)

    def _start_afresh(self) -> None:
        self._memory = []
        self._stale_iterations = 0
        self._ant.pheromone.fill(1)

    def _best_in_memory(self) -> Objectives | None:
        if not self._memory:
            return None
        return self._memory[0].score

    def _remember(self, antibody: Antibody) -> None:
        """An antibody suppresses any of the same score, so that no one schedule fills the memory."""
        if antibody.score < self.best.score:
            self.best = antibody
            self.best_run = self._ant.end.copy()
        if len(self._memory) < MEMORY or antibody.score <= self._memory[-1].score:
            others = [other for other in self._memory if other.score != antibody.score]
            ranked = sorted([antibody, *others], key=lambda other: other.score)
            self._memory = ranked[:MEMORY]

    def _lay_pheromone(self, evaporation: float) -> None:
        pheromone = self._ant.pheromone
        pheromone *= 1 - evaporation
        for rank, antibody in enumerate(self._memory, 1):
            pheromone[antibody.trail["fork"], antibody.trail["action"]] += evaporation / 2**rank
        least = min(LEAST_PHEROMONE, 1 / (1 + len(self.best.trail)))
        np.clip(pheromone, least, 1, out=pheromone)
