"""What the user has said about the line and its rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...errors import InputError, unknown
from ...model import limits
from ...model.instance import Rules
from ...model.validation import require_whole, validate_rules


@dataclass(frozen=True)
class InferenceSettings:
    """The arguments of `import_timetable` that are not about reading. None is for what the user left to us."""

    origin: str | None
    destination: str | None
    via: list[str]
    both_directions: bool
    strict: bool
    name: str | None
    tracks: int | None
    priorities: Mapping[str, int]
    rules: Mapping[str, Any]  # only the stated fields of `Rules`
    reserve: float | None
    turnaround: int | None
    infer_turnarounds: bool

    def __post_init__(self) -> None:
        if self.tracks is not None:
            require_whole("the number of tracks", self.tracks, 1, limits.MAX_TRACKS)
        for name, priority in self.priorities.items():
            require_whole(f"the priority of {name!r}", priority, -limits.MAX_WEIGHT, limits.MAX_WEIGHT)
        for name in self.rules:
            if name not in Rules._fields:
                raise unknown("rule", name, Rules._fields)
        validate_rules(Rules(**self.rules))
        if self.reserve is not None and not (isinstance(self.reserve, Real) and 0 <= float(self.reserve) <= 0.5):
            raise InputError(f"the reserve is a share from 0 to 0.5, such as 0.08 for 8%, not {self.reserve!r}")
        if self.turnaround is not None:
            require_whole("the minutes of a turnaround", self.turnaround, 0, limits.MAX_MINUTE)
        if (self.infer_turnarounds or self.turnaround is not None) and not self.both_directions:
            raise InputError("a turnaround joins trains of two directions, so it needs --both-directions")
