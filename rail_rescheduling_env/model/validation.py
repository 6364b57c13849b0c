"""What makes an instance consistent. Each error names the train, station or entry at fault."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from numbers import Integral

from ..errors import InputError, located, unknown
from . import limits
from .checker import violations
from .clock import format_time
from .instance import Call, Closure, Delay, Instance, Rules, Station, Train


def validate(instance: Instance) -> None:
    require_whole("the number of stations", len(instance.stations), 1, limits.MAX_STATIONS)
    require_whole("the number of trains", len(instance.trains), 1, limits.MAX_TRAINS)
    require_whole("the number of calls", sum(len(t.calls) for t in instance.trains), 0, limits.MAX_CALLS)
    with located("rules"):
        validate_rules(instance.rules)
    _distinct("station", (station.name for station in instance.stations))
    _distinct("train", (train.name for train in instance.trains))
    for station in instance.stations:
        with located(f"station {station.name!r}"):
            _station(station)
    numbers = {station.name: number for number, station in enumerate(instance.stations)}
    for train in instance.trains:
        with located(f"train {train.name!r}"):
            _train(train, instance.stations, numbers)
    if broken := list(islice(violations(instance, instance.plan(), disturbed=False), 4)):
        more = ["and more"] if len(broken) > 3 else []
        raise InputError("the plan breaks " + "; ".join([*map(str, broken[:3]), *more]))
    validate_disturbances(instance)


def validate_disturbances(instance: Instance) -> None:
    trains = {train.name: train for train in instance.trains}
    stations = {station.name: station for station in instance.stations}
    for number, delay in enumerate(instance.delays, 1):
        with located(f"delay {number}"):
            _delay(delay, trains)
    for number, closure in enumerate(instance.closed, 1):
        with located(f"closure {number}"):
            _closure(closure, stations)
    for name in dict.fromkeys(closure.station for closure in instance.closed):
        if instance.open_tracks(stations[name]):
            continue
        for train in instance.trains:
            if any(call.station == name and call.track is not None for call in train.calls):
                raise InputError(f"the closures leave no open track at {name!r}, where train {train.name!r} stops")


def require_whole(what: str, value: object, least: int, most: int) -> None:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise InputError(f"{what} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        raise InputError(f"{what} must be from {least:,} to {most:,}, not {int(value):,}")


def _distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a {kind}'s name must be text that is not empty, not {name!r}")
        if count > 1:
            raise InputError(f"{count} {kind}s are named {name!r}")


def validate_rules(rules: Rules) -> None:
    for name, value in rules._asdict().items():
        if name != "overtaking":
            require_whole(name, value, 0 if name.endswith("supplement") else 1, limits.MAX_HEADWAY)
    if rules.overtaking not in ("priority", "any"):
        raise unknown("overtaking rule", rules.overtaking, ("priority", "any"))


def _station(station: Station) -> None:
    require_whole("the number of tracks", len(station.tracks), 0, limits.MAX_TRACKS)
    _distinct("track", (track.name for track in station.tracks))
    if station.km is not None and not (abs(station.km) < 1e9 and math.isfinite(station.km)):
        raise InputError(f"km must be a distance, not {station.km}")
    for track in station.tracks:
        require_whole(f"the cost of track {track.name!r}", track.cost, 0, limits.MAX_COST)


def _train(train: Train, stations: tuple[Station, ...], numbers: dict[str, int]) -> None:
    require_whole("priority", train.priority, -limits.MAX_WEIGHT, limits.MAX_WEIGHT)
    require_whole("weight", train.weight, 1, limits.MAX_WEIGHT)
    if not train.calls:
        raise InputError("it has no calls")
    step = 1 if train.direction == "down" else -1
    for position, call in enumerate(train.calls):
        if call.station not in numbers:
            raise unknown("station", call.station, numbers)
        if numbers[call.station] != numbers[train.calls[0].station] + step * position:
            raise InputError(
                f"{call.station!r} is not the station after {train.calls[position - 1].station!r}; "
                "a train has a call at each station that it runs through, in running order"
            )
        try:
            _call(call, stations[numbers[call.station]], last=position == len(train.calls) - 1)
        except InputError as error:
            raise InputError(f"call at {call.station!r}: {error}") from None


def _call(call: Call, station: Station, *, last: bool) -> None:
    for event, minute in (("arrival", call.arrival), ("departure", call.departure)):
        if isinstance(minute, int) and minute > limits.MAX_MINUTE:
            raise InputError(f"the {event} is after the latest time allowed, {format_time(limits.MAX_MINUTE)}")
        require_whole(event, minute, 0, limits.MAX_MINUTE)
    if call.departure < call.arrival:
        raise InputError(
            f"the departure {format_time(call.departure)} is before the arrival {format_time(call.arrival)}; "
            "times run on past 24:00 after midnight"
        )
    tracks = [track.name for track in station.tracks]
    if call.track is not None and call.track not in tracks:
        raise unknown("track", call.track, tracks)
    _needed("min_dwell", call.min_dwell, call.track is not None, "a planned stop (a call with a track)", 0)
    _needed("min_run", call.min_run, not last, "every call but a train's last", 1)
    for name, cost in call.track_costs:
        if name not in tracks:
            raise InputError(f"track_costs: {unknown('track', name, tracks)}")
        require_whole(f"track_costs of {name!r}", cost, 0, limits.MAX_COST)


def _needed(name: str, value: int | None, needed: bool, where: str, least: int) -> None:
    if needed != (value is not None):
        raise InputError(f"{name} {'is missing' if needed else 'does not belong here'}: it goes with {where}")
    if needed:
        require_whole(name, value, least, limits.MAX_MINUTE)


def _delay(delay: Delay, trains: dict[str, Train]) -> None:
    if delay.train not in trains:
        raise unknown("train", delay.train, trains)
    stations = [call.station for call in trains[delay.train].calls]
    if delay.station not in stations:
        raise unknown(f"call of train {delay.train!r} at", delay.station, stations)
    if delay.event not in ("arrival", "departure"):
        raise unknown("event", delay.event, ("arrival", "departure"))
    require_whole("minutes", delay.minutes, 0, limits.MAX_MINUTE)
    if delay.estimate is not None:
        require_whole("estimate", delay.estimate, 0, limits.MAX_MINUTE)


def _closure(closure: Closure, stations: dict[str, Station]) -> None:
    if closure.station not in stations:
        raise unknown("station", closure.station, stations)
    if (closure.track is None) == (closure.route is None):
        raise InputError("name either a track or a route")
    tracks = stations[closure.station].tracks
    if closure.track is not None and closure.track not in (names := [track.name for track in tracks]):
        raise unknown(f"track at {closure.station!r} named", closure.track, names)
    routes = dict.fromkeys(route for track in tracks for kind in track.routes for route in kind)
    if closure.route is not None and closure.route not in routes:
        raise unknown(f"route at {closure.station!r} named", closure.route, routes)
