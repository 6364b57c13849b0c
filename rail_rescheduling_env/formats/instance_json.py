"""The instance file, and the built-in instances."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, cast

from ..errors import InputError, located
from ..model.clock import format_time
from ..model.instance import Call, Closure, Delay, Disruption, Event, Instance, Rules, Station, Stock, Track, Train
from .fields import Fields, list_of, number, require_format, text, time, whole
from .files import PathName, read_json

FORMAT = 2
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
    fields = Fields(content, ("format", "name", "rules", "stations", "trains", "delays", "closed", "disruptions"))
    return Instance(
        fields.get("name", text),
        fields.get("rules", _rules),
        fields.get("stations", list_of(_station)),
        fields.get("trains", list_of(_train)),
        fields.optional("delays", list_of(_delay)) or (),
        fields.optional("closed", list_of(_closure)) or (),
        fields.optional("disruptions", list_of(_disruption)) or (),
    )


def parse_delays(values: Any) -> tuple[Delay, ...]:
    return Fields({"delays": values}, ("delays",)).get("delays", list_of(_delay))


def parse_closures(values: Any) -> tuple[Closure, ...]:
    return Fields({"closed": values}, ("closed",)).get("closed", list_of(_closure))


def parse_disruptions(values: Any) -> tuple[Disruption, ...]:
    return Fields({"disruptions": values}, ("disruptions",)).get("disruptions", list_of(_disruption))


def _rules(value: Any) -> Rules:
    fields = Fields(value, Rules._fields)
    rules = Rules(*(fields.get(name, text if name == "overtaking" else whole) for name in Rules._fields[:-1]))
    opposing_headway = fields.optional("opposing_headway", whole)
    return rules if opposing_headway is None else rules._replace(opposing_headway=opposing_headway)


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
        cast(Any, fields.optional("direction", text) or "down"),
    )


def _train(value: Any) -> Train:
    fields = Fields(value, Train._fields)
    return Train(
        fields.get("name", text),
        fields.get("priority", whole),
        fields.get("weight", whole),
        fields.get("calls", list_of(_call)),
        cast(Any, fields.optional("direction", text) or "down"),
        fields.optional("stock", _stock),
    )


def _stock(value: Any) -> Stock:
    fields = Fields(value, ("from", "minutes"))
    return Stock(train=fields.get("from", text), minutes=fields.get("minutes", whole))


def _disruption(value: Any) -> Disruption:
    if isinstance(value, Disruption):
        return value
    fields = Fields(value, ("kind", "from", "to", "start", "end", "min_run", "estimate"))
    return Disruption(
        kind=cast(Any, fields.get("kind", text)),
        from_station=fields.get("from", text),
        to_station=fields.get("to", text),
        start=fields.get("start", time),
        end=fields.get("end", time),
        min_run=fields.optional("min_run", whole),
        estimate=fields.optional("estimate", whole),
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
    rules = instance.rules._asdict()
    if instance.format == 1:
        del rules["opposing_headway"]
    return {
        "format": instance.format,
        "name": instance.name,
        "rules": rules,
        "stations": [
            _given({"name": s.name, "km": s.km, "tracks": [_track_to_dict(track) for track in s.tracks]})
            for s in instance.stations
        ],
        "trains": [_train_to_dict(train) for train in instance.trains],
        **disturbances_to_dict(instance),
    }


def disturbances_to_dict(instance: Instance) -> dict[str, Any]:
    content = {
        "delays": [_given(delay._asdict()) for delay in instance.delays],
        "closed": [_given(closure._asdict()) for closure in instance.closed],
    }
    if instance.disruptions:
        content["disruptions"] = [disruption_to_dict(disruption) for disruption in instance.disruptions]
    return content


def disruption_to_dict(disruption: Disruption) -> dict[str, Any]:
    return _given(
        {
            "kind": disruption.kind,
            "from": disruption.from_station,
            "to": disruption.to_station,
            "start": format_time(disruption.start),
            "end": format_time(disruption.end),
            "min_run": disruption.min_run,
            "estimate": disruption.estimate,
        }
    )


def _track_to_dict(track: Track) -> dict[str, Any]:
    content = _given(track._asdict())
    if track.direction == "down":
        del content["direction"]
    return content


def _train_to_dict(train: Train) -> dict[str, Any]:
    content: dict[str, Any] = {"name": train.name, "priority": train.priority, "weight": train.weight}
    if train.direction != "down":
        content["direction"] = train.direction
    if train.stock is not None:
        content["stock"] = {"from": train.stock.train, "minutes": train.stock.minutes}
    content["calls"] = [_call_to_dict(call) for call in train.calls]
    return content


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
