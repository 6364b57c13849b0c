"""Random numbers inside compiled code, from the SplitMix64 generator."""

import math
from typing import Any

import numpy as np

from .compilation.decorators import compiled, inlined

STREAM = np.dtype([("state", "u8")])


def new_stream(*seeds: int) -> np.ndarray:
    """An array of one STREAM."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).view(STREAM)


@inlined
def scrambled(value: Any) -> Any:
    """A hash of a uint64, in which every bit depends on every other."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inlined
def uniform(stream: Any) -> float:
    """In [0, 1)."""
    stream.state += np.uint64(0x9E3779B97F4A7C15)
    top_53_bits = scrambled(np.uint64(stream.state)) >> np.uint64(11)
    return top_53_bits * 2.0**-53


@inlined
def below(stream: Any, count: int) -> int:
    """A whole number from 0 to `count` − 1."""
    return int(uniform(stream) * count)


@compiled
def normal(stream: Any) -> float:
    """By the Box-Muller transform."""
    radius = math.sqrt(-2 * math.log(1 - uniform(stream)))
    angle = 2 * math.pi * uniform(stream)
    return radius * math.cos(angle)
