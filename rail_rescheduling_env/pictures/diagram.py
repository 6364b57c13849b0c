"""The time-distance diagram."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..model.instance import Call, Train
from ..model.result import Result
from ..model.schedule import ScheduledCall
from .labels import Labels, Point, Spot
from .layout import GRID, HOLD, INK, PLAN, Window, shortened, station_positions, time_window, train_classes
from .marks import holds, overtakes, primary_delays
from .style import FULL_WIDTH, TEXT, add_legend, clock_axis, dress, name_axis, new_axes, result_title, set_title

Legend = list[tuple[Artist, str]]
FEW_DELAYS = 8  # Up to so many are labelled with their train's name.
FEW_LATE_TRAINS = 20  # Up to so many are all named, even where a name hides a little of a neighbour.


class _Path(NamedTuple):
    train: Train
    plan: list[Point]
    actual: list[Point]

    @property
    def late(self) -> bool:
        return self.plan != self.actual


def plot_diagram(result: Result, *, ax: Axes | None = None, window: Window = "disturbed") -> Axes:
    """Draw the time-distance diagram: plan against actual, with primary delays, holds and new overtakes.

    Parameters
    ----------
    result
        What `solve` or `load_result` returned.
    ax
        The axes to draw on. By default, those of a new figure.
    window
        `"disturbed"`, `"all"`, or the first and last minute to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    instance, (first, last) = result.instance, time_window([result], window)
    positions = station_positions(instance)
    size = TEXT if len(positions) < 30 else 6
    closest = min((b - a for a, b in pairwise(positions)), default=1)  # The height lets even these two be named.
    ax = ax or new_axes(FULL_WIDTH, min(max(3.9, 1.3 + 0.2 * len(positions), 0.95 + 1.3 * size / 72 / closest), 9.5))
    dress(ax)
    clock_axis(ax, (first, last))
    ax.set_ylim(1.05, -0.06)
    name_axis(ax, positions, [station.name for station in instance.stations], size=size)
    ax.hlines(positions, 0, 1, transform=ax.get_yaxis_transform(), color=GRID, linewidth=0.6, zorder=0.6)

    paths = [path for path in _paths(result, positions) if path.plan[0][0] < last and path.actual[-1][0] > first]
    busiest = max((sum(p.actual[0][0] <= t <= p.actual[-1][0] for p in paths) for t in (first, last)), default=0)
    scale = min(1.0, max(0.3, math.sqrt(36 / max(len(paths) - busiest / 2, 1))))  # Thinner lines for more trains.
    labels = Labels(ax)
    legend = _draw_trains(ax, result, paths, scale)
    legend += _draw_delays(ax, result, positions, labels, scale)
    legend += _draw_holds_and_overtakes(ax, result, positions, labels, scale)
    _name_trains(result, paths, labels, (first, last))
    set_title(ax, result_title(result))
    add_legend(ax, legend, drop=17)
    return ax


def _paths(result: Result, positions: list[float]) -> list[_Path]:
    place = {station.name: y for station, y in zip(result.instance.stations, positions, strict=True)}
    actual = {train.name: train.calls for train in result.schedule.trains}

    def points(calls: Sequence[Call | ScheduledCall]) -> list[Point]:
        return [(minute, place[call.station]) for call in calls for minute in (call.arrival, call.departure)]

    return [_Path(train, points(train.calls), points(actual[train.name])) for train in result.instance.trains]


def _draw_trains(ax: Axes, result: Result, paths: list[_Path], scale: float) -> Legend:
    classes = train_classes(result.instance)
    late, punctual = [path for path in paths if path.late], [path for path in paths if not path.late]
    dashed = {"linestyle": (0, (3.5, 2)), "color": PLAN, "linewidth": 0.7 * scale}
    ax.add_collection(LineCollection([path.plan for path in late], zorder=2, gid="plan", **dashed), autolim=False)
    for name, group, width, alpha in (("on time", punctual, 0.8, 0.55 if late else 1), ("late", late, 1.5, 1)):
        colours = [classes[path.train.priority].colour for path in group]
        lines = LineCollection([path.actual for path in group], colors=colours, linewidths=width * scale, alpha=alpha)
        lines.set(zorder=3, gid=name, joinstyle="round", capstyle="round")
        ax.add_collection(lines, autolim=False)
    shown = dict.fromkeys(classes[p] for p in sorted({path.train.priority for path in paths}, reverse=True))
    legend: Legend = [(Line2D([], [], color=kind.colour, linewidth=1.5), kind.label) for kind in shown]
    if late:
        legend.append((Line2D([], [], linestyle=(0, (3.5, 2)), color=PLAN, linewidth=0.8), "Plan"))
    return legend


def _draw_delays(ax: Axes, result: Result, positions: list[float], labels: Labels, scale: float) -> Legend:
    first, last = ax.get_xlim()
    delays = [d for d in primary_delays(result.instance) if d.start < last and d.start + d.minutes > first]
    delays.sort(key=lambda delay: -delay.minutes)
    for delay in delays:
        start, end, y = delay.start, delay.start + delay.minutes, positions[delay.station]
        ax.plot([start, end], [y, y], color=INK, linewidth=2.4 * scale**0.5, solid_capstyle="butt", zorder=5)
        ax.plot(start, y, color=INK, marker="D", markersize=4 * scale**0.5, markeredgewidth=0, zorder=5)
        middle = ((max(start, first) + min(end, last)) / 2, y)
        spots = [Spot(middle, (0, 1)), Spot(middle, (0, -1)), Spot((start, y), (-1, 0)), Spot((end, y), (1, 0))]
        spots += [Spot((start, y), (-1, 1)), Spot((start, y), (-1, -1))]
        whose = f"{shortened(result.instance.trains[delay.train].name, 12)}: " * (len(delays) <= FEW_DELAYS)
        labels.add(f"{whose}+{delay.minutes}", spots, color=INK, fontweight="bold", fontsize=7)
        labels.avoid((start, y), (end, y), 1.5)
    handle = Line2D([], [], color=INK, linewidth=2.4, solid_capstyle="butt")
    return [(handle, "Primary delay")] if delays else []


def _draw_holds_and_overtakes(ax: Axes, result: Result, positions: list[float], labels: Labels, scale: float) -> Legend:
    legend: Legend = []
    first, last = ax.get_xlim()
    if held := [hold for hold in holds(result) if hold.start < last and hold.end > first]:
        bars = [[(hold.start, positions[hold.station]), (hold.end, positions[hold.station])] for hold in held]
        band = LineCollection(bars, colors=HOLD, linewidths=6 * scale, capstyle="round", zorder=1.5, gid="holds")
        ax.add_collection(band, autolim=False)
        legend.append((Line2D([], [], color=HOLD, linewidth=5, solid_capstyle="round"), "Hold"))
    passing = {(o.minute, positions[o.station]) for o in overtakes(result) if not o.planned and first < o.minute < last}
    if passing:
        ring: Any = {"marker": "o", "linestyle": "", "markerfacecolor": "white", "markeredgecolor": INK}
        x, y = zip(*sorted(passing), strict=True)
        ax.plot(x, y, markersize=4 * scale, markeredgewidth=0.8 * scale, zorder=6, gid="overtakes", **ring)
        legend.append((Line2D([], [], markersize=4, markeredgewidth=0.8, **ring), "New overtake"))
        for place in passing:
            labels.avoid(place, place, 2.4 * scale)
    return legend


def _name_trains(result: Result, paths: list[_Path], labels: Labels, window: tuple[float, float]) -> None:
    """On the train's own line, in the first section with room. Delayed trains choose first, then late ones."""
    classes, delayed = train_classes(result.instance), {delay.train for delay in result.instance.delays}
    crossings: dict[float, list[float]] = {}
    spots = {path.train.name: _spots(path, window) for path in paths}
    for spot in (spot for own in spots.values() for spot in own):
        crossings.setdefault(spot.at[1], []).append(spot.at[0])
    for minutes in crossings.values():
        minutes.sort()

    def cleared(spot: Spot) -> Spot:
        minutes = crossings[spot.at[1]]
        n = bisect_left(minutes, spot.at[0])
        others = minutes[max(n - 1, 0) : n] + minutes[n + 1 : n + 2]
        return spot._replace(clearance=min((abs(minute - spot.at[0]) for minute in others), default=math.inf))

    few = sum(path.late for path in paths) <= FEW_LATE_TRAINS
    for path in sorted(paths, key=lambda path: (path.train.name not in delayed, not path.late)):
        name, colour = path.train.name, classes[path.train.priority].colour
        if len(paths) <= 60 or path.late or len(delayed) == 0:
            insist = name in delayed or (few and path.late)
            labels.add(shortened(name, 12), [cleared(spot) for spot in spots[name]], insist=insist, color=colour)


def _spots(path: _Path, window: tuple[float, float]) -> list[Spot]:
    runs = [(a, b) for a, b in pairwise(path.actual) if a[1] != b[1] and a[0] < window[1] and b[0] > window[0]]
    runs.sort(key=lambda run: run[1][1] - run[0][1] < 0.06)  # A label in a short section would cover its stations.
    return [
        Spot((a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])), towards=b)
        for a, b in runs
        for share in ((0.5, 0.25, 0.75) if b[1] - a[1] > 0.12 else (0.5,))
    ]
