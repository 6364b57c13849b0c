"""A policy's network, and its compiled forward pass. Running one needs no PyTorch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    address_of,
    compiled,
    inlined,
    kernel,
    rows,
)
from rail_rescheduling_env.core.python_interface import LATEST, observation_size
from rail_rescheduling_env.errors import InputError

MAX_WIDTH = 4096
MAX_LAYERS = 32

# One row a layer. `weights` is the address of its biases, which its matrix follows, one input after another.
LAYER = np.dtype([("weights", "i8"), ("inputs", "i8"), ("outputs", "i8"), ("last", "i8")])
SCRATCH = 3 * MAX_WIDTH + 8  # the float32s that a forward pass works in


class Policy:
    """A ReLU network from an observation to a logit for each action.

    Attributes
    ----------
    layers
        Each layer's weights, as outputs × inputs, and its biases.
    config
        How it was trained.
    contested_only
        Whether it is asked only at contested decisions. The others then go first come, first served.
    version
        The version of the environment whose observation it takes. The width of its first layer tells that.
    table
        The layers, as compiled code takes them.
    """

    def __init__(
        self, layers: Sequence[tuple[Any, Any]], config: dict[str, Any] | None = None, contested_only: bool = True
    ) -> None:
        self.layers = [(np.array(weights, np.float32), np.array(biases, np.float32)) for weights, biases in layers]
        self.config, self.contested_only = dict(config or {}), bool(contested_only)
        self.version = _version_of(self.layers)
        _require_shapes(self.layers, observation_size(self.version))
        self._packed = [np.concatenate([biases, weights.T.ravel()]) for weights, biases in self.layers]
        self.table = np.zeros(len(self.layers), LAYER)
        for number, (packed, (weights, _)) in enumerate(zip(self._packed, self.layers, strict=True)):
            self.table[number] = packed.ctypes.data, *weights.T.shape, number == len(self.layers) - 1

    def __reduce__(self) -> tuple[Any, ...]:
        return Policy, (self.layers, self.config, self.contested_only)

    def probabilities(self, observation: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """The chance of each action, for one observation or for rows of them."""
        observations = np.ascontiguousarray(observation, np.float32).reshape(-1, observation_size(self.version))
        values = np.empty((len(observations), ACTIONS), np.float32)
        _forward_rows(self.table, observations, np.empty(SCRATCH, np.float32), values)
        values = np.where(np.reshape(mask, values.shape), values, -np.inf)
        odds = np.exp(values - values.max(axis=1, keepdims=True))
        return (odds / odds.sum(axis=1, keepdims=True)).reshape(np.shape(mask))


def _version_of(layers: list[tuple[np.ndarray, np.ndarray]]) -> int:
    for version in range(LATEST + 1):
        if layers and layers[0][0].shape[-1:] == (observation_size(version),):
            return version
    return 0


def _require_shapes(layers: list[tuple[np.ndarray, np.ndarray]], inputs: int) -> None:
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"a policy has from 1 to {MAX_LAYERS} layers, not {len(layers)}")
    for number, (weights, biases) in enumerate(layers, 1):
        outputs = ACTIONS if number == len(layers) else min(max(biases.size, 1), MAX_WIDTH)
        if weights.shape != (outputs, inputs) or biases.shape != (outputs,):
            raise InputError(
                f"layer {number} has weights {weights.shape} and biases {biases.shape}, "
                f"where {(outputs, inputs)} and {(outputs,)} would fit"
            )
        if not (np.isfinite(weights).all() and np.isfinite(biases).all()):
            raise InputError(f"layer {number} holds a value that is not a finite number")
        inputs = outputs


@compiled
def forward(table: int, observation: int, scratch: int) -> int:
    """From the addresses of the layers, an observation and SCRATCH floats to the address of the logits.

    Sums run in a fixed order, so a policy decides alike on every processor. Inputs of zero, about half, are skipped.
    """
    source, number = observation, 0
    active = rows(scratch + 8 * MAX_WIDTH, np.int32)
    while True:
        layer, target = rows(table, LAYER)[number], scratch + 4 * MAX_WIDTH * (number & 1)
        inputs, outputs, biases = rows(source, np.float32), rows(target, np.float32), rows(layer.weights, np.float32)
        count, width = 0, layer.outputs
        for place in range(layer.inputs):
            active[count] = place
            count += inputs[place] > 0 if number else inputs[place] != 0
        for place in range(width):
            outputs[place] = biases[place]
        for start in range(0, count, 4):
            a, of_a = _term(layer, inputs, active, start, count)
            b, of_b = _term(layer, inputs, active, start + 1, count)
            c, of_c = _term(layer, inputs, active, start + 2, count)
            d, of_d = _term(layer, inputs, active, start + 3, count)
            for place in range(width):
                outputs[place] += (a * of_a[place] + b * of_b[place]) + (c * of_c[place] + d * of_d[place])
        if layer.last:
            return target
        source, number = target, number + 1


@inlined
def _term(layer: Any, inputs: Any, active: Any, index: int, count: int) -> tuple[Any, Any]:
    """An active input and its weights; past the last, zero."""
    place = active[min(index, count - 1)]
    value = inputs[place] if index < count else np.float32(0)
    return value, rows(layer.weights + 4 * layer.outputs * (place + 1), np.float32)


@inlined
def best_action(logits: int, mask: int) -> int:
    values, best = rows(logits, np.float32), -1
    for action in range(ACTIONS):
        if mask >> action & 1 and (best < 0 or values[action] > values[best]):
            best = action
    return best


@kernel
def _forward_rows(table: np.ndarray, observations: np.ndarray, scratch: np.ndarray, values: np.ndarray) -> None:
    for row in range(len(observations)):
        observation = address_of(observations) + row * observations.strides[0]
        logits = rows(forward(address_of(table), observation, address_of(scratch)), np.float32)
        for action in range(ACTIONS):
            values[row, action] = logits[action]
