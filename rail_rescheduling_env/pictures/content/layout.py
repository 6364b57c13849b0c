"""Where things stand in a picture: stations along the line, tracks across it, and labels along an axis."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import fmean, median
from typing import NamedTuple

from ...model.instance import Direction, Instance, Station, Track

SHORTEST_SECTION = 0.5  # of the average section, so that two stations' names fit one above the other
HEADINGS = {"down": 1, "up": -1}  # whether a train's stations count up or down
OPPOSITE: dict[Direction, Direction] = {"down": "up", "up": "down"}
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)


class LineLanes(NamedTuple):
    """The rows of a line seen from above, counted from the top.

    First come the up tracks and the up main line, then the shared tracks, then the down main line and its tracks.
    """

    rows: int
    main: dict[Direction, int]  # A one-way line has only "down".
    tracks: list[list[int]]  # by station, then by track


def is_reserve(station: Station, track: Track) -> bool:
    """Whether a track costs so much more than its neighbours that it is drawn as a reserve."""
    cheapest = min(other.cost for other in station.tracks)
    return track.cost >= 10 * max(1, cheapest)


def station_numbers(instance: Instance) -> dict[str, int]:
    return {station.name: number for number, station in enumerate(instance.stations)}


def train_numbers(instance: Instance) -> dict[str, int]:
    return {train.name: number for number, train in enumerate(instance.trains)}


def station_positions(instance: Instance) -> list[float]:
    """From 0 to 1 along the line: by `km` if every station has one and they run one way, else by running time."""
    lengths = _distances(instance) or _running_times(instance)
    positions = [0.0]
    for length in lengths:
        shortest = SHORTEST_SECTION * sum(lengths) / len(lengths)
        positions.append(positions[-1] + max(length, shortest))
    whole = positions[-1] or 1
    return [position / whole for position in positions]


def _distances(instance: Instance) -> list[float] | None:
    kilometres = [station.km for station in instance.stations if station.km is not None]
    if len(kilometres) < len(instance.stations):
        return None
    steps = [after - before for before, after in pairwise(kilometres)]
    if all(step > 0 for step in steps) or all(step < 0 for step in steps):
        return [abs(step) for step in steps]
    return None


def _running_times(instance: Instance) -> list[float]:
    numbers = station_numbers(instance)
    by_section: list[list[int]] = [[] for _ in instance.stations[1:]]
    for train in instance.trains:
        for call, following in pairwise(train.calls):
            section = min(numbers[call.station], numbers[following.station])
            by_section[section].append(call.min_run or 1)
    return [median(minutes or [1]) for minutes in by_section]


def lanes_of(instance: Instance) -> LineLanes:
    def most(direction: str) -> int:
        return max(sum(track.direction == direction for track in station.tracks) for station in instance.stations)

    main: dict[Direction, int] = {"down": 0}
    if instance.has_up_trains or most("up") or most("both"):
        main = {"up": most("up"), "down": most("up") + most("both") + 1}

    tracks = []
    for station in instance.stations:
        # Each kind of track is laid from a main line outwards.
        last_row = {"up": most("up"), "both": most("up"), "down": main["down"]}
        rows = []
        for track in station.tracks:
            last_row[track.direction] += -1 if track.direction == "up" else 1
            rows.append(last_row[track.direction])
        tracks.append(rows)
    return LineLanes(rows=main["down"] + most("down") + 1, main=main, tracks=tracks)


def panel_columns(runs: int) -> int:
    """How many runs stand side by side in a video or on a page. Four make a square."""
    return 2 if runs == 4 else min(runs, 3)


def _clock_step(minutes: float, most_ticks: float) -> int:
    """The shortest round step that puts at most `most_ticks` on a time axis."""
    least = minutes / max(most_ticks, 1)
    for step in CLOCK_STEPS:
        if step >= least:
            return step
    return 1440 * int(least / 1440 + 1)


def clock_ticks(first: float, last: float, most_ticks: float) -> range:
    """The round minutes to mark on a time axis."""
    step = _clock_step(last - first, most_ticks)
    return range(math.ceil(max(first, 0) / step) * step, int(last) + 1, step)


def spaced(positions: Sequence[float], room: float) -> list[int]:
    """The indices of the rising `positions` to label, so that labels are `room` apart. Both ends are kept."""
    kept: list[int] = []
    for number, position in enumerate(positions):
        is_end = number in (0, len(positions) - 1)
        clear_of_end = is_end or positions[-1] - position >= room
        clear_of_previous = not kept or position - positions[kept[-1]] >= room
        if clear_of_end and clear_of_previous:
            kept.append(number)
    return kept


def spread(centres: Sequence[float], lengths: Sequence[float]) -> list[float]:
    """New centres for things that stand in rising order along a line, as near the old as can be with no overlap."""
    # Take out the room that each thing's predecessors need. What is left need only never fall.
    offsets = [taken - length / 2 for taken, length in zip(accumulate(lengths), lengths, strict=True)]
    bunches: list[list[float]] = []  # of things that touch, and so move together
    for centre, offset in zip(centres, offsets, strict=True):
        bunch = [centre - offset]
        while bunches and fmean(bunches[-1]) > fmean(bunch):
            bunch = bunches.pop() + bunch
        bunches.append(bunch)
    shifts = [fmean(bunch) for bunch in bunches for _ in bunch]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
