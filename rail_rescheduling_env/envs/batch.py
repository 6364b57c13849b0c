"""The memory of one or more environments, and the addresses by which compiled code finds it."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from ..core.draws import new_stream
from ..core.episodes import ORIGIN
from ..core.features import OBSERVATION_SIZE
from ..core.simulation import Simulation
from ..core.state import ACTIONS
from ..errors import InputError, unknown
from ..scenarios.disturbances import SPLITS
from .source import Origin, Source
from .stepping import BATCH, RESET, RESET_PINNED, REWARDS, SLOT, draw_below

Z2_WEIGHT = 0.001


class Batch:
    """`count` environments on one source.

    An environment starts each episode from one of the source's origins, or from its *pin*: an origin of its own,
    made in Python for a newly generated line or for delays given to `reset`.
    """

    source: Source
    slots: np.ndarray
    _settings: np.ndarray
    _states: list[np.ndarray]
    _seeded: np.ndarray

    def __init__(self, source: Source, count: int, decisions: str, reward: str, z2_weight: float) -> None:
        if decisions not in ("all", "contested"):
            raise unknown("kind of decisions", decisions, ("all", "contested"))
        if reward not in REWARDS:
            raise unknown("reward", reward, REWARDS)
        if not (isinstance(z2_weight, Real) and 0 <= z2_weight < math.inf):
            raise InputError(f"z2_weight must be a number of 0 or more, not {z2_weight!r}")
        self.source = source
        self.slots = np.zeros(count, SLOT)
        self._settings = np.zeros(1, BATCH)
        self._settings[0] = (0, 0, 0, len(source.origins), decisions == "contested", REWARDS.index(reward), z2_weight)
        size = max((len(origin.unstarted) for origin in source.origins), default=0)
        # One block, which the system can map with large pages. An odd number of cache lines a state spreads them out.
        self._states = list(np.zeros((count, 64 * (size // 64 + 1 | 1)), np.uint8))
        self._pins: list[Origin | None] = [None] * count
        self._seeded = np.zeros(count, bool)
        self._link()

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        self.__dict__.update(attributes)
        for name in ("slots", "_settings", "_pins", "_seeded"):
            setattr(self, name, attributes[name].copy())
        self._states = [state.copy() for state in attributes["_states"]]
        self._link()

    def _link(self) -> None:
        self._origin_rows = np.array([origin_row(origin) for origin in self.source.origins], ORIGIN)
        self._pin_rows = np.array([origin_row(pin) for pin in self._pins], ORIGIN)
        tables = {"slots": self.slots, "pins": self._pin_rows, "origins": self._origin_rows}
        for name, table in tables.items():
            self._settings[name] = table.ctypes.data
        self.slots["simulation"] = [state.ctypes.data for state in self._states]
        for number in np.flatnonzero(self.slots["line"]).tolist():
            self.slots["line"][number] = self._origin(number).line.buffer.ctypes.data
        self.address: int = self._settings.ctypes.data

    def seed(self, number: int, seed: int | None) -> None:
        """Restart an environment's stream. Without a seed it goes on, or starts from entropy the first time."""
        if seed is not None or not self._seeded[number]:
            entropy: Any = np.random.SeedSequence(seed).entropy
            self.slots["state"][number] = new_stream(entropy, SPLITS.index(self.source.split))["state"][0]
            self._seeded[number] = True

    def prepare(self, numbers: Iterable[int], delays: Any = None) -> int:
        """Get environments ready to be reset, and return the order that resets them. It must be given next."""
        source = self.source
        if source.generator is None and delays is None:
            return RESET
        pins = {}
        for number in numbers:
            if source.generator is not None:
                origin = source.new_origin(draw_below(self.address, number, 2**53))
            else:
                origin = source.origins[draw_below(self.address, number, len(source.origins))]
            pins[number] = origin if delays is None else source.with_delays(origin, delays)
        for number, pin in pins.items():
            self.slots["line"][number] = 0  # The old pin's line is about to be freed.
            self._pins[number], self._pin_rows[number] = pin, origin_row(pin)
            if len(pin.unstarted) > len(self._states[number]):
                self.replace_state(number, len(pin.unstarted))
        return RESET_PINNED

    def replace_state(self, number: int, size: int = 0) -> None:
        """Move an environment to new memory, and leave the old to whoever holds its simulation."""
        old = self._states[number]
        self._states[number] = state = np.zeros(max(size, len(old)), np.uint8)
        state[: len(old)] = old
        self.slots["simulation"][number] = state.ctypes.data

    def simulation(self, number: int) -> Simulation:
        """The episode under way, on the environment's own memory."""
        if not self.slots["line"][number]:
            raise ResetNeeded("call reset() first")
        origin = self._origin(number)
        state = self._states[number][: len(origin.unstarted)]
        return Simulation.of_state(origin.line, state, origin.scenario, drawn=origin.draw is not None)

    def score(self, number: int) -> tuple[int, int]:
        """Z1 and Z2 of an episode that has ended."""
        slot = self.slots[number]
        return int(slot["paid_z1"]), int(slot["paid_z2"])

    def _origin(self, number: int) -> Origin:
        shared, pin = self.slots["origin"][number], self._pins[number]
        return pin if shared < 0 and pin is not None else self.source.origins[shared]


def origin_row(origin: Origin | None) -> tuple[int, int, int, int]:
    """An origin as an ORIGIN, good for as long as the origin lives."""
    if origin is None:
        return 0, 0, 0, 0
    draw = 0 if origin.draw is None else origin.draw.ctypes.data
    return origin.line.buffer.ctypes.data, origin.unstarted.ctypes.data, len(origin.unstarted), draw


def observation_space() -> spaces.Box:
    return spaces.Box(-1, 1, (OBSERVATION_SIZE,), np.float32)


def action_space() -> spaces.Discrete:
    return spaces.Discrete(ACTIONS)


def reward_space() -> spaces.Box:
    return spaces.Box(-np.inf, 0, (2,), np.float32)


def delays_option(options: Mapping[str, Any] | None, *others: str) -> Any:
    """The delays in the options of `reset`, or None. Any key but `others` beside them is refused."""
    for name in options or ():
        if name not in ("delays", *others):
            raise unknown("option of reset", name, ("delays", *others))
    return options.get("delays") if options else None
