"""Each station's tracks, and a track for every stop."""

from itertools import count

from ...errors import InputError
from ...model.instance import Track
from ..readers.tables.stations_table import numbered_tracks
from ..report import Report
from ..timetable import Timetable
from .trains.line_trains import Course

_USUAL_TRACKS = 2
_RESERVE_COST = 100
_JUNCTIONS = ("线路所", "線路所", "岔")


def stated_tracks(
    line: list[str], courses: list[Course], timetable: Timetable, default: int | None
) -> list[int | None]:
    """How many tracks each station has, where that is known. A junction at which no train stops has none."""
    stopping = {c.first + call: c.name for c in courses for call, stops in enumerate(c.stops) if stops}
    counts = []
    for place, station in enumerate(line):
        tracks = timetable.facts(station).tracks
        junction = station.endswith(_JUNCTIONS) and place not in stopping
        counts.append(len(tracks) if tracks is not None else 0 if junction else default)
        if counts[-1] == 0 and place in stopping:
            raise InputError(f"{station!r} is given no track, but train {stopping[place]!r} stops there")
    return counts


def assign_tracks(
    line: list[str],
    courses: list[Course],
    timetable: Timetable,
    counts: list[int | None],
    clearance: int,
    report: Report,
) -> list[tuple[Track, ...]]:
    """Set each course's `tracks`, and return those of the stations."""
    stations, changed, guessed = [], [], {}
    for place, (station, number) in enumerate(zip(line, counts, strict=True)):
        calls = [(c, place - c.first) for c in courses if 0 <= place - c.first < len(c.stops)]
        stops = sorted(((c, call) for c, call in calls if c.stands(call)), key=lambda s: s[0].times[2 * s[1]])
        spans = [(c.times[2 * call], c.times[2 * call + 1] + clearance) for c, call in stops]
        wishes = [course.tracks[call] for course, call in stops]
        facts = timetable.facts(station)
        size = max(_most_at_once(spans), _USUAL_TRACKS, len(set(wishes) - {None})) if number is None else number
        size += facts.reserve_tracks * (number is None)
        names = _names(facts.tracks, wishes, size)
        for course, call in calls:
            course.tracks[call] = None
        for (course, call), wish, track in zip(stops, wishes, _allot(spans, wishes, names), strict=True):
            course.tracks[call] = track
            if wish not in (None, track):
                changed.append(f"{course.name} at {station} from {wish} to {track}")
        regular = size - facts.reserve_tracks
        stations.append(tuple(Track(name, 1 if n < regular else _RESERVE_COST) for n, name in enumerate(names)))
        if number is None:
            guessed[station] = size
    if guessed:
        more = ", ".join(f"{size} at {station}" for station, size in guessed.items() if size > _USUAL_TRACKS)
        report.assumed(f"{_USUAL_TRACKS} tracks a station{more and ', but '}{more} (--tracks, --stations)")
    report.assumed(
        "junctions with no track",
        (s for s, n in zip(line, counts, strict=True) if n == 0 and timetable.facts(s).tracks is None),
    )
    report.moved("stops whose published track is taken or absent", changed)
    return stations


def _most_at_once(spans: list[tuple[int, int]]) -> int:
    standing = most = 0
    for _, change in sorted([*((start, 1) for start, _ in spans), *((end, -1) for _, end in spans)]):
        standing += change
        most = max(most, standing)
    return most


def _names(stated: tuple[str, ...] | None, wishes: list[str | None], size: int) -> list[str]:
    """The stated names; else the published ones, made up to `size` with numbers."""
    if stated is not None and stated != numbered_tracks(size):
        return list(stated)
    names = list(dict.fromkeys(filter(None, wishes)))[:size]
    numbers = (name for name in map(str, count(1)) if name not in names)
    names += [next(numbers) for _ in range(size - len(names))]
    return sorted(names, key=lambda name: (len(name), name))


def _allot(spans: list[tuple[int, int]], wishes: list[str | None], names: list[str]) -> list[str]:
    """In order of arrival: the published track if it is free, else the first that no train is about to want."""
    free_at = dict.fromkeys(names, 0)
    tracks = []
    for place, ((start, end), wish) in enumerate(zip(spans, wishes, strict=True)):
        free = [name for name in names if free_at[name] <= start]
        soon = range(place + 1, min(place + 1 + 4 * len(names), len(spans)))
        wanted = {wishes[later] for later in soon if spans[later][0] < end}
        track = wish if wish is not None and wish in free else min(free, key=lambda name: name in wanted)
        free_at[track] = end
        tracks.append(track)
    return tracks
