"""Online, the ways in which the disturbances that have not ended may yet turn out."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Disturbances
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.limits import MAX_MINUTE

ESTIMATE_SIGMA = 0.3  # how far the logarithm of a length is taken to stray from its estimate's


class LengthBelief(NamedTuple):
    """A length is log-normal, given that it exceeds the minutes that it has `lasted`."""

    lasted: int
    median: float
    sigma: float


def possible_worlds(simulation: Simulation, samples: int) -> Iterator[Simulation]:
    """Copies that hold only what is known, each with other lengths, the most usual first. With none lasting, one."""
    beliefs = length_beliefs(simulation)
    if not beliefs:
        samples = 1
    for lengths in sampled_lengths(beliefs, samples):
        yield simulation.known(lengths)


def length_beliefs(simulation: Simulation) -> list[LengthBelief]:
    """In the order that `Simulation.known` takes. Without an estimate, a length is as `Disturbances` draws it."""
    usual = Disturbances()
    beliefs = []
    for delay, lasted in simulation.lasting_delays():
        untold = LengthBelief(lasted, usual.median, usual.sigma)
        beliefs.append(_with_estimate(untold, delay.estimate))
    for disruption, lasted in simulation.lasting_disruptions():
        untold = LengthBelief(lasted, usual.disruption_median, usual.disruption_sigma)
        beliefs.append(_with_estimate(untold, disruption.estimate))
    return beliefs


def _with_estimate(belief: LengthBelief, estimate: int | None) -> LengthBelief:
    """An estimate counts until it has been outlasted."""
    if estimate is None or estimate <= belief.lasted:
        return belief
    return LengthBelief(belief.lasted, estimate, ESTIMATE_SIGMA)


def sampled_lengths(beliefs: Sequence[LengthBelief], samples: int) -> np.ndarray:
    """A Latin hypercube: a row a sample, the most central first, and a column a belief."""
    rng = np.random.default_rng(0)
    shares = [(number + 0.5) / samples for number in range(samples)]
    shares.sort(key=lambda share: abs(share - 0.5))
    lengths = np.empty((samples, len(beliefs)), np.int64)
    for column, belief in enumerate(beliefs):
        column_shares = shares
        if column > 0:
            column_shares = [shares[0], *rng.permutation(shares[1:])]
        lengths[:, column] = [_length_exceeded_by(share, belief) for share in column_shares]
    return lengths


def _length_exceeded_by(share: float, belief: LengthBelief) -> int:
    """The length that this share of the remaining possibilities exceeds."""
    deviations = math.log((belief.lasted + 0.5) / belief.median) / belief.sigma
    chance_to_last_this_long = 0.5 * math.erfc(deviations / math.sqrt(2))
    length = belief.median * math.exp(-belief.sigma * NormalDist().inv_cdf(share * chance_to_last_this_long))
    return max(belief.lasted + 1, min(round(length), MAX_MINUTE))
