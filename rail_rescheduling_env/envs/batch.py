"""The memory of one or more environments, and the addresses by which compiled code finds it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded

from ..core.python_interface import ORIGIN, Simulation
from ..errors import InputError, unknown
from ..scenarios.disturbances import Disturbances
from .reset_options import ResetOptions
from .scenario_source import Origin, ScenarioSource, origin_row
from .seeding import RandomStreams
from .stepping import BATCH, PINNED, REWARDS, SLOT, draw_below

Z2_WEIGHT = 0.001
DECISIONS = ("all", "contested")
_CACHE_LINE = 64  # bytes


class StepSettings(NamedTuple):
    """The arguments of an environment that say what a step asks and pays."""

    decisions: str
    reward: str
    z2_weight: float
    max_episode_steps: int | None = None

    def check(self) -> None:
        if self.decisions not in DECISIONS:
            raise unknown("kind of decisions", self.decisions, DECISIONS)
        if self.reward not in REWARDS:
            raise unknown("reward", self.reward, REWARDS)
        if not (isinstance(self.z2_weight, Real) and 0 <= self.z2_weight < math.inf):
            raise InputError(f"z2_weight must be a number of 0 or more, not {self.z2_weight!r}")


class Batch:
    """`count` environments with the same lines and settings.

    Compiled code starts an episode from one of its source's origins. For a newly generated line, or for the options
    of a reset, Python first gives the environment an origin of its own, its *pin*.

    Attributes
    ----------
    address
        What the kernels of `stepping` take.
    slots
        A SLOT for each environment.
    sources
        The source of each environment. They differ in their disturbances at most.
    """

    def __init__(self, source: ScenarioSource, count: int, settings: StepSettings) -> None:
        settings.check()
        self.settings = settings
        self.sources = [source] * count
        self.slots = np.zeros(count, SLOT)
        self.streams = RandomStreams(count, source.split)
        self._pins: list[Origin | None] = [None] * count
        self._states = _new_states(count, source.largest_state)
        self._cramped: set[int] = set()  # environments whose state is too small for their source
        self._write_addresses()

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        """Even a shallow copy gets memory of its own, since the addresses cannot be shared."""
        self.__dict__.update(attributes)
        for name in ("sources", "slots", "streams", "_pins", "_cramped"):
            setattr(self, name, attributes[name].copy())
        self._states = [state.copy() for state in self._states]
        self._write_addresses()

    def _write_addresses(self) -> None:
        self._pin_rows = np.array([origin_row(pin) for pin in self._pins], ORIGIN)
        self.slots["state"] = [state.ctypes.data for state in self._states]
        self.slots["origins"] = [source.origin_rows.ctypes.data for source in self.sources]
        for number in np.flatnonzero(self.slots["line"]).tolist():
            self.slots["line"][number] = self._origin(number).line.buffer.ctypes.data

        self._shared = np.zeros(1, BATCH)
        shared = self._shared
        shared["slots"] = self.slots.ctypes.data
        shared["pins"] = self._pin_rows.ctypes.data
        shared["streams"] = self.streams.words.ctypes.data
        shared["origin_count"] = len(self.sources[0].origins)
        shared["version"] = self.sources[0].version
        shared["contested_only"] = self.settings.decisions == "contested"
        shared["max_steps"] = self.settings.max_episode_steps or 0
        shared["reward"] = REWARDS.index(self.settings.reward)
        shared["z2_weight"] = self.settings.z2_weight
        self.address: int = shared.ctypes.data

    @property
    def resets_need_python(self) -> bool:
        """Whether even a reset without options has to be made inside `resetting`."""
        return bool(self.sources[0].generator or self.streams.need_python or self._cramped)

    @contextmanager
    def resetting(self, numbers: Sequence[int], options: Mapping[int, ResetOptions]) -> Iterator[None]:
        """Get environments ready for the reset that the caller then orders. Bad options harm no episode."""
        self.streams.seed_the_unseeded()
        self.streams.take_from_generators(numbers)
        try:
            self._pin_own_origins(numbers, options)
            for number in self._cramped.intersection(numbers):
                self.move_state(number, self.sources[number].largest_state)
                self._cramped.remove(number)
            yield
        finally:
            self.streams.return_to_generators()

    def _pin_own_origins(self, numbers: Sequence[int], options: Mapping[int, ResetOptions]) -> None:
        if self.sources[0].generator is None:
            numbers = list(options)
        # Making an origin can fail, so all are made before any is pinned.
        origins = {}
        for number in numbers:
            draw = partial(draw_below, self.address, number)
            origins[number] = self.sources[number].own_origin(options.get(number, ResetOptions()), draw)

        for number, origin in origins.items():
            self.slots["line"][number] = 0  # The old pin's line is about to be freed.
            self.slots["starts_pinned"][number] = True
            self._pin(number, origin)
            if len(origin.unstarted) > len(self._states[number]):
                self.move_state(number, len(origin.unstarted))

    def _pin(self, number: int, origin: Origin) -> None:
        self._pins[number] = origin
        self._pin_rows[number] = origin_row(origin)

    def set_disturbances(self, number: int, disturbances: Disturbances | None) -> None:
        """Change how an environment's later episodes are drawn. The one under way goes on."""
        source = self._source_with(disturbances, number)
        if self.slots["line"][number]:
            self._pin(number, self._origin(number))
            self.slots["origin"][number] = PINNED
        self.sources[number] = source
        self.slots["origins"][number] = source.origin_rows.ctypes.data
        if source.largest_state > len(self._states[number]):
            self._cramped.add(number)

    def _source_with(self, disturbances: Disturbances | None, number: int) -> ScenarioSource:
        """A source that exists, if one fits. When a whole batch is changed, the one before is the likeliest."""
        for source in chain([self.sources[number - 1]], self.sources):
            if source.disturbances == disturbances:
                return source
        return self.sources[0].with_disturbances(disturbances)

    def move_state(self, number: int, least_size: int = 0) -> None:
        """Move an environment to new memory, and leave the old to whoever holds its simulation."""
        old = self._states[number]
        new = np.zeros(max(least_size, len(old)), np.uint8)
        new[: len(old)] = old
        self._states[number] = new
        self.slots["state"][number] = new.ctypes.data

    def simulation(self, number: int) -> Simulation:
        """The episode under way, on the environment's own memory."""
        if not self.slots["line"][number]:
            raise ResetNeeded("call reset() first")
        origin = self._origin(number)
        state = self._states[number][: len(origin.unstarted)]
        drawn = origin.draw is not None
        return Simulation.of_state(origin.line, state, origin.scenario, drawn=drawn, version=self.sources[0].version)

    def _origin(self, number: int) -> Origin:
        """What the episode under way started from."""
        place = self.slots["origin"][number]
        origin = self._pins[number] if place == PINNED else self.sources[number].origins[place]
        assert origin is not None
        return origin


def _new_states(count: int, size: int) -> list[np.ndarray]:
    """One block, which the system can map with large pages."""
    cache_lines = size // _CACHE_LINE + 1
    if cache_lines % 2 == 0:
        cache_lines += 1  # With an odd number, the states' starts do not compete for one place in the cache.
    return list(np.zeros((count, cache_lines * _CACHE_LINE), np.uint8))
