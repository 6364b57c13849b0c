"""The instance file: between its parsed JSON and the records of an instance."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ..errors import InputError
from ..formats.fields import Fields, expected, list_of, number, require_format, text, whole
from .clock import format_time, parse_time
from .records import Call, Closure, Delay, Disruption, InstanceParts, Rules, Station, Stock, Track, Train

FORMAT = 2

# The fields of each object, by format. Format 1 lets users add fields of their own, whatever format 2 now calls its.
_INSTANCE = ("format", "name", "rules", "stations", "trains", "delays", "closed")
_INSTANCE_FIELDS = {1: _INSTANCE, 2: (*_INSTANCE, "disruptions")}
_RULES_FIELDS = {1: tuple(name for name in Rules._fields if name != "opposing_headway"), 2: Rules._fields}
_TRACK_FIELDS = {1: ("name", "cost", "receiving_routes", "departure_routes"), 2: Track._fields}
_TRAIN_FIELDS = {1: ("name", "priority", "weight", "calls"), 2: Train._fields}
_DISRUPTION_FIELDS = ("kind", "from", "to", "start", "end", "min_run", "estimate")


def parse_instance(content: Any) -> InstanceParts:
    """Read the file's content. This checks each field's type; validation then checks what the fields mean."""
    version = require_format(content, FORMAT, "an instance")
    if "agent" in content and "rules" not in content:
        raise InputError("this is a schedule file, where an instance is needed")
    fields = Fields(content, _INSTANCE_FIELDS[version])
    parts = InstanceParts(
        name=fields.get("name", text),
        rules=fields.get("rules", partial(_rules, version=version)),
        stations=fields.get("stations", list_of(partial(_station, version=version))),
        trains=fields.get("trains", list_of(partial(_train, version=version))),
        delays=parse_delays(content.get("delays")),
        closed=parse_closures(content.get("closed")),
        disruptions=recorded_disruptions(content, version),
    )
    if version == 1:
        _refuse_what_needs_format_2(content["trains"], parts)
    return parts


def parse_delays(values: Any) -> tuple[Delay, ...]:
    return Fields({"delays": values}, ()).optional("delays", list_of(_delay), ())


def parse_closures(values: Any) -> tuple[Closure, ...]:
    return Fields({"closed": values}, ()).optional("closed", list_of(_closure), ())


def parse_disruptions(values: Any) -> tuple[Disruption, ...]:
    return Fields({"disruptions": values}, ()).optional("disruptions", list_of(_disruption), ())


def recorded_disruptions(content: Mapping[str, Any], version: int) -> tuple[Disruption, ...]:
    """The disruptions of an instance file or a schedule file."""
    if version >= 2:
        return parse_disruptions(content.get("disruptions"))
    for name in ("disruptions", "disruption"):
        listed = content.get(name)
        items = listed if isinstance(listed, list) else [listed]
        if any(isinstance(item, Mapping) and "from" in item and "start" in item for item in items):
            raise _needs_format_2(f"the field {name!r}")
    return ()


def _refuse_what_needs_format_2(trains: list[Mapping[str, Any]], parts: InstanceParts) -> None:
    """Refuse a file that was meant as format 2. To ignore its turnarounds would give a wrong answer.

    A `direction` in a file whose trains all run down is a user's own note, which format 1 has always allowed.
    """
    places = {station.name: place for place, station in enumerate(parts.stations)}
    for written, train in zip(trains, parts.trains, strict=False):
        route = [places.get(call.station, 0) for call in train.calls]
        if written.get("direction") == "up" and route != sorted(route):
            raise _needs_format_2(f"train {train.name!r}: the direction 'up'")
        stock = written.get("stock")
        if isinstance(stock, Mapping) and "from" in stock and "minutes" in stock:
            raise _needs_format_2(f"train {train.name!r}: stock")


def _needs_format_2(use: str) -> InputError:
    return InputError(f'{use} belongs to format 2, but the file says "format": 1; change that to 2')


def clock_time(value: Any) -> int:
    """The reader of a field that holds a time."""
    if not isinstance(value, str):
        raise expected('a time such as "13:05"', value)
    return parse_time(value)


def _word(value: Any) -> Any:
    """The reader of a field that holds one of a few words. Validation knows which, and names the record at fault."""
    return text(value)


def _rules(value: Any, version: int) -> Rules:
    fields = Fields(value, _RULES_FIELDS[version])
    rules = Rules(
        arrival_headway=fields.get("arrival_headway", whole),
        departure_headway=fields.get("departure_headway", whole),
        following_headway=fields.get("following_headway", whole),
        start_supplement=fields.get("start_supplement", whole),
        stop_supplement=fields.get("stop_supplement", whole),
        track_clearance=fields.get("track_clearance", whole),
        overtaking=fields.get("overtaking", _word),
    )
    if version == 1:
        return rules
    return rules._replace(opposing_headway=fields.optional("opposing_headway", whole, rules.opposing_headway))


def _station(value: Any, version: int) -> Station:
    fields = Fields(value, Station._fields)
    return Station(
        name=fields.get("name", text),
        tracks=fields.get("tracks", list_of(partial(_track, version=version))),
        km=fields.optional("km", number),
    )


def _track(value: Any, version: int) -> Track:
    fields = Fields(value, _TRACK_FIELDS[version])
    track = Track(
        name=fields.get("name", text),
        cost=fields.get("cost", whole),
        receiving_routes=fields.optional("receiving_routes", list_of(text), ()),
        departure_routes=fields.optional("departure_routes", list_of(text), ()),
    )
    if version == 1:
        return track
    return track._replace(direction=fields.optional("direction", _word, "down"))


def _train(value: Any, version: int) -> Train:
    fields = Fields(value, _TRAIN_FIELDS[version])
    train = Train(
        name=fields.get("name", text),
        priority=fields.get("priority", whole),
        weight=fields.get("weight", whole),
        calls=fields.get("calls", list_of(_call)),
    )
    if version == 1:
        return train
    return train._replace(direction=fields.optional("direction", _word, "down"), stock=fields.optional("stock", _stock))


def _stock(value: Any) -> Stock:
    fields = Fields(value, ("from", "minutes"))
    return Stock(train=fields.get("from", text), minutes=fields.get("minutes", whole))


def _call(value: Any) -> Call:
    fields = Fields(value, Call._fields)
    return Call(
        station=fields.get("station", text),
        arrival=fields.get("arrival", clock_time),
        departure=fields.get("departure", clock_time),
        track=fields.optional("track", text),
        min_dwell=fields.optional("min_dwell", whole),
        min_run=fields.optional("min_run", whole),
        track_costs=fields.optional("track_costs", _track_costs, ()),
    )


def _track_costs(value: Any) -> tuple[tuple[str, int], ...]:
    fields = Fields(value, ())
    return tuple((name, fields.get(name, whole)) for name in value)


def _delay(value: Any) -> Delay:
    if isinstance(value, Delay):  # A record from a program is read too, so that NumPy's numbers become plain ones.
        value = value._asdict()
    fields = Fields(value, Delay._fields)
    return Delay(
        train=fields.get("train", text),
        station=fields.get("station", text),
        event=fields.get("event", _word),
        minutes=fields.get("minutes", whole),
        estimate=fields.optional("estimate", whole),
    )


def _closure(value: Any) -> Closure:
    if isinstance(value, Closure):
        value = value._asdict()
    fields = Fields(value, Closure._fields)
    return Closure(
        station=fields.get("station", text),
        track=fields.optional("track", text),
        route=fields.optional("route", text),
    )


def _disruption(value: Any) -> Disruption:
    read_time = clock_time
    if isinstance(value, Disruption):
        value = dict(zip(_DISRUPTION_FIELDS, value, strict=True))
        read_time = _minutes_or_clock_time
    fields = Fields(value, _DISRUPTION_FIELDS)
    return Disruption(
        kind=fields.get("kind", _word),
        from_station=fields.get("from", text),
        to_station=fields.get("to", text),
        start=fields.get("start", read_time),
        end=fields.get("end", read_time),
        min_run=fields.optional("min_run", whole),
        estimate=fields.optional("estimate", whole),
    )


def _minutes_or_clock_time(value: Any) -> int:
    if isinstance(value, str):
        return parse_time(value)
    return whole(value)


def instance_to_dict(instance: InstanceParts) -> dict[str, Any]:
    version = instance.format
    return {
        "format": version,
        "name": instance.name,
        "rules": {name: getattr(instance.rules, name) for name in _RULES_FIELDS[version]},
        "stations": [_station_to_dict(station) for station in instance.stations],
        "trains": [_train_to_dict(train) for train in instance.trains],
        **disturbances_to_dict(instance),
    }


def disturbances_to_dict(instance: InstanceParts) -> dict[str, Any]:
    """The delays, the closures and, only if there are any, the disruptions."""
    content = {
        "delays": [_given(delay._asdict()) for delay in instance.delays],
        "closed": [_given(closure._asdict()) for closure in instance.closed],
    }
    if instance.disruptions:
        content["disruptions"] = [disruption_to_dict(disruption) for disruption in instance.disruptions]
    return content


def disruption_to_dict(disruption: Disruption) -> dict[str, Any]:
    content = dict(zip(_DISRUPTION_FIELDS, disruption, strict=True))
    content["start"] = format_time(disruption.start)
    content["end"] = format_time(disruption.end)
    return _given(content)


def _station_to_dict(station: Station) -> dict[str, Any]:
    tracks = [_track_to_dict(track) for track in station.tracks]
    return _given({"name": station.name, "km": station.km, "tracks": tracks})


def _track_to_dict(track: Track) -> dict[str, Any]:
    content: dict[str, Any] = {"name": track.name, "cost": track.cost}
    if track.receiving_routes:
        content["receiving_routes"] = list(track.receiving_routes)
    if track.departure_routes:
        content["departure_routes"] = list(track.departure_routes)
    if track.direction != "down":
        content["direction"] = track.direction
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
    content = call._asdict()
    content["arrival"] = format_time(call.arrival)
    content["departure"] = format_time(call.departure)
    content["track_costs"] = dict(call.track_costs) or None
    return _given(content)


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    """Without the optional fields that are not set."""
    return {name: value for name, value in fields.items() if value is not None}
