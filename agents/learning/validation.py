"""A policy's score on fixed scenarios that it does not train on."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Instance
from rail_rescheduling_env.core.simulation import Simulation
from rail_rescheduling_env.model.instance import Information

from .network import Policy


class Score(NamedTuple):
    """Means over the scenarios. Scores compare as schedules do."""

    z1: float
    z2: float


class Validation:
    """Every scenario, with every kind of information given."""

    def __init__(self, scenarios: Iterable[Instance], information: Sequence[Information]) -> None:
        self._starts = [Simulation(scenario, kind) for scenario in scenarios for kind in information]
        self.fcfs = _mean([start.copy().finish() for start in self._starts])

    def score(self, policy: Policy) -> Score:
        """The policy takes its likeliest legal action."""
        look = Simulation.skip_uncontested if policy.contested_only else Simulation.observe
        simulations = [start.copy() for start in self._starts]
        running = simulations
        while asked := [(one, seen) for one, seen in zip(running, map(look, running), strict=True) if not one.done]:
            running = [one for one, _ in asked]
            chances = policy.probabilities(np.array([seen for _, seen in asked]), np.array([s.mask() for s in running]))
            for simulation, action in zip(running, chances.argmax(axis=1).tolist(), strict=True):
                simulation.step(action)
        return _mean(simulations)


def _mean(simulations: list[Simulation]) -> Score:
    return Score(*np.mean([simulation.score for simulation in simulations], axis=0).tolist())
