"""A suite's references, and the two files that hold them. docs/benchmark.md describes both.

`NAME.references.json` has the scores and bounds, and `NAME.schedules.json.gz` the schedules that reach those scores.
"""

import gzip
import hashlib
import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..errors import InputError, located
from ..formats.fields import Fields, list_of, require_format, text, whole
from ..formats.files import MAX_JSON_BYTES, parse_json, read_bytes, read_json, replacing, write_json
from ..model.checker import check
from ..model.instance import Instance
from ..model.result import Result
from ..model.schedule import Schedule, ScheduledCall, ScheduledTrain

FORMAT = 2  # Format 1 had only scores and bounds, all from `milp`.
SCHEDULES_FORMAT = 1
ONLINE_AGENT = "rolling-milp"

# For each train and call: the minutes late in arriving and in leaving, then at a stop its track and two routes.
PackedSchedule = list[list[list[Any]]]


class Reference(NamedTuple):
    """The best known score of a scenario, and a proven bound on its Z1. `"optimal"` proves Z2 as well."""

    z1: int
    z2: int
    lower_bound: int
    status: Literal["optimal", "feasible"]


class OnlineScore(NamedTuple):
    """What `rolling-milp` scored online. `agent` has its time for a plan, as in `rolling-milp@2`."""

    z1: int
    z2: int
    agent: str


class ReferenceRecord(NamedTuple):
    """A reference, with the agents that found its schedule and its bound."""

    reference: Reference
    agent: str
    bound_agent: str | None
    online: OnlineScore | None = None


class ReferenceFiles:
    """The references of the suite `name`, whose scenarios are in `folder`."""

    def __init__(self, folder: Path, name: str, version: int) -> None:
        self._name = name
        self._version = version
        self._scenarios_file = folder / f"{name}.json.gz"
        self._scores_file = folder / f"{name}.references.json"
        self._schedules_file = folder / f"{name}.schedules.json.gz"

    def read(self) -> dict[str, ReferenceRecord]:
        """By the scenario's name. Empty for a suite that is newly frozen."""
        if not self._scores_file.exists():
            return {}
        with located(self._scores_file):
            content = read_json(self._scores_file)
            self._require_header(content, FORMAT, "a references")
            return dict(Fields(content, content).get("references", list_of(_named_record)))

    def read_schedules(self) -> dict[str, PackedSchedule]:
        if not self._schedules_file.exists():
            return {}
        with located(self._schedules_file):
            content = read_compressed_json(self._schedules_file)
            self._require_header(content, SCHEDULES_FORMAT, "a schedules")
            return dict(content["schedules"])

    def result(self, scenario: Instance, record: ReferenceRecord, packed: PackedSchedule) -> Result:
        """A stored schedule, after the checker has passed it and its score is seen to be the reference's."""
        reference = record.reference
        with located(f"{self._schedules_file}: {scenario.name}"):
            schedule = _unpacked_schedule(packed, scenario)
            broken = check(scenario, schedule)
            if broken:
                raise InputError(f"the schedule breaks {broken[0]}")
            result = Result(scenario, schedule, record.agent, reference.status, reference.lower_bound)
            if (result.z1, result.z2) != (reference.z1, reference.z2):
                raise InputError(f"the schedule has Z1 {result.z1} and Z2 {result.z2}, which are not the reference's")
        return result

    def write(self, records: Mapping[str, ReferenceRecord], schedules: Mapping[str, PackedSchedule]) -> None:
        # The schedules go first: if the scores are then lost, solving again restores them.
        write_compressed_json(self._schedules_file, self._header(SCHEDULES_FORMAT) | {"schedules": dict(schedules)})
        rows = [_row(name, record) for name, record in records.items()]
        write_json(self._scores_file, self._header(FORMAT) | {"references": rows})

    def _header(self, file_format: int) -> dict[str, Any]:
        digest = hashlib.sha256(self._scenarios_file.read_bytes()).hexdigest()
        return {"format": file_format, "suite": self._name, "version": self._version, "scenarios_sha256": digest}

    def _require_header(self, content: Any, newest: int, kind: str) -> None:
        require_format(content, newest, kind)
        if content.get("scenarios_sha256") != self._header(newest)["scenarios_sha256"]:
            raise InputError("these references belong to other scenarios")


def online_agent_name(seconds: float) -> str:
    return f"{ONLINE_AGENT}@{seconds:g}"


def packed_schedule(result: Result) -> PackedSchedule:
    trains: dict[str, list[list[Any]]] = {}
    for train, planned, call in result.calls():
        packed: list[Any] = [int(call.arrival - planned.arrival), int(call.departure - planned.departure)]
        if call.track is not None:
            packed += [call.track, call.receiving_route, call.departure_route]
        trains.setdefault(train.name, []).append(packed)
    return list(trains.values())


def read_compressed_json(path: Path) -> Any:
    try:
        return parse_json(gzip.decompress(read_bytes(path, MAX_JSON_BYTES)))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the file is damaged: {error}") from None


def write_compressed_json(path: Path, content: Any) -> None:
    """With no time stamp, so that the same content gives the same file."""
    with replacing(path) as partial:
        partial.write_bytes(gzip.compress(json.dumps(content, separators=(",", ":")).encode(), mtime=0))


def _unpacked_schedule(packed: PackedSchedule, scenario: Instance) -> Schedule:
    trains = []
    try:
        for train, packed_calls in zip(scenario.trains, packed, strict=True):
            calls = []
            for planned, (late_in, late_out, *stop) in zip(train.calls, packed_calls, strict=True):
                arrival = planned.arrival + whole(late_in)
                departure = planned.departure + whole(late_out)
                calls.append(ScheduledCall(planned.station, arrival, departure, *stop))
            trains.append(ScheduledTrain(train.name, tuple(calls)))
    except (TypeError, ValueError):
        raise InputError("this is not a schedule of the scenario's trains and calls") from None
    return Schedule(tuple(trains))


def _row(name: str, record: ReferenceRecord) -> dict[str, Any]:
    row = {"name": name, **record.reference._asdict(), "agent": record.agent, "bound_agent": record.bound_agent}
    if record.online is not None:
        row["online"] = record.online._asdict()
    return row


def _named_record(row: Any) -> tuple[str, ReferenceRecord]:
    fields = Fields(row, ("name", *Reference._fields, "agent", "bound_agent", "online"))
    reference = Reference(
        z1=fields.get("z1", whole),
        z2=fields.get("z2", whole),
        lower_bound=fields.get("lower_bound", whole),
        status="optimal" if fields.get("status", text) == "optimal" else "feasible",
    )
    record = ReferenceRecord(
        reference,
        agent=fields.optional("agent", text, "milp"),
        bound_agent=fields.optional("bound_agent", text) if "bound_agent" in row else "milp",
        online=fields.optional("online", _online_score),
    )
    return fields.get("name", text), record


def _online_score(value: Any) -> OnlineScore:
    fields = Fields(value, OnlineScore._fields)
    return OnlineScore(z1=fields.get("z1", whole), z2=fields.get("z2", whole), agent=fields.get("agent", text))
