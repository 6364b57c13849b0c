"""A line, its plan and what disturbs it, always valid. The records that it is made of can be imported from here."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from ..formats.files import write_json
from .disturbance_validation import validate_disturbances
from .instance_json import instance_to_dict, parse_closures, parse_delays, parse_disruptions
from .records import (
    Call,
    Closure,
    Delay,
    Direction,
    Disruption,
    DisruptionKind,
    Event,
    Information,
    InstanceParts,
    Rules,
    Station,
    Stock,
    Track,
    Train,
)
from .validation import validate_line

__all__ = [
    "Call",
    "Closure",
    "Delay",
    "Direction",
    "Disruption",
    "DisruptionKind",
    "Event",
    "Information",
    "Instance",
    "Rules",
    "Station",
    "Stock",
    "Track",
    "Train",
]


@dataclass(frozen=True, repr=False)
class Instance(InstanceParts):
    """A line with its plan, delays, closures and disruptions. Immutable, and always valid.

    Get one from `load_instance`, `import_timetable` or a `LineGenerator`.

    Attributes
    ----------
    name, rules, stations, trains, delays, closed, disruptions
        The parts of the instance file, as named tuples. Times are minutes since midnight.
    format
        1 or 2: the format of the file that it is written as.
    """

    def __post_init__(self) -> None:
        for part in ("stations", "trains", "delays", "closed", "disruptions"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        validate_line(self)
        validate_disturbances(self)

    def __repr__(self) -> str:
        size = f"{len(self.trains)} trains, {len(self.stations)} stations, {len(self.delays)} delays"
        if self.disruptions:
            size += f", {len(self.disruptions)} disruptions"
        return f"<Instance {self.name!r}: {size}>"

    def with_delays(
        self,
        delays: Iterable[Delay | Mapping[str, Any]],
        *,
        closed: Iterable[Closure | Mapping[str, Any]] | None = None,
        name: str | None = None,
        disruptions: Iterable[Disruption | Mapping[str, Any]] | None = None,
    ) -> Instance:
        """The same line with these delays in place of its own, and these closures, name and disruptions if given.

        A delay, closure or disruption may be a dict, written as in the instance file.
        """
        changes: dict[str, Any] = {"delays": parse_delays(delays)}
        if closed is not None:
            changes["closed"] = parse_closures(closed)
        if disruptions is not None:
            changes["disruptions"] = parse_disruptions(disruptions)
        if name is not None:
            changes["name"] = name
        # A copy, and not a new instance: the plan is valid already, and checking it is the slow part.
        scenario = copy.copy(self)
        vars(scenario).update(changes)
        validate_disturbances(scenario)
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """The content of the instance file."""
        return instance_to_dict(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the instance file."""
        write_json(path, self.to_dict())
