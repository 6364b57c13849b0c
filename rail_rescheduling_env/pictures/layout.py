"""What every picture shares: where stations stand, the colour of each class, and the part of the day shown."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from statistics import median
from typing import Literal, NamedTuple

from ..errors import InputError
from ..model.checker import check
from ..model.clock import format_time
from ..model.instance import Instance, Station, Track
from ..model.result import Result

Window = tuple[float, float] | Literal["disturbed", "all"]
Results = Result | Iterable[Result] | Mapping[str, Result]

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
INK, MUTED, PLAN, GRID, HOLD = "#1A1D21", "#5C6570", "#8D949C", "#E1E4E8", "#F5D94A"

SHORTEST_SECTION = 0.5  # of the average section, so that two stations' names fit one above the other
LONGEST_NAME = 28


class TrainClass(NamedTuple):
    label: str
    colour: str


def station_positions(instance: Instance) -> list[float]:
    """From 0 to 1 along the line: by `km` if every station has one and they run one way, else by running time."""
    known = [station.km for station in instance.stations if station.km is not None]
    gaps = [b - a for a, b in pairwise(known)]
    if len(known) < len(instance.stations) or not (all(gap > 0 for gap in gaps) or all(gap < 0 for gap in gaps)):
        gaps = _running_times(instance)
    total = abs(sum(gaps))
    positions = [0.0]
    for gap in gaps:
        positions.append(positions[-1] + max(abs(gap), SHORTEST_SECTION * total / len(gaps)))
    return [position / (positions[-1] or 1) for position in positions]


def _running_times(instance: Instance) -> list[float]:
    runs: dict[str, list[int]] = {station.name: [] for station in instance.stations[:-1]}
    for train in instance.trains:
        for call in train.calls[:-1]:
            runs[call.station].append(call.min_run or 1)
    return [median(minutes) if minutes else 1 for minutes in runs.values()]


def train_classes(instance: Instance) -> dict[int, TrainClass]:
    """The class of each priority, highest first. With more priorities than colours, neighbours share a class."""
    priorities = sorted({train.priority for train in instance.trains}, reverse=True)
    count, classes = min(len(priorities), len(SERIES)), {}
    for n in range(count):
        members = priorities[n * len(priorities) // count : (n + 1) * len(priorities) // count]
        label = f"Priority {members[0]}" if len(members) == 1 else f"Priority {members[-1]}–{members[0]}"
        classes.update(dict.fromkeys(members, TrainClass(label, SERIES[n])))
    return classes


def is_reserve(station: Station, track: Track) -> bool:
    return track.cost >= 10 * max(1, min(other.cost for other in station.tracks))


def time_window(results: Sequence[Result], window: Window) -> tuple[float, float]:
    """The first and last minute to show. An undisturbed day is shown whole."""
    calls = [(planned, call) for result in results for _, planned, call in result.calls()]
    changed = [(planned, call) for planned, call in calls if planned[:4] != call[:4]]
    # A closure changes tracks all day long, so new tracks count only where no time has changed.
    changed = [(planned, call) for planned, call in changed if planned[:3] != call[:3]] or changed
    day_start, day_end = min(planned.arrival for planned, _ in calls), max(call.departure for _, call in calls)
    if not (isinstance(window, str) and window in ("disturbed", "all")):
        given = _given_window(window)
        if given[1] < day_start or given[0] > day_end:
            asked, running = ("-".join(format_time(int(m)) for m in ends) for ends in (given, (day_start, day_end)))
            raise InputError(f"no train runs in the window {asked}; they run {running}")
        return given
    edge = max(3, (day_end - day_start) // 60)
    day = max(0, day_start - edge), day_end + edge
    if window == "all" or not changed:
        return day
    first, last = min(planned.arrival for planned, _ in changed), max(call.departure for _, call in changed)
    margin = max(10, (last - first) // 12, (60 - last + first) // 2)
    return max(day[0], first - margin), min(day[1], last + margin)


def _given_window(window: object) -> tuple[float, float]:
    if isinstance(window, tuple | list) and len(window) == 2 and all(isinstance(end, Real) for end in window):
        first, last = map(float, window)
        if 0 <= first < last < 1e7:
            return first, last
    raise InputError(f"the window must be 'disturbed', 'all' or (first minute, later minute), not {window!r}")


def clock_step(minutes: float, most_ticks: float) -> int:
    """The shortest round step that puts at most `most_ticks` on a time axis."""
    steps = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)
    ticks = max(most_ticks, 1)
    return next((step for step in steps if minutes / step <= ticks), 1440 * int(minutes / ticks / 1440 + 1))


def spaced(positions: Sequence[float], room: float) -> list[int]:
    """The indices of the rising `positions` to label, so that labels are `room` apart. Both ends are kept."""
    kept: list[int] = []
    for n, position in enumerate(positions):
        clear_of_end = n in (0, len(positions) - 1) or positions[-1] - position >= room
        if clear_of_end and (not kept or position - positions[kept[-1]] >= room):
            kept.append(n)
    return kept


def labelled(results: Results) -> dict[str, Result]:
    """Results by label. Without labels of their own they take their agents' names, numbered where they repeat."""
    if isinstance(results, Mapping):
        named = {str(label): result for label, result in results.items()}
    else:
        listed = list(results) if isinstance(results, Iterable) else [results]
        named = dict(zip(distinct([getattr(result, "agent", "") for result in listed]), listed, strict=True))
    if not named or not all(isinstance(result, Result) for result in named.values()):
        raise InputError("expected a Result, a list of them, or a dict of them by label")
    return named


def distinct(names: Sequence[str]) -> list[str]:
    labels: list[str] = []
    for name in names:
        label, number = name, 1
        while label in labels:
            number += 1
            label = f"{name} ({number})"
        labels.append(label)
    return labels


def one_scenario(results: Results) -> dict[str, Result]:
    """As `labelled`, for results that are to be shown side by side."""
    named = labelled(results)
    scenarios = {
        label: (i.rules, i.stations, i.trains, set(i.delays), set(i.closed))
        for label, i in ((label, result.instance) for label, result in named.items())
    }
    first = next(iter(named))
    for label, scenario in scenarios.items():
        if scenario != scenarios[first]:
            raise InputError(f"{label} and {first} cannot be compared: their lines, delays or closures differ")
    return named


def require_valid(named: Mapping[str, Result]) -> None:
    """A still figure can show a schedule that breaks the rules, but it cannot be played."""
    for label, result in named.items():
        if broken := check(result.instance, result.schedule):
            raise InputError(f"the schedule of {label} breaks the rules, so it cannot be played: {broken[0]}")


def shortened(name: str, longest: int = LONGEST_NAME) -> str:
    """A name on one line, cut in the middle if it would crowd out the picture."""
    text = "".join(character if character.isprintable() else " " for character in name)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[longest // 2 + 1 - longest :]}"
