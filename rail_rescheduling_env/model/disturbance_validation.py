"""What makes delays, closures and disruptions fit their line. Each error names the entry at fault."""

from typing import get_args

from ..errors import InputError, located, unknown
from . import limits
from .clock import format_time
from .records import Closure, Delay, Direction, Disruption, DisruptionKind, InstanceParts, Station, Train, route_names
from .validation import require_choice, require_just_where, require_own_tracks, require_time, require_whole


def validate_disturbances(instance: InstanceParts) -> None:
    """Validate the delays, closures and disruptions of an instance whose line and plan are valid."""
    trains = {train.name: train for train in instance.trains}
    for number, delay in enumerate(instance.delays, 1):
        with located(f"delay {number}"):
            _validate_delay(delay, trains)
    stations = {station.name: station for station in instance.stations}
    for number, closure in enumerate(instance.closed, 1):
        with located(f"closure {number}"):
            _validate_closure(closure, stations)
    with_closures = dict.fromkeys(closure.station for closure in instance.closed)
    require_own_tracks(instance, [stations[name] for name in with_closures])
    require_whole("the number of disruptions", len(instance.disruptions), 0, limits.MAX_DISRUPTIONS)
    for number, disruption in enumerate(instance.disruptions, 1):
        with located(_disruption_label(number, disruption)):
            validate_disruption(disruption, instance)
    _require_one_closed_direction(instance)


def _validate_delay(delay: Delay, trains: dict[str, Train]) -> None:
    if delay.train not in trains:
        raise unknown("train", delay.train, trains)
    stations = [call.station for call in trains[delay.train].calls]
    require_choice(f"call of train {delay.train!r} at", delay.station, stations)
    require_choice("event", delay.event, ("arrival", "departure"))
    require_whole("minutes", delay.minutes, 0, limits.MAX_MINUTE)
    if delay.estimate is not None:
        require_whole("estimate", delay.estimate, 0, limits.MAX_MINUTE)


def _validate_closure(closure: Closure, stations: dict[str, Station]) -> None:
    if closure.station not in stations:
        raise unknown("station", closure.station, stations)
    if (closure.track is None) == (closure.route is None):
        raise InputError("name either a track or a route")
    station = stations[closure.station]
    if closure.track is not None:
        tracks = [track.name for track in station.tracks]
        require_choice(f"track at {closure.station!r} named", closure.track, tracks)
    else:
        require_choice(f"route at {closure.station!r} named", closure.route, route_names(station))


def validate_disruption(disruption: Disruption, instance: InstanceParts) -> None:
    """Validate one disruption by itself. The caller says which one it is."""
    require_choice("kind", disruption.kind, get_args(DisruptionKind))
    stations = [station.name for station in instance.stations]
    require_choice("station", disruption.from_station, stations)
    require_choice("station", disruption.to_station, stations)
    if abs(stations.index(disruption.from_station) - stations.index(disruption.to_station)) != 1:
        raise InputError(
            f"{disruption.from_station!r} and {disruption.to_station!r} are not neighbours; "
            "a disruption lies on one section, so give one for each section"
        )
    require_time("start", disruption.start, limits.MAX_MINUTE)
    require_time("end", disruption.end, limits.MAX_DISRUPTION_END)
    if disruption.end <= disruption.start:
        raise InputError(
            f"the end {format_time(disruption.end)} is not after the start {format_time(disruption.start)}; "
            "times run on past 24:00 after midnight"
        )
    is_limit = disruption.kind == "speed_limit"
    require_just_where("min_run", disruption.min_run, needed=is_limit, where="a speed limit", least=1)
    if disruption.estimate is not None:
        require_whole("estimate", disruption.estimate, 0, limits.MAX_MINUTE)


def _require_one_closed_direction(instance: InstanceParts) -> None:
    first_closing: dict[Direction, str] = {}
    for number, disruption in enumerate(instance.disruptions, 1):
        if disruption.kind == "single_line":
            first_closing.setdefault(instance.direction_of(disruption), _disruption_label(number, disruption))
    if len(first_closing) > 1:
        raise InputError(
            f"{first_closing['down']} closes a down track and {first_closing['up']} an up track; "
            "all single-line working must close tracks of one direction, or the trains could deadlock"
        )


def _disruption_label(number: int, disruption: Disruption) -> str:
    return f"disruption {number} ({disruption.kind} from {disruption.from_station!r} to {disruption.to_station!r})"
