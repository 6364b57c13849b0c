"""A policy's network, and its compiled forward pass. Running one needs no PyTorch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    NONE,
    address_of,
    allows,
    compiled,
    inlined,
    kernel,
    rows,
)
from rail_rescheduling_env.core.python_interface import LATEST, observation_size
from rail_rescheduling_env.errors import InputError

MAX_WIDTH = 4096
MAX_LAYERS = 32

LAYER = np.dtype(  # one row a layer
    [
        ("weights", "i8"),  # the address of its biases, which its matrix follows, one input after another
        ("inputs", "i8"),
        ("outputs", "i8"),
        ("last", "i8"),
    ]
)

# A forward pass works in three blocks: two for the outputs of the layers in turn, and a list of active inputs.
SCRATCH = 3 * MAX_WIDTH  # float32s
_FLOAT_BYTES = 4
_BLOCK_BYTES = MAX_WIDTH * _FLOAT_BYTES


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
        self.config = dict(config or {})
        self.contested_only = bool(contested_only)
        self.version = _version_of(self.layers)
        _require_shapes(self.layers, observation_size(self.version))

        self._packed = [np.concatenate([biases, weights.T.ravel()]) for weights, biases in self.layers]
        self.table = np.zeros(len(self.layers), LAYER)
        self.table["weights"] = [packed.ctypes.data for packed in self._packed]
        self.table["outputs"] = [weights.shape[0] for weights, _ in self.layers]
        self.table["inputs"] = [weights.shape[1] for weights, _ in self.layers]
        self.table["last"][-1] = True

    def __reduce__(self) -> tuple[Any, ...]:
        return Policy, (self.layers, self.config, self.contested_only)

    def probabilities(self, observation: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """The chance of each action, for one observation or for rows of them."""
        observations = np.ascontiguousarray(observation, np.float32).reshape(-1, observation_size(self.version))
        logits = np.empty((len(observations), ACTIONS), np.float32)
        _forward_rows(self.table, observations, np.empty(SCRATCH, np.float32), logits)
        logits = np.where(np.reshape(mask, logits.shape), logits, -np.inf)
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        chances = odds / odds.sum(axis=1, keepdims=True)
        return chances.reshape(np.shape(mask))


def _version_of(layers: list[tuple[np.ndarray, np.ndarray]]) -> int:
    """0 if no version fits, which `_require_shapes` then reports."""
    for version in range(LATEST + 1):
        if layers and layers[0][0].shape[-1:] == (observation_size(version),):
            return version
    return 0


def _require_shapes(layers: list[tuple[np.ndarray, np.ndarray]], inputs: int) -> None:
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"a policy has from 1 to {MAX_LAYERS} layers, not {len(layers)}")
    for number, (weights, biases) in enumerate(layers, 1):
        outputs = min(max(biases.size, 1), MAX_WIDTH)
        if number == len(layers):
            outputs = ACTIONS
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
    """From the addresses of the layers, an observation and SCRATCH floats, to the address of the logits.

    Sums run in a fixed order, so a policy decides alike on every processor.
    """
    source = observation
    number = 0
    while True:
        layer = rows(table, LAYER)[number]
        target = scratch + (number % 2) * _BLOCK_BYTES
        active = rows(scratch + 2 * _BLOCK_BYTES, np.int32)
        count = _list_active(rows(source, np.float32), layer.inputs, active, number > 0)
        _multiply(layer, rows(source, np.float32), active, count, rows(target, np.float32))
        if layer.last:
            return target
        source = target
        number += 1


@inlined
def _list_active(inputs: Any, width: int, active: Any, rectified: bool) -> int:
    """List the inputs that are not zero, which is about half. Leaving out the negative ones too is the ReLU."""
    count = 0
    for place in range(width):
        # Each is written, and kept only if it is counted: that takes no branch.
        active[count] = place
        if rectified:
            count += inputs[place] > 0
        else:
            count += inputs[place] != 0
    return count


@inlined
def _multiply(layer: Any, inputs: Any, active: Any, count: int, outputs: Any) -> None:
    width = layer.outputs
    biases = rows(layer.weights, np.float32)
    for place in range(width):
        outputs[place] = biases[place]
    # Four inputs at a time, so that the outputs are read and written less often.
    for start in range(0, count, 4):
        a, weights_of_a = _term(layer, inputs, active, start, count)
        b, weights_of_b = _term(layer, inputs, active, start + 1, count)
        c, weights_of_c = _term(layer, inputs, active, start + 2, count)
        d, weights_of_d = _term(layer, inputs, active, start + 3, count)
        for place in range(width):
            first_pair = a * weights_of_a[place] + b * weights_of_b[place]
            second_pair = c * weights_of_c[place] + d * weights_of_d[place]
            outputs[place] += first_pair + second_pair


@inlined
def _term(layer: Any, inputs: Any, active: Any, index: int, count: int) -> tuple[Any, Any]:
    """An active input and its weights. Past the last one, the input is zero."""
    place = active[min(index, count - 1)]
    weights = rows(layer.weights + _FLOAT_BYTES * layer.outputs * (place + 1), np.float32)
    if index >= count:
        return np.float32(0), weights
    return inputs[place], weights


@inlined
def best_action(logits: int, mask: int) -> int:
    """Of those that the mask allows, or NONE."""
    values = rows(logits, np.float32)
    best = NONE
    for action in range(ACTIONS):
        if allows(mask, action) and (best == NONE or values[action] > values[best]):
            best = action
    return best


@kernel
def _forward_rows(table: np.ndarray, observations: np.ndarray, scratch: np.ndarray, logits: np.ndarray) -> None:
    for row in range(len(observations)):
        observation = address_of(observations) + row * observations.strides[0]
        values = rows(forward(address_of(table), observation, address_of(scratch)), np.float32)
        for action in range(ACTIONS):
            logits[row, action] = values[action]
