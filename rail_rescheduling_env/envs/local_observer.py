"""The observation `"local"` as a Gymnasium space. The observer of the whole line builds on it."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..core.python_interface import observation_size
from .batch import Batch


class LocalObserver:
    """Shows the features of the deciding train and its neighbours, which each step computes in any case."""

    shows_features = True

    def __init__(self, version: int) -> None:
        self.feature_count = observation_size(version)
        self.space: spaces.Space[Any] = spaces.Box(-1, 1, (self.feature_count,), np.float32)
        self.arguments: dict[str, Any] = {}

    def observe_one(self, features: np.ndarray, batch: Batch, number: int) -> Any:
        return features

    def observe_all(self, features: np.ndarray, batch: Batch, threads: int) -> Any:
        return features
