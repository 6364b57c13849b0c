"""Fitting a network to the regrets of actions."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import torch
from torch import nn

from rail_rescheduling_env.core.python_interface import ACTIONS, observation_size

from .network import Policy

BATCH = 512
# A decision counts as its greatest regret to this power. Regrets span six orders of magnitude, so with a power of 1
# a hundredth of the decisions would be all that is learned from, and would be learned by heart.
TEMPERING = 0.7
WEIGHT_DECAY = 0.15
AVERAGING = 0.002  # the share of each update in the running mean of the weights, which is the policy


@contextmanager
def torch_threads(count: int) -> Iterator[None]:
    usual = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(usual)


class RegretLearner:
    """A policy's network in PyTorch.

    For each pair of legal actions, the loss is the logistic loss of ranking them wrongly, times what that would cost.
    So a rare costly case can outweigh many cheap ones, and noise cancels.
    """

    def __init__(self, start: Policy | None, hidden: tuple[int, ...], seed: int, version: int = 0) -> None:
        self._rng = np.random.default_rng(seed)
        if start is None:
            start = self._random_policy((observation_size(version), *hidden, ACTIONS))
        self._contested_only = start.contested_only
        # Each layer's weights, and then its biases.
        self._parts = [nn.Parameter(torch.tensor(part)) for layer in start.layers for part in layer]
        self._mean = [part.detach().clone() for part in self._parts]
        self._optimiser = torch.optim.AdamW(self._parts, weight_decay=WEIGHT_DECAY, fused=True)
        self._updates = 0

    def _random_policy(self, sizes: tuple[int, ...]) -> Policy:
        """It starts as first come, first served: the last layer ignores its inputs and prefers the first action."""
        layers: list[tuple[np.ndarray, np.ndarray]] = []
        for inputs, outputs in pairwise(sizes[:-1]):
            weights = self._rng.normal(0, (2 / inputs) ** 0.5, (outputs, inputs))
            layers.append((weights, np.zeros(outputs)))
        layers.append((np.zeros((ACTIONS, sizes[-2])), -0.1 * np.arange(ACTIONS)))
        return Policy(layers)

    def policy(self) -> Policy:
        parts = [part.numpy() for part in self._mean]
        layers = list(zip(parts[::2], parts[1::2], strict=True))
        return Policy(layers, contested_only=self._contested_only)

    @torch_threads(1)  # The batches are too small to share, and another thread may be labelling.
    def fit(self, observations: np.ndarray, regrets: np.ndarray, updates: int, rate: float) -> None:
        """`regrets` is NaN for an illegal action. The more a row has at stake, the more often it is drawn."""
        worst = regrets[:, 0]
        for action in range(1, ACTIONS):
            worst = np.fmax(worst, regrets[:, action])
        cumulative = np.cumsum(worst**TEMPERING, dtype=np.float64)
        batches = np.searchsorted(cumulative, self._rng.random((updates, BATCH)) * cumulative[-1])

        self._optimiser.param_groups[0]["lr"] = rate
        for rows in batches:
            costs = regrets[rows] / worst[rows, None]
            self._update(torch.from_numpy(observations[rows]).float(), torch.from_numpy(costs))

    def _update(self, observations: torch.Tensor, costs: torch.Tensor) -> None:
        logits = self._logits(observations)
        # For each pair of actions: how much worse the first is, and by how much the network prefers it.
        worse_by = (costs[:, :, None] - costs[:, None, :]).nan_to_num().clamp(min=0)
        preferred_by = logits[:, :, None] - logits[:, None, :]
        loss = (worse_by * nn.functional.softplus(preferred_by)).sum() / BATCH
        self._optimiser.zero_grad()
        loss.backward()
        self._optimiser.step()

        self._updates += 1
        share = max(AVERAGING, 5 / (self._updates + 4))  # At first the mean follows closely.
        with torch.no_grad():
            for mean, part in zip(self._mean, self._parts, strict=True):
                mean.lerp_(part, share)

    def _logits(self, values: torch.Tensor) -> torch.Tensor:
        for number in range(0, len(self._parts), 2):
            if number > 0:
                values = values.relu()
            values = nn.functional.linear(values, self._parts[number], self._parts[number + 1])
        return values
