"""The instance file, and the built-in instances."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, cast

from ..errors import InputError, located
from ..model.clock import format_time
from ..model.instance import Call, Closure, Delay, Event, Instance, Rules, Station, Track, Train
from .fields import Fields, list_of, number, require_format, text, time, whole
from .files import PathName, read_json

FORMAT = 1
DATA = Path(__file__).parent.parent / "data"

_PAPER_DELAYS = (
    Delay("5", "S1", "arrival", 10),
    Delay("9", "S1", "arrival", 15),
    Delay("8", "S3", "arrival", 30),
)
BUILT_IN: dict[str, tuple[Delay, ...]] = {
    "zhengxi": (),
    "zhengxi-case1": _PAPER_DELAYS[:1],
    "zhengxi-case2": _PAPER_DELAYS[1:2],
    "zhengxi-case3": _PAPER_DELAYS[2:],
    "zhengxi-case4": _PAPER_DELAYS,
}


def load_instance(source: Instance | PathName | Mapping[str, Any]) -> Instance:
    """Read an instance.

    Parameters
    ----------
    source
        The path of an instance file, its parsed content, or a built-in name: `zhengxi` (the paper's
        line) or `zhengxi-case1` to `zhengxi-case4`. An `Instance` is returned as it is.

    Raises
    ------
    InputError
        If the instance is malformed, inconsistent or of a newer format.
    """
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return _instance(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"an instance is a path, a built-in name or an Instance, not {source!r:.60}")
    if isinstance(source, str) and source in BUILT_IN:
        return _paper_line().with_delays(BUILT_IN[source], name=source)
    with located(source):
        if not os.path.exists(source):
            raise InputError(f"there is no such file, nor a built-in instance ({', '.join(BUILT_IN)})")
        if Path(source).suffix.lower() in (".csv", ".tsv", ".xlsx", ".zip", ".pyetgr"):
            raise InputError("this is not an instance file; `rail-resched import` makes one from a timetable")
        return _instance(read_json(source))


@cache
def _paper_line() -> Instance:
    return _instance(read_json(DATA / "zhengxi.json"))


def _instance(content: Any) -> Instance:
    require_format(content, FORMAT, "an instance")
    if "agent" in content and "rules" not in content:
        raise InputError("this is a schedule file, where an instance is needed")
    fields = Fields(content, ("format", "name", "rules", "stations", "trains", "delays", "closed"))
    return Instance(
        fields.get("name", text),
        fields.get("rules", _rules),
        fields.get("stations", list_of(_station)),
        fields.get("trains", list_of(_train)),
        fields.optional("delays", list_of(_delay)) or (),
        fields.optional("closed", list_of(_closure)) or (),
    )


def parse_delays(values: Any) -> tuple[Delay, ...]:
    return Fields({"delays": values}, ("delays",)).get("delays", list_of(_delay))


def parse_closures(values: Any) -> tuple[Closure, ...]:
    return Fields({"closed": values}, ("closed",)).get("closed", list_of(_closure))


def _rules(value: Any) -> Rules:
    fields = Fields(value, Rules._fields)
    return Rules._make(fields.get(name, text if name == "overtaking" else whole) for name in Rules._fields)


def _station(value: Any) -> Station:
    fields = Fields(value, Station._fields)
    return Station(fields.get("name", text), fields.get("tracks", list_of(_track)), fields.optional("km", number))


def _track(value: Any) -> Track:
    fields = Fields(value, Track._fields)
    return Track(
        fields.get("name", text),
        fields.get("cost", whole),
        fields.optional("receiving_routes", list_of(text)) or (),
        fields.optional("departure_routes", list_of(text)) or (),
    )


def _train(value: Any) -> Train:
    fields = Fields(value, Train._fields)
    return Train(
        fields.get("name", text),
        fields.get("priority", whole),
        fields.get("weight", whole),
        fields.get("calls", list_of(_call)),
    )


def _call(value: Any) -> Call:
    fields = Fields(value, Call._fields)
    return Call(
        fields.get("station", text),
        fields.get("arrival", time),
        fields.get("departure", time),
        fields.optional("track", text),
        fields.optional("min_dwell", whole),
        fields.optional("min_run", whole),
        fields.optional("track_costs", _track_costs) or (),
    )


def _track_costs(value: Any) -> tuple[tuple[str, int], ...]:
    fields = Fields(value, ())
    return tuple((name, fields.get(name, whole)) for name in value)


def _delay(value: Any) -> Delay:
    fields = Fields(value._asdict() if isinstance(value, Delay) else value, Delay._fields)
    return Delay(
        fields.get("train", text),
        fields.get("station", text),
        cast(Event, fields.get("event", text)),
        fields.get("minutes", whole),
        fields.optional("estimate", whole),
    )


def _closure(value: Any) -> Closure:
    fields = Fields(value._asdict() if isinstance(value, Closure) else value, Closure._fields)
    return Closure(fields.get("station", text), fields.optional("track", text), fields.optional("route", text))


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": instance.name,
        "rules": instance.rules._asdict(),
        "stations": [
            _given({"name": s.name, "km": s.km, "tracks": [_given(track._asdict()) for track in s.tracks]})
            for s in instance.stations
        ],
        "trains": [{**t._asdict(), "calls": [_call_to_dict(call) for call in t.calls]} for t in instance.trains],
        **disturbances_to_dict(instance),
    }


def disturbances_to_dict(instance: Instance) -> dict[str, Any]:
    return {
        "delays": [_given(delay._asdict()) for delay in instance.delays],
        "closed": [_given(closure._asdict()) for closure in instance.closed],
    }


def _call_to_dict(call: Call) -> dict[str, Any]:
    times = {"arrival": format_time(call.arrival), "departure": format_time(call.departure)}
    return _given({**call._asdict(), **times, "track_costs": dict(call.track_costs) or None})


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    """Without the optional fields that are not set."""
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in fields.items()
        if value is not None and value != ()
    }
