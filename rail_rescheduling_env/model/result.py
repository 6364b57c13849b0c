"""A schedule with its score and its origin, which together are the schedule file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from ..errors import InputError, unknown
from ..formats.fields import Fields, list_of, number, require_format, text, whole
from ..formats.files import write_json
from .checker import require_same_calls
from .instance import Instance
from .instance_json import disturbances_to_dict, parse_closures, parse_delays, recorded_disruptions
from .records import Call, Information, Train
from .schedule import Schedule, ScheduledCall
from .schedule_json import FORMAT, parse_schedule, schedule_format, schedule_to_list
from .schedule_table import write_csv, write_xlsx

SCORES = ("z1", "z2", "total_delay")
_FIELDS = (
    *("format", "instance", "agent", "status", *SCORES, "lower_bound", "seconds", "information"),
    *("delays", "closed", "history", "actions", "decision_seconds", "trains"),
)
_FIELDS_BY_FORMAT = {1: _FIELDS, 2: (*_FIELDS, "disruptions")}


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
    illegal_actions
        How many of the agent's actions were illegal, and so were replaced. Schedule files do not record it.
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
    illegal_actions: int = field(default=0, compare=False)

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
        tracks_at = {}
        for station in self.instance.stations:
            tracks_at[station.name] = {track.name: track for track in station.tracks}
        total = 0
        for train, planned, call in self.calls():
            tracks = tracks_at[planned.station]
            if call.track in tracks:
                total += train.weight * planned.cost_of(tracks[call.track])
        return total

    @cached_property
    def total_delay(self) -> int:
        return sum(_lateness(planned, call) for _, planned, call in self.calls())

    def to_dict(self) -> dict[str, Any]:
        """The content of the schedule file."""
        return {**self._about(), "trains": schedule_to_list(self.schedule, self.instance)}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the schedule file, as JSON, CSV or xlsx according to the ending of `path`."""
        ending = schedule_ending(path)
        if ending == ".json":
            write_json(path, self.to_dict())
        elif ending == ".csv":
            write_csv(path, self.calls(), self._about())
        else:
            write_xlsx(path, self.calls(), self._about())

    def _about(self) -> dict[str, Any]:
        """The schedule file without its trains."""
        content = {
            "format": schedule_format(self.instance),
            "instance": self.instance.name,
            "agent": self.agent,
            "status": self.status,
            "z1": self.z1,
            "z2": self.z2,
            "total_delay": self.total_delay,
            "lower_bound": self.lower_bound,
            "seconds": self.seconds,
            "information": self.information,
            **disturbances_to_dict(self.instance),
        }
        if self.history:
            content["history"] = [list(scores) for scores in self.history]
        if self.actions is not None:
            content["actions"] = list(self.actions)
        if self.decision_seconds:
            content["decision_seconds"] = list(self.decision_seconds)
        return content


def _lateness(planned: Call, call: ScheduledCall) -> int:
    return call.arrival - planned.arrival + call.departure - planned.departure


def schedule_ending(path: str | PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in (".json", ".csv", ".xlsx"):
        raise InputError(f"{path}: a schedule file's name ends in .json, .csv or .xlsx")
    return ending


def result_from_dict(content: Any, instance: Instance) -> tuple[Result, dict[str, int]]:
    """The result that a schedule file holds, and the scores that the file states for it."""
    version = require_format(content, FORMAT, "a schedule")
    if "rules" in content and "agent" not in content:
        raise InputError("this is an instance file, where a schedule is needed")
    fields = Fields(content, _FIELDS_BY_FORMAT[version])
    schedule = fields.get("trains", parse_schedule)
    require_same_calls(instance, schedule)
    # The file may add disturbances to its instance, but never takes any away.
    scenario = instance.with_delays(
        _joined(instance.delays, parse_delays(content.get("delays") or None)),
        closed=_joined(instance.closed, parse_closures(content.get("closed") or None)),
        disruptions=_joined(instance.disruptions, recorded_disruptions(content, version)),
    )
    result = Result(
        instance=scenario,
        schedule=schedule,
        agent=fields.optional("agent", text) or "unknown",
        status=_choice(fields, "status", ("feasible", "optimal")),
        lower_bound=fields.optional("lower_bound", _bound),
        seconds=fields.optional("seconds", number, 0.0),
        information=_choice(fields, "information", ("full", "online")),
        history=fields.optional("history", list_of(_pair_of_scores), ()),
        actions=fields.optional("actions", list_of(whole)),
        decision_seconds=fields.optional("decision_seconds", list_of(number), ()),
    )
    stated = {score: fields.get(score, whole) for score in SCORES if content.get(score) is not None}
    return result, stated


def _joined(own: tuple[Any, ...], recorded: tuple[Any, ...]) -> list[Any]:
    return [*own, *(item for item in recorded if item not in own)]


def _choice(fields: Fields, name: str, choices: tuple[str, ...]) -> Any:
    """One of `choices`, of which the first is the default."""
    value = fields.optional(name, text) or choices[0]
    if value not in choices:
        raise unknown(name, value, choices)
    return value


def _bound(value: Any) -> int:
    """Another solver may state a fraction. Rounded down, it is still a bound."""
    return math.floor(number(value))


def _pair_of_scores(value: Any) -> tuple[int, int]:
    scores = list_of(whole)(value)
    if len(scores) != 2:
        raise InputError("expected a pair, [Z1, Z2]")
    return scores[0], scores[1]
