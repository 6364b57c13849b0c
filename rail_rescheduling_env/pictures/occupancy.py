"""Which train stands on which track, and when."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..errors import InputError, unknown
from ..model.instance import Instance, Station, Train
from ..model.result import Result
from .canvas import paler
from .labels import Labels, Spot
from .layout import INK, MUTED, PLAN, Window, is_reserve, shortened, time_window, train_classes
from .style import (
    FULL_WIDTH,
    SMALL,
    add_legend,
    clock_axis,
    dress,
    literal,
    name_axis,
    new_axes,
    result_title,
    set_title,
)

Rows = dict[tuple[str, str], float]
STATION_GAP = 0.5  # rows
BAR = 0.36  # half of a bar's height, in rows


class _Stay(NamedTuple):
    row: float
    start: float
    end: float
    train: Train
    changed: bool = False
    moved: bool = False


def plot_track_occupancy(
    result: Result, *, ax: Axes | None = None, window: Window = "disturbed", stations: Sequence[str] | None = None
) -> Axes:
    """Draw a row for each track and a bar for each stop, with the plan's bar in outline where it differs.

    Parameters
    ----------
    result
        What `solve` or `load_result` returned.
    ax
        The axes to draw on. By default, those of a new figure.
    window
        `"disturbed"`, `"all"`, or the first and last minute to show.
    stations
        The names of the stations to show. By default, all that have tracks.

    Returns
    -------
    matplotlib.axes.Axes
    """
    shown, span = _chosen(result.instance, stations), time_window([result], window)
    rows: Rows = {}
    for n, station in enumerate(shown):
        for track in station.tracks:
            rows[station.name, track.name] = len(rows) + n * STATION_GAP
    depth = max(rows.values(), default=0) + 1
    height = min(max(2.0, 0.95 + 0.165 * depth), 9.5)
    ax = ax or new_axes(FULL_WIDTH, height)
    dress(ax)
    clock_axis(ax, span)
    ax.set_ylim(depth - 0.5 + STATION_GAP / 2, -0.5 - STATION_GAP / 2)
    size = min(SMALL, 72 * (height - 0.95) / depth)
    closed = _draw_rows(ax, result.instance, shown, rows, size)
    legend = _draw_stays(ax, result, rows, size)
    if closed:
        legend.append((Patch(facecolor="none", edgecolor=PLAN, hatch="/////", linewidth=0), "Closed"))
    set_title(ax, result_title(result))
    add_legend(ax, legend, drop=17)
    return ax


def _chosen(instance: Instance, names: Sequence[str] | None) -> list[Station]:
    if names is None:
        return [station for station in instance.stations if station.tracks]
    wanted, known = [names] if isinstance(names, str) else list(names), {s.name: s for s in instance.stations}
    for name in wanted:
        if name not in known:
            raise unknown("station", name, known)
        if not known[name].tracks:
            raise InputError(f"station {name!r} has no tracks to show")
    return [station for station in instance.stations if station.name in wanted]


def _draw_rows(ax: Axes, instance: Instance, stations: list[Station], rows: Rows, size: float) -> bool:
    """Stations are named on the left and tracks on the right. Returns whether any track is closed."""
    middles, closed = [], False
    for n, station in enumerate(stations):
        top, bottom = (rows[station.name, station.tracks[end].name] for end in (0, -1))
        middles.append((top + bottom) / 2)
        if n % 2 == 0:
            edge = 0.5 + STATION_GAP / 2
            ax.axhspan(top - edge, bottom + edge, color="#F3F5F7", linewidth=0, zorder=0)
        usable = instance.open_tracks(station)
        for track in station.tracks:
            row = rows[station.name, track.name]
            if track.name not in usable:
                ax.axhspan(row - BAR, row + BAR, facecolor="none", edgecolor=PLAN, hatch="/////", linewidth=0)
                closed = True
            name = shortened(track.name, 12) + (" reserve" if is_reserve(station, track) else "")
            if size >= 4:
                place: Any = {"xycoords": ax.get_yaxis_transform(), "xytext": (3, 0), "textcoords": "offset points"}
                ax.annotate(name, (1, row), va="center", fontsize=size, color=MUTED, **place, **literal(name))
    ax.hlines(list(rows.values()), 0, 1, transform=ax.get_yaxis_transform(), color="#D3D7DC", linewidth=0.4, zorder=1)
    name_axis(ax, middles, [station.name for station in stations])
    return closed


def _stays(result: Result, rows: Rows, window: tuple[float, float]) -> tuple[list[_Stay], list[_Stay]]:
    """The actual stops, and the planned ones that differ from them."""
    shortest = (window[1] - window[0]) / 350  # A stop with no dwell must still be seen.
    actual: list[_Stay] = []
    plan: list[_Stay] = []
    for train, planned, call in result.calls():
        changed = planned[:4] != call[:4]
        for stays, stop in ((actual, call), (plan, planned)) if changed else ((actual, call),):
            row = rows.get((stop.station, stop.track or ""))
            if row is not None and stop.arrival <= window[1] and stop.departure >= window[0]:
                end = max(stop.departure, stop.arrival + shortest)
                stays.append(_Stay(row, stop.arrival, end, train, changed, call.track != planned.track))
    return sorted(actual, key=lambda stay: stay[:3]), plan


def _draw_stays(ax: Axes, result: Result, rows: Rows, size: float) -> list[tuple[Artist, str]]:
    classes, (actual, plan) = train_classes(result.instance), _stays(result, rows, ax.get_xlim())

    def draw(stays: list[_Stay], name: str, **look: object) -> None:
        boxes = [
            [(x, s.row + dy) for x, dy in ((s.start, -BAR), (s.end, -BAR), (s.end, BAR), (s.start, BAR))] for s in stays
        ]
        ax.add_collection(PolyCollection(boxes, gid=name, **look), autolim=False)  # type: ignore[arg-type]

    draw(plan, "plan", facecolors="white", edgecolors=PLAN, linewidths=0.5, zorder=2)
    faded = 0.4 if any(stay.changed for stay in actual) else 1
    for name, changed, strength in (("as planned", False, faded), ("changed", True, 1)):
        stays = [stay for stay in actual if stay.changed == changed]
        colours = [paler(classes[stay.train.priority].colour, strength) for stay in stays]
        draw(stays, name, facecolors=colours, linewidths=0, zorder=3)
    shown = dict.fromkeys(classes[p] for p in sorted({stay.train.priority for stay in actual}, reverse=True))
    legend: list[tuple[Artist, str]] = [(Patch(color=kind.colour), kind.label) for kind in shown]
    if faded < 1:
        legend.append((Patch(color=paler(MUTED, faded)), "Pale: as planned"))
    if plan:
        legend.append((Patch(facecolor="white", edgecolor=PLAN, linewidth=0.6), "Plan"))
    if moved := [stay for stay in actual if stay.moved]:
        dot: Any = {"marker": "v", "linestyle": "", "color": INK, "markeredgewidth": 0}
        x, y = [(s.start + s.end) / 2 for s in moved], [s.row - 1.25 * BAR for s in moved]
        ax.plot(x, y, markersize=(0.62 if len(moved) < 60 else 0.35) * size, zorder=4, gid="moved", **dot)
        legend.append((Line2D([], [], markersize=4.5, **dot), "New track or stop"))
    if size >= 5:
        _name_stays(ax, actual, plan, size - 0.7, faded < 1)
    return legend


def _name_stays(ax: Axes, actual: list[_Stay], plan: list[_Stay], size: float, faded: bool) -> None:
    """A name stands in its bar, or else to the right of it if it is clear of every other."""
    labels, (first, last) = Labels(ax), ax.get_xlim()
    for stay in (*actual, *plan):
        labels.avoid((stay.start, stay.row), (stay.end, stay.row), 0.5)
    backing = {"boxstyle": "square,pad=0.03", "facecolor": "white", "linewidth": 0, "alpha": 0.6}
    for stay in sorted(actual, key=lambda stay: not stay.changed):
        pale, start, end = faded and not stay.changed, max(stay.start, first), min(stay.end, last)
        if len(actual) <= (250 if pale else 1000) or end - start > (last - first) / 50:
            inside = Spot(((start + end) / 2, stay.row), clearance=end - start, ink=INK if pale else "white")
            spots = [inside, Spot((end, stay.row), (1, 0), gap=0.7)]
            labels.add(shortened(stay.train.name, 12), spots, fontsize=size, color=MUTED if pale else INK, bbox=backing)
