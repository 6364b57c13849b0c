"""From the stops of a feed to stations. A stop is often one platform, or one side of a station."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from ....errors import InputError
from ....formats.cells import read_number, tidy
from ...report import ImportReport
from ...timetable import Position, PublishedCall, StationFacts, Timetable, crow_flies, spelling_key
from .files import FeedFiles
from .platform_names import track_of, without_number, without_platform

# How far apart two places may be, in km, and still be one station.
_SAME_NAME = 1.5
_SAME_NAME_BOTH_STATIONS = 0.2  # The feed itself calls them two stations.
_SAME_BUT_FOR_A_NUMBER = 0.3
_ANY_NAME = 0.05
_MOST_COMPARED = 50  # places with which one is compared
_STATION = "1"  # a location_type


class FeedStop(NamedTuple):
    name: str
    code: str
    parent: str
    position: Position | None
    track: str | None
    is_station: bool


@dataclass(eq=False)
class _StopGroup:
    """Stops that are known to be one station."""

    key: str  # the stop_id at its top
    name: str
    is_station: bool
    position: Position | None
    stops: list[str] = field(default_factory=list)
    trips: set[str] = field(default_factory=set)  # those that call there

    def absorb(self, other: "_StopGroup") -> None:
        self.stops += other.stops
        self.trips |= other.trips
        self.is_station |= other.is_station
        self.position = self.position or other.position
        other.stops = []


def read_stops(feed: FeedFiles) -> dict[str, FeedStop]:
    stops: dict[str, FeedStop] = {}

    def take(_: int, key: str, name: str, code: str, parent: str, north: str, east: str, track: str, kind: str) -> None:
        stop = FeedStop(
            name=without_platform(name) or tidy(key) or "?",
            code=code,
            parent=parent,
            position=_position(north, east),
            track=track_of(track),
            is_station=kind == _STATION,
        )
        if key in stops and stops[key] != stop:
            raise InputError(f"the stop_id {key!r} is given twice")
        stops[key] = stop

    optional = ("stop_name", "stop_code", "parent_station", "stop_lat", "stop_lon", "platform_code", "location_type")
    feed.read("stops.txt", ("stop_id",), optional, take)
    return stops


def _position(latitude: str, longitude: str) -> Position | None:
    """Feeds write 0, 0 for a position that they do not know. It lies in the sea."""
    if not latitude or not longitude:
        return None
    north = read_number(latitude.replace(",", "."))
    east = read_number(longitude.replace(",", "."))
    if north == 0 or (abs(north) <= 1 and abs(east) <= 1) or abs(north) >= 90 or abs(east) > 180:
        return None
    return north, east


def group_into_stations(
    stops: dict[str, FeedStop], calls: dict[str, list[PublishedCall]], timetable: Timetable, report: ImportReport
) -> dict[str, str]:
    """Add the stations to the timetable, and return the station of each stop_id."""
    groups = _by_parent(stops, calls)
    groups.sort(key=lambda group: not group.trips)  # A station that trains use has the first claim to its name.
    _merge_namesakes(groups)
    merged = list(_merge_neighbours([group for group in groups if group.stops and group.trips]))

    station_of = {}
    taken = set()
    renamed = []
    for group in groups:
        if not group.stops:
            continue
        name = group.name
        if spelling_key(name) in taken:
            name = f"{name} ({group.key})"
            if group.trips:
                renamed.append(name)
        taken.add(spelling_key(name))
        timetable.stations[name] = StationFacts(position=group.position)
        station_of.update(dict.fromkeys(group.stops, name))
    timetable.ids = {stop.code: station_of[key] for key, stop in stops.items() if stop.code} | station_of
    report.assumed("stops side by side are one station", merged)
    report.assumed("stations that share a name with another keep their id in it", renamed)
    return station_of


def _by_parent(stops: dict[str, FeedStop], calls: dict[str, list[PublishedCall]]) -> list[_StopGroup]:
    groups: dict[str, _StopGroup] = {}
    group_of = {}
    for key, stop in stops.items():
        top = key
        for _ in range(2):  # A boarding area's parent is a platform, and a platform's is a station.
            if stops[top].parent in stops:
                top = stops[top].parent
        if top not in groups:
            groups[top] = _StopGroup(top, stops[top].name, stops[top].is_station, stops[top].position)
        group = groups[top]
        group.stops.append(key)
        group.is_station |= top != key
        group.position = group.position or stop.position
        group_of[key] = group
    for trip, own_calls in calls.items():
        for call in own_calls:
            group_of[call.station].trips.add(trip)
    return list(groups.values())


def _merge_namesakes(groups: list[_StopGroup]) -> None:
    namesakes: dict[str, list[_StopGroup]] = defaultdict(list)
    for group in groups:
        earlier = namesakes[spelling_key(group.name)]
        same = next((other for other in earlier[-_MOST_COMPARED:] if _are_one_station(group, other)), None)
        if same is None:
            earlier.append(group)
        else:
            same.absorb(group)


def _are_one_station(one: _StopGroup, other: _StopGroup) -> bool:
    """Of two that have the same name."""
    both_stations = one.is_station and other.is_station
    if one.position is None or other.position is None:
        return not both_stations and one.trips.isdisjoint(other.trips)
    if both_stations:
        return crow_flies(one.position, other.position) < _SAME_NAME_BOTH_STATIONS
    return crow_flies(one.position, other.position) < _SAME_NAME


def _merge_neighbours(groups: list[_StopGroup]) -> Iterator[str]:
    """Merge the platforms whose names are not understood, and describe each merger.

    They stand side by side, and no train calls at both.
    """
    placed = [(group.position, group) for group in groups if group.position is not None]
    placed.sort(key=lambda pair: pair[0])
    names = {group: group.name for group in groups}
    for place, (position, group) in enumerate(placed):
        for other_position, other in placed[place + 1 : place + 1 + _MOST_COMPARED]:
            if not group.stops or not other.stops or (group.is_station and other.is_station):
                continue
            apart = crow_flies(position, other_position)
            if apart >= _SAME_BUT_FOR_A_NUMBER or not group.trips.isdisjoint(other.trips):
                continue
            if apart < _ANY_NAME or without_number(names[group]) == without_number(names[other]):
                yield f"{names[group]} and {names[other]}"
                group.name = _common_start(group.name, other.name) or group.name
                group.absorb(other)


def _common_start(one: str, other: str) -> str:
    """The whole words with which both names begin."""
    pairs = takewhile(lambda pair: pair[0] == pair[1], zip(one.split(), other.split(), strict=False))
    return " ".join(word for word, _ in pairs).rstrip("-–,/:(# ")
