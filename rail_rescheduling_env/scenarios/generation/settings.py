"""The generator's settings, and how a line draws its own value of each."""

from dataclasses import dataclass, field
from numbers import Integral, Real
from random import Random
from typing import Any, NamedTuple

from ...errors import InputError, unknown
from ...model import limits
from ..disturbances import Disturbances

Whole = int | tuple[int, int]
Number = float | tuple[float, float]

CLASS_LETTERS = "LRXHS"  # the first letter of a train's name, from the slowest class up


class _Allowed(NamedTuple):
    kind: type
    least: float
    most: float


_ALLOWED = {
    "trains": _Allowed(Integral, 1, 2000),
    "stations": _Allowed(Integral, 2, 200),
    "density": _Allowed(Real, 0.5, 60),
    "section_minutes": _Allowed(Real, 1, 120),
    "classes": _Allowed(Integral, 1, len(CLASS_LETTERS)),
    "speed_ratio": _Allowed(Real, 1, 4),
    "top_weight": _Allowed(Integral, 1, limits.MAX_WEIGHT),
    "dwell": _Allowed(Integral, 0, 30),
    "reserve": _Allowed(Real, 0, 1),
    "tracks": _Allowed(Integral, 1, limits.MAX_TRACKS),
    "part_way": _Allowed(Real, 0, 1),
    "headway": _Allowed(Integral, 1, 30),
    "supplement": _Allowed(Integral, 0, 10),
    "track_clearance": _Allowed(Integral, 1, 30),
    "buffer": _Allowed(Integral, -2, 30),
    "regularity": _Allowed(Real, 0, 1),
    "bunching": _Allowed(Real, 0, 1),
    "shared_tracks": _Allowed(Real, 0, 1),
    "turnarounds": _Allowed(Real, 0, 1),
    "turnaround_minutes": _Allowed(Integral, 0, 240),
}


def usual_disturbances(count: tuple[int, int] = (1, 4), median: int = 20, **disruptions: Any) -> Disturbances:
    """Delays with rough estimates, and now and then a closed track."""
    return Disturbances(count=count, median=median, closure_chance=0.1, estimate_noise=0.3, **disruptions)


@dataclass(frozen=True)
class LineSettings:
    """The fields of a `LineGenerator`, which describes them. They are checked when they are set."""

    trains: Whole = (28, 32)
    stations: Whole = (11, 13)
    overtaking: str | tuple[str, ...] = ("priority", "any")
    density: Number = (6.5, 9.5)
    section_minutes: Number = (5, 22)
    classes: Whole = 3
    speed_ratio: Number = (1.0, 1.35)
    top_weight: Whole = 3
    dwell: Whole = (1, 3)
    reserve: Number = (0.05, 0.12)
    tracks: Whole = (1, 6)
    part_way: Number = (0.15, 0.35)
    headway: Whole = (3, 4)
    supplement: Whole = (1, 2)
    track_clearance: Whole = (1, 2)
    buffer: Whole = (0, 1)
    disturbances: Disturbances = field(default_factory=usual_disturbances)
    name: str = "line"
    regularity: Number = 0
    bunching: Number = 0
    two_way: bool = False
    shared_tracks: Number = (0.4, 1)
    turnarounds: Number = (0.6, 1)
    turnaround_minutes: Whole = (8, 20)

    def __post_init__(self) -> None:
        # The class is frozen, so tidied values have to be set the long way.
        for name, allowed in _ALLOWED.items():
            object.__setattr__(self, name, _checked(name, getattr(self, name), allowed))
        if isinstance(self.overtaking, list):
            object.__setattr__(self, "overtaking", tuple(self.overtaking))
        for rule in overtaking_rules(self):
            if rule not in ("priority", "any"):
                raise unknown("overtaking rule", rule, ("priority", "any"))
        if not isinstance(self.disturbances, Disturbances):
            raise InputError(f"disturbances must be a Disturbances, not {self.disturbances!r:.60}")
        if not isinstance(self.two_way, bool):
            raise InputError(f"two_way must be True or False, not {self.two_way!r:.60}")
        _, most_tracks = ends(self.tracks)
        if self.two_way and 2 * most_tracks > limits.MAX_TRACKS:
            raise InputError(
                f"tracks is for each direction, so on a two-way line it is at most {limits.MAX_TRACKS // 2}"
            )


def _checked(name: str, value: Any, allowed: _Allowed) -> Any:
    """The setting in Python's own numbers, with a tuple for a range."""
    is_range = isinstance(value, tuple | list)
    given = tuple(value) if is_range else (value, value)
    two_numbers = len(given) == 2 and all(isinstance(end, allowed.kind) and not isinstance(end, bool) for end in given)
    if not (two_numbers and allowed.least <= given[0] <= given[1] <= allowed.most):
        what = "a whole number" if allowed.kind is Integral else "a number"
        raise InputError(
            f"{name} must be {what} from {allowed.least} to {allowed.most}, or a range (least, most), not {value!r:.60}"
        )
    if is_range:
        return tuple(map(_plain_number, given))
    return _plain_number(value)


def _plain_number(value: Any) -> float:
    if isinstance(value, Integral):
        return int(value)
    return float(value)


def overtaking_rules(settings: LineSettings) -> tuple[Any, ...]:
    """The overtaking rules that a line chooses from."""
    if isinstance(settings.overtaking, tuple) and settings.overtaking:
        return settings.overtaking
    return (str(settings.overtaking),)


def ends(setting: Any) -> tuple[Any, Any]:
    """The least and the greatest value of a setting."""
    if isinstance(setting, tuple):
        return setting
    return setting, setting


def draw_whole(rng: Random, setting: Whole) -> int:
    return rng.randint(*ends(setting))


def draw_number(rng: Random, setting: Number) -> float:
    return rng.uniform(*ends(setting))


def draw_mostly_small(rng: Random, setting: Whole) -> int:
    """Even on a log scale, so that a wide range gives as many lines of 10 to 20 trains as of 30 to 60."""
    least, most = ends(setting)
    # The range is moved up by one for the draw, since it may start at 0.
    ratio = (most + 2) / (least + 1)
    moved_up = int((least + 1) * ratio ** rng.random())
    return min(most, moved_up - 1)
