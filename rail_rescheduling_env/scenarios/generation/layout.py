"""What a generated line has before any train runs: its rules, sections, stations and tracks."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

from ...model.records import Direction, Rules, Station, Track
from .settings import LineSettings, draw_mostly_small, draw_number, draw_whole, ends, overtaking_rules

REGULAR_COST = 1
RESERVE_COST = 100


class LineLayout(NamedTuple):
    """The line as the trains of one direction see it. Each list is in their running order."""

    direction: Direction
    rules: Rules
    stations: list[Station]
    sizes: list[float]  # of the stations: every train stops at one of size 1, and only the slowest at one of size 0
    sections: list[float]  # the minutes that the slowest class takes for each

    def seen_going_up(self) -> LineLayout:
        return LineLayout(
            direction="up",
            rules=self.rules,
            stations=self.stations[::-1],
            sizes=self.sizes[::-1],
            sections=self.sections[::-1],
        )


def draw_layout(settings: LineSettings, rng: Random, later_rng: Random) -> LineLayout:
    rules = _draw_rules(settings, rng)
    sections = _draw_sections(settings, rng)
    sizes_on_the_way = [rng.random() for _ in sections[1:]]
    sizes = [1.0, *sizes_on_the_way, 1.0]
    stations = _draw_stations(settings, rng, sections, sizes)
    if settings.two_way:
        sharing_chance = draw_number(later_rng, settings.shared_tracks)
        stations = [_for_both_directions(station, shares=later_rng.random() < sharing_chance) for station in stations]
        rules = rules._replace(opposing_headway=draw_whole(later_rng, settings.headway))
    return LineLayout(direction="down", rules=rules, stations=stations, sizes=sizes, sections=sections)


def _draw_rules(settings: LineSettings, rng: Random) -> Rules:
    least, most = ends(settings.headway)
    headway = draw_whole(rng, settings.headway)
    supplements = [draw_whole(rng, settings.supplement) for _ in range(2)]
    return Rules(
        arrival_headway=headway,
        departure_headway=max(least, headway - rng.randint(0, 1)),
        following_headway=min(most, headway + rng.randint(0, 1)),
        start_supplement=max(supplements),
        stop_supplement=min(supplements),
        overtaking=rng.choice(overtaking_rules(settings)),
        track_clearance=draw_whole(rng, settings.track_clearance),
    )


def _draw_sections(settings: LineSettings, rng: Random) -> list[float]:
    """The sections of one line scatter round a length that is typical of it."""
    least, most = ends(settings.section_minutes)
    typical = least * (most / least) ** rng.uniform(0.1, 0.9)
    count = draw_mostly_small(rng, settings.stations) - 1
    scattered = [typical * rng.lognormvariate(0, 0.45) for _ in range(count)]
    return [min(most, max(least, minutes)) for minutes in scattered]


def _draw_stations(settings: LineSettings, rng: Random, sections: list[float], sizes: list[float]) -> list[Station]:
    least, most = ends(settings.tracks)
    two_if_allowed = min(most, max(least, 2))
    most_on_this_line = rng.randint(two_if_allowed, most)
    km_a_minute = rng.uniform(1.2, 3.5)
    reserve_chance = rng.choice([0, 0.5, 0.9])
    stations = []
    for number, size in enumerate(sizes):
        count = _draw_track_count(rng, size, least, most_on_this_line)
        tracks = _draw_tracks(rng, count, reserve_chance)
        km = round(km_a_minute * sum(sections[:number]), 1)
        stations.append(Station(name=f"S{number + 1}", tracks=tracks, km=km))
    return stations


def _draw_track_count(rng: Random, size: float, least: int, most: int) -> int:
    """Most stations have two tracks. Large ones have more, and a quarter of the small ones have one."""
    count = round(2 + (most - 2) * size**2 * rng.uniform(0.5, 1))
    if size < 0.6:
        has_one_track = rng.random() < 0.25
        if has_one_track:
            count = 1
    return min(most, max(least, count))


def _draw_tracks(rng: Random, count: int, reserve_chance: float) -> tuple[Track, ...]:
    """Where a station has reserve tracks, they are about the last third."""
    if count <= 2:
        reserve_chance *= 0.3
    has_reserves = rng.random() < reserve_chance
    reserves = (count + 1) // 3 if has_reserves else 0
    costs = [REGULAR_COST] * (count - reserves) + [RESERVE_COST] * reserves
    return tuple(Track(name=str(number), cost=cost) for number, cost in enumerate(costs, 1))


def _for_both_directions(station: Station, *, shares: bool) -> Station:
    """Give the up direction as many tracks as the down. If the station `shares`, the last is one track for both."""
    down = list(station.tracks)
    shared = []
    if shares and len(down) > 1:  # Each direction must keep a track of its own.
        shared.append(down.pop()._replace(direction="both"))
    up = [track._replace(name=f"U{track.name}", direction="up") for track in down]
    return station._replace(tracks=(*down, *shared, *up))
