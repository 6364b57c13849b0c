"""Stations that no train shows among the others. They lie on another line, or trains serve them in turns."""

import math
from typing import NamedTuple

from ...timetable import Timetable, crow_flies
from .precedence import Precedence
from .running_times import RunningTimes, are_different_lines

_MAX_DETOUR = 1.15  # A station is on the line if calling there lengthens its section by no more than this.


class CompletedLine(NamedTuple):
    stations: list[str]
    by_position: list[str]  # the stations that were placed by their coordinates
    by_time: list[str]


def with_skipped_stations(
    path: list[str], served: list[str], precedence: Precedence, times: RunningTimes, timetable: Timetable
) -> CompletedLine:
    """`served` holds the stations that may be added, and `times` the running times along `path`."""
    line = CompletedLine(list(path), [], [])
    aside = [station for station in served if station not in path]
    known = {*served, *path}
    unserved = [name for name, facts in timetable.stations.items() if facts.km is not None and name not in known]
    for station in aside + unserved:
        stations = line.stations
        earlier = [place for place, other in enumerate(stations) if precedence.before(other, station)]
        later = [place for place, other in enumerate(stations) if precedence.before(station, other)]
        sections = range(max(earlier, default=0), min(later, default=len(stations) - 1))
        detours = {place: _detour(timetable, stations[place], station, stations[place + 1]) for place in sections}
        measured = [(detour, place) for place, detour in detours.items() if detour is not None]
        has_km = timetable.facts(station).km is not None
        if not sections or (_takes_another_time(station, times) and not (measured and has_km)):
            continue
        if measured:
            detour, place = min(measured)
            if detour <= _MAX_DETOUR:
                stations.insert(place + 1, station)
                if not has_km:
                    line.by_position.append(station)
        elif station in aside and not _is_on_a_branch(station, aside, precedence):
            stations.insert(_place_by_time(station, stations, sections, timetable), station)
            line.by_time.append(station)
    return line


def _takes_another_time(station: str, times: RunningTimes) -> bool:
    """Whether most trains through the station take a time that the line does not."""
    legs = times.legs_away.get(station, [])
    differing = [leg for leg in legs if are_different_lines(leg.minutes, times.minutes_along(leg))]
    return 2 * len(differing) > len(legs)


def _is_on_a_branch(station: str, aside: list[str], precedence: Precedence) -> bool:
    """Whether a train runs between it and another station off the line."""
    return any(other in precedence.next[station] or station in precedence.next[other] for other in aside)


def _detour(timetable: Timetable, before: str, station: str, after: str) -> float | None:
    """By how many times a call at the station lengthens the section, if that is known."""
    start, middle, end = (timetable.facts(name) for name in (before, station, after))
    if start.km is not None and middle.km is not None and end.km is not None:
        if min(start.km, end.km) < middle.km < max(start.km, end.km):
            return 1
        return math.inf
    if start.position and middle.position and end.position:
        direct = max(crow_flies(start.position, end.position), 0.01)
        return (crow_flies(start.position, middle.position) + crow_flies(middle.position, end.position)) / direct
    return None


def _place_by_time(station: str, line: list[str], sections: range, timetable: Timetable) -> int:
    before = line[sections.start]
    after = line[sections.stop]
    own = _share_of_the_way(timetable, before, station, after)
    others = [_share_of_the_way(timetable, before, line[place], after) for place in sections[1:]]
    return sections.start + 1 + sum(share < own for share in others)


def _share_of_the_way(timetable: Timetable, before: str, station: str, after: str) -> float:
    """How far from `before` to `after` the station lies, by the times of a train that calls at all three."""
    wanted = (before, station, after)
    for train in timetable.trains:
        times = {call.station: call.last_time for call in train.calls if call.station in wanted}
        start, middle, end = map(times.get, wanted)
        if start is not None and middle is not None and end is not None and start != end:
            return (middle - start) / (end - start)
    return 0.5
