"""Random delays, closures and disruptions."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..model import limits
from ..model.instance import Instance
from ..model.validation import require_number, require_whole

SPLITS = ("train", "validation", "test")
MAX_DRAWN_DELAYS = 10_000
MAX_DRAWN_DISRUPTIONS = 1_000  # of each kind
MAX_SIGMA = 5

Count = int | tuple[int, int]


@dataclass(frozen=True)
class Disturbances:
    """How scenarios are drawn for a line.

    Each delay falls on any arrival or departure with equal chance. Each disruption is aimed at one planned departure,
    and starts up to 15 minutes before it. Only `RailRescheduling-v1` takes disruptions.

    Attributes
    ----------
    count
        The number of delays, or a range `(least, most)`.
    median, sigma
        A delay's minutes are log-normal, with this median and this deviation of their logarithm.
    closure_chance
        The chance that one track is closed. It is never the last that a direction has to itself at its station.
    estimate_noise
        None for no estimates. Otherwise each delay and disruption has one, whose logarithm is off by this deviation;
        0 is exact.
    blockages, speed_limits, single_lines
        The number of each kind of disruption, or a range. A speed limit makes the run of the train that it is aimed at
        1.5 to 3 times as long. Single-line working is drawn on two-way lines only.
    disruption_median, disruption_sigma
        As `median` and `sigma`, for a disruption. The defaults fit the Dutch railway's disruptions of 2024 (open data
        of Rijden de Treinen, CC BY 4.0).
    longest_disruption
        A longer one is cut off at this many minutes. With the defaults, one in seven is.
    """

    count: Count = (1, 4)
    median: float = 20
    sigma: float = 0.6
    closure_chance: float = 0.0
    estimate_noise: float | None = None
    blockages: Count = 0
    speed_limits: Count = 0
    single_lines: Count = 0
    disruption_median: float = 52
    disruption_sigma: float = 1.43
    longest_disruption: int = 240

    def __post_init__(self) -> None:
        object.__setattr__(self, "count", _range_of("count", self.count, MAX_DRAWN_DELAYS))
        for name in ("blockages", "speed_limits", "single_lines"):
            object.__setattr__(self, name, _range_of(name, getattr(self, name), MAX_DRAWN_DISRUPTIONS))

        require_setting = partial(require_number, allow_bool=True)  # as in `closure_chance=True`
        require_setting("median", self.median, 1, limits.MAX_MINUTE)
        require_setting("sigma", self.sigma, 0, MAX_SIGMA)
        require_setting("closure_chance", self.closure_chance, 0, 1)
        if self.estimate_noise is not None:
            require_setting("estimate_noise", self.estimate_noise, 0, MAX_SIGMA)
        require_setting("disruption_median", self.disruption_median, 1, limits.MAX_MINUTE)
        require_setting("disruption_sigma", self.disruption_sigma, 0, MAX_SIGMA)
        require_whole("longest_disruption", self.longest_disruption, 1, limits.MAX_MINUTE)

    @property
    def draws_disruptions(self) -> bool:
        return any(count != (0, 0) for count in (self.blockages, self.speed_limits, self.single_lines))

    def draw(self, instance: Instance, seed: int, split: str = "train") -> Instance:
        """`instance` with new delays in place of its own, and perhaps one more closure.

        It keeps its disruptions, unless these settings draw new ones. The splits `"train"`, `"validation"` and
        `"test"` never share a set of delays or of disruptions, provided that the settings allow at least a few dozen
        different ones.
        """
        # Imported here, since loading Numba takes most of a second.
        from ..core.python_interface import draw_into, line_of, new_stream

        require_whole("the seed", seed, 0, 2**64 - 1)
        settings = draw_settings(self, split)
        line = line_of(instance)
        state = line.unstarted(instance, online=False, draw=settings)
        draw_into(line.buffer, state, settings, new_stream(seed, SPLITS.index(split)))
        return line.scenario(state, instance)


def _range_of(name: str, count: Any, most: int) -> tuple[int, int]:
    ends = (count, count)
    if isinstance(count, tuple | list):
        if len(count) != 2:
            raise InputError(f"{name} must be a number or (least, most), not {count!r}")
        ends = (count[0], count[1])
    require_whole(name, ends[0], 0, most)
    require_whole(f"the upper end of {name}", ends[1], ends[0], most)
    return int(ends[0]), int(ends[1])


def require_split(split: str) -> None:
    if split not in SPLITS:
        raise unknown("split", split, SPLITS)


def draw_settings(disturbances: Disturbances, split: str) -> np.ndarray:
    """The settings as the core takes them: an array of one DRAW."""
    from ..core.python_interface import DRAW

    require_split(split)
    settings = np.zeros(1, DRAW)
    settings["split"] = SPLITS.index(split)
    counts: dict[str, Any] = {
        "delays": disturbances.count,
        "blockages": disturbances.blockages,
        "speed_limits": disturbances.speed_limits,
        "single_lines": disturbances.single_lines,
    }
    for name, (least, most) in counts.items():
        settings[f"least_{name}"] = least
        settings[f"most_{name}"] = most
    for name in ("median", "sigma", "closure_chance", "disruption_median", "disruption_sigma", "longest_disruption"):
        settings[name] = getattr(disturbances, name)
    settings["estimate_noise"] = -1 if disturbances.estimate_noise is None else disturbances.estimate_noise
    return settings
