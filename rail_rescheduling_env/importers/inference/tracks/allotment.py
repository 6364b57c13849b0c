"""Each station's tracks, and a track for every stop."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple

from ....model.instance import Direction, Rules, Track
from ....model.least_times import track_free_at
from ...report import ImportReport
from ..trains.line_train import DirectionTraffic, LineTrain
from .stated_tracks import Owner, StatedTracks

_USUAL_TRACKS = 2  # that a direction can use, where nobody says
_REGULAR_COST = 1
_RESERVE_COST = 100


class _PlannedStop(NamedTuple):
    train: LineTrain
    call: int
    direction: Direction
    start: int
    end: int  # when its track is free again
    published: str | None


@dataclass
class TrackAllotment:
    tracks: dict[str, tuple[Track, ...]] = field(default_factory=dict)  # by station
    contested: list[StatedTracks] = field(default_factory=list)  # where both directions need a shared track at once
    guessed: dict[str, int] = field(default_factory=dict)  # the most tracks that a direction was given, by station
    changed: list[str] = field(default_factory=list)
    both_directions: bool = False

    def report_to(self, report: ImportReport) -> None:
        if self.guessed:
            note = f"{_USUAL_TRACKS} tracks a station"
            if self.both_directions:
                note += " for each direction"
            more = [f"{size} at {station}" for station, size in self.guessed.items() if size > _USUAL_TRACKS]
            if more:
                note += f", but {', '.join(more)}"
            report.assumed(f"{note} (--tracks, --stations)")
        report.moved("stops whose published track is taken or absent", self.changed)


def assign_tracks(traffic: list[DirectionTraffic], stated: list[StatedTracks], rules: Rules) -> TrackAllotment:
    """Set each train's `tracks`."""
    stops_at: dict[str, list[_PlannedStop]] = {tracks.station: [] for tracks in stated}
    for direction in traffic:
        for train in direction.trains:
            for call in filter(train.stands, train.calls):
                end = track_free_at(rules, train.departure(call))
                stop = _PlannedStop(train, call, direction.direction, train.arrival(call), end, train.tracks[call])
                stops_at[train.station(call)].append(stop)
            train.tracks = [None] * len(train.calls)
    allotment = TrackAllotment(both_directions=len(traffic) > 1)
    for station in stated:
        _assign_at(station, sorted(stops_at[station.station], key=lambda stop: stop.start), allotment)
    return allotment


def _assign_at(station: StatedTracks, stops: list[_PlannedStop], allotment: TrackAllotment) -> None:
    counts = _counts(station, stops)
    while True:
        names = _names(station, counts, stops)
        chosen = list(_allot(station, names, stops))
        if len(chosen) == len(stops):
            break
        stuck = stops[len(chosen)].direction
        if station.own[stuck] is None:
            counts[stuck] += 1
        else:
            assert station.up_may_share, "the trains were timed to fit the tracks that each direction may use"
            allotment.contested.append(station)
            return
    for stop, track in zip(stops, chosen, strict=True):
        stop.train.tracks[stop.call] = track
        if stop.published not in (None, track):
            allotment.changed.append(f"{stop.train.name} at {station.station} from {stop.published} to {track}")
    allotment.tracks[station.station] = _tracks(station, names)
    guessed = [counts[direction] + counts["both"] for direction, own in station.own.items() if own is None]
    if guessed:
        allotment.guessed[station.station] = max(guessed)


def _published(stops: list[_PlannedStop], owner: Owner) -> list[str]:
    """The published tracks of a direction, or those that both have, in the order of their first use."""
    if owner == "both":
        up = _published(stops, "up")
        return [name for name in _published(stops, "down") if name in up]
    return list(dict.fromkeys(stop.published for stop in stops if stop.direction == owner and stop.published))


def _counts(station: StatedTracks, stops: list[_PlannedStop]) -> dict[Owner, int]:
    """As stated, or else as many as the plan and the published tracks need."""
    shared = station.shared
    if shared is None and set(station.own.values()) == {None}:
        shared = len(_published(stops, "both"))
    counts: dict[Owner, int] = {"both": shared or 0}
    for direction, own in station.own.items():
        if own is None:
            at_once = _most_at_once([stop for stop in stops if stop.direction == direction])
            usable = max(at_once, _USUAL_TRACKS, len(_published(stops, direction))) + station.reserves
            own = max(usable - counts["both"], 1)
        counts[direction] = own
    return counts


def _most_at_once(stops: list[_PlannedStop]) -> int:
    changes = [(stop.start, 1) for stop in stops] + [(stop.end, -1) for stop in stops]
    standing = 0
    most = 0
    for _, change in sorted(changes):
        standing += change
        most = max(most, standing)
    return most


def _names(station: StatedTracks, counts: dict[Owner, int], stops: list[_PlannedStop]) -> dict[Owner, list[str]]:
    """The listed names. Failing those, the published ones, made up to each count with numbers."""
    if station.names:
        return station.names
    names: dict[Owner, list[str]] = {}
    taken: set[str] = set()
    for owner, size in counts.items():
        names[owner] = [name for name in _published(stops, owner) if name not in taken][:size]
        taken.update(names[owner])
    spare = dict.fromkeys(stop.published for stop in stops if stop.published and stop.published not in taken)
    names["both"] += list(spare)[: counts["both"] - len(names["both"])]
    taken.update(names["both"])
    numbers = (name for name in map(str, count(1)) if name not in taken)
    for owner in station.owners():
        names[owner] += islice(numbers, counts[owner] - len(names[owner]))
        names[owner].sort(key=lambda name: (len(name), name))
    return names


def _allot(station: StatedTracks, names: dict[Owner, list[str]], stops: list[_PlannedStop]) -> Iterator[str]:
    """In order of arrival: the published track if it is free, else the first that no train is about to want.

    It ends early at a stop for which no track is free.
    """
    free_at = {name: 0 for owned in names.values() for name in owned}
    for place, stop in enumerate(stops):
        usable = names[stop.direction]
        if station.may_share(stop.direction):
            usable = usable + names["both"]
        free = [name for name in usable if free_at[name] <= stop.start]
        if not free:
            return
        soon = stops[place + 1 : place + 1 + 4 * len(free_at)]
        wanted = {later.published for later in soon if later.start < stop.end}
        track = min(free, key=lambda name: (name != stop.published, name in wanted))
        free_at[track] = stop.end
        yield track


def _tracks(station: StatedTracks, names: dict[Owner, list[str]]) -> tuple[Track, ...]:
    """Of the tracks that a direction can use, the reserves are the last: the shared ones before its own."""
    reserves = set()
    for direction in station.own:
        reserves.update((names[direction] + names["both"])[::-1][: station.reserves])
    tracks = []
    for owner in station.owners():
        for name in names[owner]:
            cost = _RESERVE_COST if name in reserves else _REGULAR_COST
            tracks.append(Track(name, cost, direction=owner))
    return tuple(tracks)
