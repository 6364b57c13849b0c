"""Random delays and closures."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..errors import InputError, unknown
from ..model import limits
from ..model.instance import Instance
from ..model.validation import require_whole

SPLITS = ("train", "validation", "test")
MAX_DRAWN_DELAYS = 10_000


@dataclass(frozen=True)
class Disturbances:
    """How scenarios are drawn for a line. Each delay falls on any arrival or departure with equal chance.

    Attributes
    ----------
    count
        The number of delays, or a range `(least, most)`.
    median, sigma
        A delay's minutes are log-normal, with this median and this deviation of their logarithm.
    closure_chance
        The chance that one track is closed. It is never the last open track of its station.
    estimate_noise
        None for no estimates. Otherwise each delay has one, whose logarithm is off by this deviation; 0 is exact.
    """

    count: int | tuple[int, int] = (1, 4)
    median: float = 20
    sigma: float = 0.6
    closure_chance: float = 0.0
    estimate_noise: float | None = None

    def __post_init__(self) -> None:
        ends = tuple(self.count) if isinstance(self.count, tuple | list) else (self.count, self.count)
        if len(ends) != 2:
            raise InputError(f"count must be a number or (least, most), not {self.count!r}")
        require_whole("count", ends[0], 0, MAX_DRAWN_DELAYS)
        require_whole("the upper end of count", ends[1], ends[0], MAX_DRAWN_DELAYS)
        object.__setattr__(self, "count", (int(ends[0]), int(ends[1])))
        allowed = {"median": (1, limits.MAX_MINUTE), "sigma": (0, 5), "closure_chance": (0, 1)}
        if self.estimate_noise is not None:
            allowed["estimate_noise"] = (0, 5)
        for name, (least, most) in allowed.items():
            value = getattr(self, name)
            if not (isinstance(value, Real) and least <= float(value) <= most):
                raise InputError(f"{name} must be a number from {least} to {most:,}, not {value!r}")

    def draw(self, instance: Instance, seed: int, split: str = "train") -> Instance:
        """`instance` with new delays in place of its own, and perhaps one more closure.

        The splits `"train"`, `"validation"` and `"test"` never share a set of delays, provided that the settings
        allow at least a few dozen different ones.
        """
        from ..core.draws import draw_into, new_stream
        from ..core.line import line_of

        require_whole("the seed", seed, 0, 2**64 - 1)
        settings, line = draw_settings(self, split), line_of(instance)
        state = line.unstarted(instance, online=False, room=int(settings["most"][0]))
        draw_into(line.buffer, state, settings, new_stream(seed, SPLITS.index(split)))
        return line.scenario(state, instance)


def require_split(split: str) -> None:
    if split not in SPLITS:
        raise unknown("split", split, SPLITS)


def draw_settings(disturbances: Disturbances, split: str) -> np.ndarray:
    """The settings as the core takes them: an array of one DRAW."""
    from ..core.draws import DRAW

    require_split(split)
    count, median, sigma, chance, noise = (getattr(disturbances, name) for name in disturbances.__match_args__)
    return np.array([(*count, median, sigma, chance, -1 if noise is None else noise, SPLITS.index(split))], DRAW)
