"""A schedule with its score and its origin."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any, Literal

from .instance import Call, Information, Instance, Train
from .schedule import Schedule, ScheduledCall


@dataclass(frozen=True, repr=False)
class Result:
    """What every agent returns.

    Attributes
    ----------
    instance, schedule, agent
        The scenario, the answer, and the name of the agent that gave it.
    z1, z2, total_delay
        Weighted delay, track cost and unweighted delay, computed from the schedule.
    status
        `"optimal"` only when both Z1 and Z2 are proven, else `"feasible"`.
    lower_bound
        A proven lower bound on Z1, or None.
    seconds
        The time that the agent took.
    information
        What the agent knew: `"full"` or `"online"`.
    history
        For a search, the best (Z1, Z2) after each iteration.
    actions
        For an agent that stepped through an episode, its action at every decision.
    decision_seconds
        Online, the time that the agent took for each decision.
    """

    instance: Instance
    schedule: Schedule
    agent: str
    status: Literal["optimal", "feasible"] = "feasible"
    lower_bound: int | None = None
    seconds: float = field(default=0.0, compare=False)
    information: Information = "full"
    history: tuple[tuple[int, int], ...] = ()
    actions: tuple[int, ...] | None = None
    decision_seconds: tuple[float, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Result of {self.agent} on {self.instance.name!r}: Z1 {self.z1}, Z2 {self.z2}, {self.status}>"

    def calls(self) -> Iterator[tuple[Train, Call, ScheduledCall]]:
        """Every call, as its train, its plan and what happened."""
        actual = {train.name: train.calls for train in self.schedule.trains}
        for train in self.instance.trains:
            for planned, call in zip(train.calls, actual[train.name], strict=True):
                yield train, planned, call

    @cached_property
    def z1(self) -> int:
        """Equation 18."""
        return sum(train.weight * _lateness(planned, call) for train, planned, call in self.calls())

    @cached_property
    def z2(self) -> int:
        """Equation 19. A track that does not exist costs nothing here; `check` reports it."""
        tracks = {(s.name, track.name): track for s in self.instance.stations for track in s.tracks}
        return sum(
            train.weight * planned.cost_of(tracks[call.station, call.track])
            for train, planned, call in self.calls()
            if call.track is not None and (call.station, call.track) in tracks
        )

    @cached_property
    def total_delay(self) -> int:
        return sum(_lateness(planned, call) for _, planned, call in self.calls())

    def to_dict(self) -> dict[str, Any]:
        """The content of the schedule file."""
        from ..formats.schedule_json import result_to_dict

        return result_to_dict(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the schedule file, as JSON, CSV or xlsx according to the ending of `path`."""
        from ..formats.schedules import save_result

        save_result(self, path)


def _lateness(planned: Call, call: ScheduledCall) -> int:
    return call.arrival - planned.arrival + call.departure - planned.departure
