"""What is known of each station's tracks before the trains are timed."""

from dataclasses import dataclass, field
from typing import Literal

from ....errors import InputError
from ....model.instance import Direction
from ...report import ImportReport
from ...timetable import StationFacts, Timetable
from ..trains.line_train import DirectionTraffic

Owner = Literal["down", "up", "both"]
_JUNCTION_ENDINGS = ("线路所", "線路所", "岔")


@dataclass
class StatedTracks:
    station: str
    own: dict[Direction, int | None]  # for each direction that is imported; None if nobody says
    shared: int | None
    reserves: int
    names: dict[Owner, list[str]] = field(default_factory=dict)  # where a diagram lists them
    up_may_share: bool = True  # in the plan

    def owners(self) -> list[Owner]:
        return [*self.own, "both"]

    def may_share(self, direction: Direction) -> bool:
        return direction == "down" or self.up_may_share

    def capacity(self, direction: Direction) -> int | None:
        """How many trains of this direction may stand at once."""
        own = self.own[direction]
        # A direction with no track of its own cannot be planned to stop, even on a shared one.
        if not own or not self.may_share(direction):
            return own
        return own + (self.shared or 0)


def stated_tracks(
    line: list[str], traffic: list[DirectionTraffic], timetable: Timetable, default: int | None, report: ImportReport
) -> list[StatedTracks]:
    """`default` is the number for each direction, wherever no file gives one."""
    stopping = {direction.direction: _first_train_to_stop(direction) for direction in traffic}
    published = {direction.direction: _published_tracks(direction) for direction in traffic}
    stations = []
    junctions = []
    for station in line:
        facts = timetable.facts(station)
        tracks = _counted_tracks(station, facts, [direction.direction for direction in traffic])
        if facts.track_names is not None:
            stops = [direction for direction in stopping if station in stopping[direction]]
            used = {direction: published[direction].get(station, set()) for direction in published}
            tracks.names = _dealt_out(facts.track_names, used, stops)
            tracks.own = {direction: len(tracks.names[direction]) for direction in stopping}
            tracks.shared = len(tracks.names["both"])
        is_junction = station.endswith(_JUNCTION_ENDINGS) and not any(station in stops for stops in stopping.values())
        if is_junction and set(tracks.own.values()) == {None}:
            junctions.append(station)
            tracks.own = dict.fromkeys(stopping, 0)
        for direction, stops_of_direction in stopping.items():
            if tracks.own[direction] is None:
                tracks.own[direction] = default
            if tracks.own[direction] == 0 and station in stops_of_direction:
                raise _no_track(tracks, direction, stops_of_direction[station])
        stations.append(tracks)
    report.assumed("junctions with no track", junctions)
    _report_directions(line, traffic, timetable, report)
    return stations


def _first_train_to_stop(direction: DirectionTraffic) -> dict[str, str]:
    trains = reversed(direction.trains)
    return {train.station(call): train.name for train in trains for call in train.calls if train.stops[call]}


def _published_tracks(direction: DirectionTraffic) -> dict[str, set[str]]:
    used: dict[str, set[str]] = {}
    for train in direction.trains:
        for call, track in enumerate(train.tracks):
            if track is not None and train.stops[call]:
                used.setdefault(train.station(call), set()).add(track)
    return used


def _counted_tracks(station: str, facts: StationFacts, directions: list[Direction]) -> StatedTracks:
    own: dict[Direction, int | None] = {}
    for direction in directions:
        own[direction] = getattr(facts, f"{direction}_tracks")
        if own[direction] is None:
            own[direction] = facts.tracks
    shared = facts.shared_tracks
    if len(directions) == 1:  # With no other direction, the shared tracks are its own.
        if own["down"] is not None or shared:
            own["down"] = (own["down"] or 0) + (shared or 0)
        shared = 0
    return StatedTracks(station, own, shared, facts.reserve_tracks or 0)


def _dealt_out(
    names: tuple[str, ...], used: dict[Direction, set[str]], stopping: list[Direction]
) -> dict[Owner, list[str]]:
    """A diagram lists a station's tracks and not whose they are. One that a single direction uses is its own."""
    if len(used) == 1:
        return {"down": list(names), "both": []}
    dealt: dict[Owner, list[str]] = {"down": [], "up": [], "both": []}
    for name in names:
        users = [direction for direction in used if name in used[direction]]
        if len(users) == 1:
            dealt[users[0]].append(name)
        else:
            dealt["both"].append(name)
    for direction in stopping:
        # It needs one of its own. Best is one that no train is published to use.
        spare = sorted(dealt["both"], key=lambda name: name in used[direction])
        spare += [name for other in used if len(dealt[other]) > 1 for name in dealt[other]]
        if not dealt[direction] and spare:
            for owned in dealt.values():
                if spare[0] in owned:
                    owned.remove(spare[0])
            dealt[direction].append(spare[0])
    return dealt


def _no_track(tracks: StatedTracks, direction: Direction, train: str) -> InputError:
    if len(tracks.own) == 1:
        return InputError(f"{tracks.station!r} is given no track, but train {train!r} stops there")
    return InputError(
        f"{tracks.station!r} has no track for {direction} trains alone, but train {train!r} stops there; each "
        f"direction needs one wherever it stops, or the two could deadlock; give it {direction}_tracks in --stations"
    )


def _report_directions(
    line: list[str], traffic: list[DirectionTraffic], timetable: Timetable, report: ImportReport
) -> None:
    facts = [timetable.facts(station) for station in line]
    if any(station.down_tracks is not None or station.up_tracks is not None for station in facts):
        report.assumed(f"in the stations table, down is from {line[0]} to {line[-1]} (--from, --to)")
    listed = [station for station in line if timetable.facts(station).track_names]
    if len(traffic) == 1:
        report.assumed("this direction has all of a station's listed tracks to itself", listed)
    else:
        report.assumed("listed tracks are shared, but for one each and those that one direction uses", listed)
