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
AVERAGING = 0.002  # the share of each update in the running mean of the weights, which is the policy


@contextmanager
def torch_threads(count: int) -> Iterator[None]:
    usual = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(usual)


class Learner:
    """A policy's network in PyTorch.

    For each pair of legal actions, the loss is the logistic loss of ranking them wrongly, times what that would cost.
    Its minimum ranks actions by *expected* regret, so a rare costly case outweighs many cheap ones, and noise cancels.
    """

    def __init__(self, start: Policy | None, hidden: tuple[int, ...], seed: int, version: int = 0) -> None:
        self._rng = np.random.default_rng(seed)
        self._contested_only = start is None or start.contested_only
        layers = start.layers if start else self._random_layers((observation_size(version), *hidden, ACTIONS))
        self._weights = [nn.Parameter(torch.tensor(part, dtype=torch.float32)) for layer in layers for part in layer]
        self._mean = [part.detach().clone() for part in self._weights]
        self._optimiser = torch.optim.AdamW(self._weights, weight_decay=0.01, fused=True)
        self._updates = 0

    def _random_layers(self, sizes: tuple[int, ...]) -> list[tuple[np.ndarray, np.ndarray]]:
        layers: list[tuple[np.ndarray, np.ndarray]]
        layers = [(self._rng.normal(0, (2 / a) ** 0.5, (b, a)), np.zeros(b)) for a, b in pairwise(sizes)]
        layers[-1] = (layers[-1][0] * 0, -np.arange(ACTIONS) * 0.1)  # It starts as first come, first served.
        return layers

    def policy(self) -> Policy:
        parts = [part.numpy() for part in self._mean]
        return Policy(list(zip(parts[::2], parts[1::2], strict=True)), contested_only=self._contested_only)

    @torch_threads(1)  # The batches are too small to share, and another thread may be labelling.
    def fit(self, observations: np.ndarray, regrets: np.ndarray, updates: int, rate: float) -> None:
        """`regrets` is NaN for an illegal action. Costly rows are drawn more often, and weighted down to match."""
        stakes = np.sqrt(np.nanmax(regrets, axis=1))
        total = np.cumsum(stakes, dtype=np.float64)
        chosen = np.searchsorted(total, self._rng.random((updates, BATCH)) * total[-1])
        self._optimiser.param_groups[0]["lr"] = rate
        for rows in chosen:
            costs = torch.from_numpy(regrets[rows] / (stakes[rows, None] * np.float32(total[-1] / len(total))))
            logits = self._logits(torch.from_numpy(observations[rows]))
            losses = (costs[:, :, None] - costs[:, None, :]).nan_to_num().clamp(min=0)
            loss = (losses * nn.functional.softplus(logits[:, :, None] - logits[:, None, :])).sum() / BATCH
            self._optimiser.zero_grad()
            loss.backward()
            self._optimiser.step()
            self._updates += 1
            with torch.no_grad():
                for mean, part in zip(self._mean, self._weights, strict=True):
                    mean.lerp_(part, max(AVERAGING, 5 / (self._updates + 4)))

    def _logits(self, values: torch.Tensor) -> torch.Tensor:
        for number in range(0, len(self._weights), 2):
            values = nn.functional.linear(values.relu() if number else values, *self._weights[number : number + 2])
        return values
