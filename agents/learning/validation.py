"""A policy's score on fixed scenarios that it does not train on."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Information

from .network import Policy
from .playing import Player, finish_greedily


class MeanScore(NamedTuple):
    """Means over the scenarios. Scores compare as schedules do."""

    z1: float
    z2: float


class Validation:
    """Every scenario, with every kind of information given."""

    def __init__(self, scenarios: Iterable[Instance], information: Sequence[Information]) -> None:
        self._starts = [Simulation(scenario, kind) for scenario in scenarios for kind in information]
        self.fcfs = _mean([start.copy().finish() for start in self._starts])

    def score(self, policy: Policy) -> MeanScore:
        """The policy plays as in `solve`."""
        player = Player(policy)
        simulations = [start.copy() for start in self._starts]
        for simulation in simulations:
            finish_greedily(simulation.line.buffer, simulation.state, player.address)
        return _mean(simulations)


def _mean(simulations: list[Simulation]) -> MeanScore:
    return MeanScore(*np.mean([simulation.score for simulation in simulations], axis=0).tolist())
