"""What makes a line and its plan consistent. Each error names the train, station or entry at fault."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from numbers import Integral, Real

from ..errors import InputError, located, unknown
from . import limits
from .checker import plan_violations
from .clock import format_time
from .records import (
    DIRECTIONS,
    Call,
    Direction,
    InstanceParts,
    Rules,
    Station,
    Train,
)

SHOWN_VIOLATIONS = 3


def validate_line(instance: InstanceParts) -> None:
    """Validate the rules, the stations and the plan."""
    require_whole("the number of stations", len(instance.stations), 1, limits.MAX_STATIONS)
    require_whole("the number of trains", len(instance.trains), 1, limits.MAX_TRAINS)
    calls = sum(len(train.calls) for train in instance.trains)
    require_whole("the number of calls", calls, 0, limits.MAX_CALLS)
    with located("rules"):
        validate_rules(instance.rules)
    _require_distinct("station", (station.name for station in instance.stations))
    _require_distinct("train", (train.name for train in instance.trains))
    for station in instance.stations:
        with located(f"station {station.name!r}"):
            _validate_station(station)
    numbers = {station.name: number for number, station in enumerate(instance.stations)}
    for train in instance.trains:
        with located(f"train {train.name!r}"):
            _validate_train(train, instance.stations, numbers)
    _validate_turnarounds(instance.trains)
    _require_valid_plan(instance)
    sharing = [station for station in instance.stations if any(track.direction == "both" for track in station.tracks)]
    require_own_tracks(instance, sharing)


def require_whole(what: str, value: object, least: int, most: int) -> None:
    # The plain `int` is tested first, since asking for `Integral` is slow and this runs for every call.
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise InputError(f"{what} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        raise InputError(f"{what} must be from {least:,} to {most:,}, not {int(value):,}")


def require_number(what: str, value: object, least: float, most: float, *, allow_bool: bool = False) -> None:
    is_refused_bool = isinstance(value, bool) and not allow_bool
    if is_refused_bool or not (isinstance(value, Real) and least <= float(value) <= most):
        raise InputError(f"{what} must be a number from {least:g} to {most:,}, not {value!r}")


def require_time(what: str, minute: int, latest: int) -> None:
    if isinstance(minute, int) and minute > latest:
        raise InputError(f"the {what} is after the latest time allowed, {format_time(latest)}")
    require_whole(what, minute, 0, latest)


def require_choice(what: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise unknown(what, value, choices)


def require_just_where(name: str, value: int | None, *, needed: bool, where: str, least: int) -> None:
    """Validate a number of minutes that some records must have and the others must not."""
    if needed and value is None:
        raise InputError(f"{name} is missing: it goes with {where}")
    if not needed and value is not None:
        raise InputError(f"{name} does not belong here: it goes with {where}")
    if needed:
        require_whole(name, value, least, limits.MAX_MINUTE)


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a {kind}'s name must be text that is not empty, not {name!r}")
        if count > 1:
            raise InputError(f"{count} {kind}s are named {name!r}")


def validate_rules(rules: Rules) -> None:
    for name, value in rules._asdict().items():
        if name == "overtaking":
            require_choice("overtaking rule", value, ("priority", "any"))
        elif name.endswith("supplement"):
            require_whole(name, value, 0, limits.MAX_HEADWAY)
        else:
            require_whole(name, value, 1, limits.MAX_HEADWAY)


def _validate_station(station: Station) -> None:
    require_whole("the number of tracks", len(station.tracks), 0, limits.MAX_TRACKS)
    _require_distinct("track", (track.name for track in station.tracks))
    if station.km is not None and not (abs(station.km) < 1e9 and math.isfinite(station.km)):
        raise InputError(f"km must be a distance, not {station.km}")
    for track in station.tracks:
        require_whole(f"the cost of track {track.name!r}", track.cost, 0, limits.MAX_COST)
        with located(f"track {track.name!r}"):
            require_choice("direction", track.direction, (*DIRECTIONS, "both"))


def _validate_train(train: Train, stations: tuple[Station, ...], numbers: dict[str, int]) -> None:
    require_whole("priority", train.priority, -limits.MAX_WEIGHT, limits.MAX_WEIGHT)
    require_whole("weight", train.weight, 1, limits.MAX_WEIGHT)
    require_choice("direction", train.direction, DIRECTIONS)
    if not train.calls:
        raise InputError("it has no calls")
    for call in train.calls:
        if call.station not in numbers:
            raise unknown("station", call.station, numbers)
    # The route comes first: if a train lacks its `direction`, that is the fault, and not the tracks that it uses.
    for call, onward in pairwise(train.calls):
        _require_next_station(call.station, onward.station, train.direction, numbers)
    for position, call in enumerate(train.calls):
        last = position == len(train.calls) - 1
        try:  # This runs for every call, and `located` is slow.
            _validate_call(call, stations[numbers[call.station]], train.direction, last=last)
        except InputError as error:
            raise InputError(f"call at {call.station!r}: {error}") from None


def _require_next_station(previous: str, station: str, direction: Direction, numbers: dict[str, int]) -> None:
    step = numbers[station] - numbers[previous]
    forward = 1 if direction == "down" else -1
    if step == forward:
        return
    advice = "a train has a call at each station that it runs through, in running order"
    if step == -forward:
        advice = (
            f"its direction is {direction!r}, and only 'up' trains (format 2) run against the order of the stations"
        )
    raise InputError(f"{station!r} is not the station after {previous!r}; {advice}")


def _validate_call(call: Call, station: Station, direction: Direction, *, last: bool) -> None:
    require_time("arrival", call.arrival, limits.MAX_MINUTE)
    require_time("departure", call.departure, limits.MAX_MINUTE)
    if call.departure < call.arrival:
        raise InputError(
            f"the departure {format_time(call.departure)} is before the arrival {format_time(call.arrival)}; "
            "times run on past 24:00 after midnight"
        )
    tracks = {track.name: track for track in station.tracks}
    if call.track is not None:
        if call.track not in tracks:
            raise unknown("track", call.track, tracks)
        if not tracks[call.track].serves(direction):
            raise InputError(f"track {call.track!r} is not for {direction} trains")
    stops = call.track is not None
    require_just_where("min_dwell", call.min_dwell, needed=stops, where="a planned stop (a call with a track)", least=0)
    require_just_where("min_run", call.min_run, needed=not last, where="every call but a train's last", least=1)
    for name, cost in call.track_costs:
        if name not in tracks:
            raise InputError(f"track_costs: {unknown('track', name, tracks)}")
        require_whole(f"track_costs of {name!r}", cost, 0, limits.MAX_COST)


def _validate_turnarounds(trains: tuple[Train, ...]) -> None:
    by_name = {train.name: train for train in trains}
    taker_of: dict[str, str] = {}
    for train in trains:
        if train.stock is None:
            continue
        with located(f"train {train.name!r}: stock"):
            giver = train.stock.train
            if giver not in by_name:
                raise unknown("train", giver, by_name)
            if giver == train.name:
                raise InputError("a train cannot be formed from itself")
            require_whole("minutes", train.stock.minutes, 0, limits.MAX_MINUTE)
            ends_at = by_name[giver].calls[-1].station
            starts_at = train.calls[0].station
            if ends_at != starts_at:
                raise InputError(f"train {giver!r} ends at {ends_at!r}, but this one starts at {starts_at!r}")
            if giver in taker_of:
                raise InputError(f"train {giver!r} already gives its stock to train {taker_of[giver]!r}")
            taker_of[giver] = train.name
    _require_no_circle(trains, taker_of)


def _require_no_circle(trains: tuple[Train, ...], taker_of: dict[str, str]) -> None:
    """Follow each set of stock from the train that brings it onto the line. What is left can only be circles."""
    taker_of = dict(taker_of)
    for train in trains:
        if train.stock is None:
            name = train.name
            while name in taker_of:
                name = taker_of.pop(name)
    if taker_of:
        names = ", ".join(map(repr, islice(taker_of, 10)))
        raise InputError(f"trains {names} take their stock from one another in a circle, so none can start")


def _require_valid_plan(instance: InstanceParts) -> None:
    faults = [str(violation) for violation in islice(plan_violations(instance), SHOWN_VIOLATIONS + 1)]
    if len(faults) > SHOWN_VIOLATIONS:
        faults[-1] = "and more"
    if faults:
        raise InputError("the plan breaks " + "; ".join(faults))


def require_own_tracks(instance: InstanceParts, stations: Iterable[Station]) -> None:
    """Where a direction has a planned stop it needs an open track of its own, or the other could lock it out."""
    for station in stations:
        open_tracks = instance.open_tracks(station)
        owners = {track.direction for track in station.tracks if track.name in open_tracks}
        for train in instance.trains:
            if train.direction in owners:
                continue
            if any(call.station == station.name and call.track is not None for call in train.calls):
                raise _no_own_track(station, train, any_open=bool(open_tracks))


def _no_own_track(station: Station, train: Train, *, any_open: bool) -> InputError:
    place = f"at {station.name!r}, where train {train.name!r} stops"
    own_track = f"track for {train.direction} trains alone"
    if not any(track.direction == train.direction for track in station.tracks):
        return InputError(f"there is no {own_track} {place}; with only shared tracks the directions could deadlock")
    if any_open:
        return InputError(f"the closures leave no open {own_track} {place}")
    return InputError(f"the closures leave no open track {place}")
