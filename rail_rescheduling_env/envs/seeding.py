"""The random numbers of environments, and how they follow Gymnasium's `np_random`.

Compiled code resets an environment without Python, so it cannot ask a NumPy generator. It draws from a *stream*,
which is one 64-bit word. An environment has a generator only once the user reads or sets `np_random`. From then on
each reset takes its stream from that generator.
"""

import copy
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import gymnasium
import numpy as np

from ..core.python_interface import new_stream
from ..errors import InputError
from ..scenarios.disturbances import SPLITS

UNKNOWN_SEED = -1  # Gymnasium's `np_random_seed` after a generator has been set


class BitsWithStream(np.random.PCG64):
    """Gives the numbers that Gymnasium's generator would, and keeps the environment's stream in its state.

    So saving and restoring `np_random`, by a copy or by its state, also restores the episodes to come.
    """

    stream: int | None = None

    @property  # type: ignore[override]
    def state(self) -> dict[str, Any]:
        return {**super().state, "bit_generator": "PCG64", "stream": self.stream}

    @state.setter
    def state(self, state: dict[str, Any]) -> None:
        # NumPy asks that a state bear the name of the class.
        np.random.PCG64.state.__set__(self, {**state, "bit_generator": type(self).__name__})  # type: ignore[attr-defined]
        self.stream = state.get("stream")


class RandomStreams:
    """The stream, the seed and the generator of each environment of a batch."""

    def __init__(self, count: int, split: str) -> None:
        self.words = np.zeros(count, np.uint64)
        self.generators: dict[int, np.random.Generator] = {}
        self._seeds: dict[int, int] = {}
        self._split = split
        self._borrowed: dict[int, BitsWithStream] = {}

    @property
    def need_python(self) -> bool:
        """Whether some stream has yet to be seeded, or has to be taken from a generator."""
        return bool(self.generators) or len(self._seeds) < len(self.words)

    def copy(self) -> "RandomStreams":
        return copy.deepcopy(self)

    def seed(self, number: int, seed: int) -> None:
        self.words[number] = new_stream(seed, SPLITS.index(self._split))["state"][0]
        self._seeds[number] = seed
        self.generators.pop(number, None)

    def seed_the_unseeded(self) -> None:
        """From the system's entropy, with seeds that run on by one, as those of a seeded batch do."""
        if len(self._seeds) == len(self.words):
            return
        first: Any = np.random.SeedSequence().entropy
        for number in range(len(self.words)):
            if number not in self._seeds:
                self.seed(number, first + number)

    def seed_of(self, number: int) -> int:
        self.seed_the_unseeded()
        return self._seeds[number]

    def generator(self, number: int) -> np.random.Generator:
        if number not in self.generators:
            bits = BitsWithStream(self.seed_of(number))
            bits.stream = int(self.words[number])
            self.generators[number] = np.random.Generator(bits)
        return self.generators[number]

    def set_generator(self, number: int, generator: np.random.Generator) -> None:
        if not isinstance(generator, np.random.Generator):
            raise InputError(f"np_random must be a numpy.random.Generator, not {generator!r:.60}")
        self.generators[number] = generator
        self._seeds[number] = UNKNOWN_SEED

    def take_from_generators(self, numbers: Iterable[int]) -> None:
        """Before a reset: borrow the stream that a generator keeps, or else draw a new one from it."""
        for number in numbers:
            if number not in self.generators:
                continue
            bits = self.generators[number].bit_generator
            if isinstance(bits, BitsWithStream) and bits.stream is not None:
                self.words[number] = bits.stream
                bits.stream = None  # Another environment with this generator must not get the same episode.
                self._borrowed[number] = bits
            else:
                self.words[number] = self.generators[number].integers(2**64, dtype=np.uint64)

    def return_to_generators(self) -> None:
        """After a reset: give back the borrowed streams, as far as they have run."""
        for number, bits in self._borrowed.items():
            bits.stream = int(self.words[number])
        self._borrowed.clear()


def checked_seed(seed: Any) -> int:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise gymnasium.error.Error(f"a seed is a whole number of 0 or more, not {seed!r:.60}")
    return int(seed)
