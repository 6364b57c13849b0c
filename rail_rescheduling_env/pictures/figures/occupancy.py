"""Which train stands on which track, and when."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...model.instance import Instance
from ...model.result import Result
from ..content.journeys import NO_TRACK, Journey, actual_journeys, planned_journeys
from ..content.marks import turnarounds
from ..content.names import shortened
from ..content.palette import INK, MUTED, PLAN, ink_on, legend_classes, paler, train_classes
from ..content.window import Span, Window, time_window
from .labels import ABOVE, BELOW, LEFT, RIGHT, Labels, Point, Spot
from .legends import UNDER_TICKS, LegendEntry, add_legend
from .occupancy_rows import HALF_BAR, OccupancyRows, draw_disruptions, draw_tracks, occupancy_rows
from .style import FULL_WIDTH, SMALL, dress, new_axes, set_result_title
from .ticks import clock_axis

# Inches
ROW_HEIGHT = 0.2
MARGINS = 1.1  # for the title, the times and the legend
TALLEST = 24

PALE = 0.4  # the strength of the colour of a stop that is as planned, if any other is not
MOST_NAMES = 1200  # With more bars than this, only those that changed are named.


class _Stay(NamedTuple):
    """A train's stop on a track."""

    row: float
    start: float
    end: float
    train: int
    is_changed: bool  # in time or track
    is_moved: bool  # to another track than the plan's, or added

    @property
    def flag(self) -> Point:
        """Where the mark of a moved stop stands."""
        return self.start, self.row - 1.2 * HALF_BAR

    def corners(self) -> list[Point]:
        top = self.row - HALF_BAR
        bottom = self.row + HALF_BAR
        return [(self.start, top), (self.end, top), (self.end, bottom), (self.start, bottom)]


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
    instance = result.instance
    span = time_window([result], window)
    rows = occupancy_rows(instance, stations, span)
    height = min(max(2.0, MARGINS + ROW_HEIGHT * rows.height), TALLEST)
    size = min(SMALL, 72 * (height - MARGINS) / rows.height)  # of the text
    ax = ax or new_axes(FULL_WIDTH, height)
    dress(ax)
    clock_axis(ax, span)

    labels = Labels(ax)
    plan = planned_journeys(instance)
    actual = actual_journeys(result)
    stays = _stays(actual, plan, rows, span)
    given_up = [stay for stay in _stays(plan, actual, rows, span) if stay.is_changed]
    colours = _colours(instance, stays)

    legend = _draw_stays(ax, instance, stays, colours)
    legend += _draw_plan(ax, given_up)
    legend += _mark_moved(ax, stays, size)
    legend += _draw_turnarounds(ax, result, rows)
    legend += draw_tracks(ax, instance, rows, size)
    draw_disruptions(ax, instance, rows, labels, size)
    _name_stays(labels, instance, stays, colours, span, size - 1)
    set_result_title(ax, result)
    add_legend(ax, legend, drop=UNDER_TICKS)
    return ax


def _stays(journeys: list[Journey], compared_with: list[Journey], rows: OccupancyRows, window: Span) -> list[_Stay]:
    first, last = window
    shortest = (last - first) / 350  # A stop with no dwell must still be seen.
    stays = []
    for train, (journey, other) in enumerate(zip(journeys, compared_with, strict=True)):
        for call, station in enumerate(journey.station):
            arrival = journey.arrival[call]
            departure = journey.departure[call]
            track = journey.track[call]
            if track == NO_TRACK or station not in rows.tracks or arrival > last or departure < first:
                continue
            is_moved = track != other.track[call]
            stay = _Stay(
                row=rows.tracks[station][track],
                start=arrival,
                end=max(departure, arrival + shortest),
                train=train,
                is_changed=is_moved or (arrival, departure) != (other.arrival[call], other.departure[call]),
                is_moved=is_moved,
            )
            stays.append(stay)
    return sorted(stays)


def _colours(instance: Instance, stays: list[_Stay]) -> dict[_Stay, str]:
    classes = train_classes(instance)
    any_changed = any(stay.is_changed for stay in stays)
    colours = {}
    for stay in stays:
        is_pale = any_changed and not stay.is_changed
        colours[stay] = paler(classes[stay.train].colour, PALE if is_pale else 1)
    return colours


def _draw_bars(ax: Axes, name: str, stays: list[_Stay], **look: Any) -> None:
    ax.add_collection(PolyCollection([stay.corners() for stay in stays], gid=name, **look), autolim=False)


def _draw_stays(ax: Axes, instance: Instance, stays: list[_Stay], colours: dict[_Stay, str]) -> list[LegendEntry]:
    changed = [stay for stay in stays if stay.is_changed]
    unchanged = [stay for stay in stays if not stay.is_changed]
    for name, group in (("as planned", unchanged), ("changed", changed)):
        _draw_bars(ax, name, group, facecolors=[colours[stay] for stay in group], linewidths=0, zorder=3)

    classes = train_classes(instance)
    shown = legend_classes(classes[stay.train] for stay in stays)
    legend = [(Patch(color=train_class.colour), train_class.label) for train_class in shown]
    if changed and unchanged:
        legend.append((Patch(color=paler(MUTED, PALE)), "Pale: as planned"))
    return legend


def _draw_plan(ax: Axes, given_up: list[_Stay]) -> list[LegendEntry]:
    if not given_up:
        return []
    _draw_bars(ax, "plan", given_up, facecolors="white", edgecolors=PLAN, linewidths=0.5, zorder=2)
    return [(Patch(facecolor="white", edgecolor=PLAN, linewidth=0.6), "Plan")]


def _mark_moved(ax: Axes, stays: list[_Stay], size: float) -> list[LegendEntry]:
    moved = [stay for stay in stays if stay.is_moved]
    if not moved:
        return []
    look: dict[str, Any] = {"marker": "v", "linestyle": "", "color": INK, "markeredgewidth": 0}
    minutes, heights = zip(*(stay.flag for stay in moved), strict=True)
    ax.plot(minutes, heights, markersize=0.5 * size, zorder=4, gid="moved", **look)
    return [(Line2D([], [], markersize=4.5, **look), "New track or stop")]


def _draw_turnarounds(ax: Axes, result: Result, rows: OccupancyRows) -> list[LegendEntry]:
    """A dotted line joins a train's last stop to the first of the train that is formed from it."""
    journeys = actual_journeys(result)
    first, last = ax.get_xlim()
    links = []
    for mark in turnarounds(result):
        from_track = journeys[mark.incoming].track[-1]
        to_track = journeys[mark.outgoing].track[0]
        is_in_view = mark.station in rows.tracks and mark.start < last and mark.end > first
        if is_in_view and NO_TRACK not in (from_track, to_track):
            track_rows = rows.tracks[mark.station]
            links.append([(mark.start, track_rows[from_track]), (mark.end, track_rows[to_track])])
    if not links:
        return []
    look: dict[str, Any] = {"color": MUTED, "linewidth": 0.6, "linestyle": (0, (1, 1.5))}
    ax.add_collection(LineCollection(links, gid="turnarounds", zorder=2.5, **look), autolim=False)
    return [(Line2D([], [], **look), "Turnaround")]


def _name_stays(
    labels: Labels, instance: Instance, stays: list[_Stay], colours: dict[_Stay, str], window: Span, size: float
) -> None:
    """A name stands in its bar, or else beside it where it is clear of every other. Changed stops choose first."""
    first, last = window
    for stay in stays:
        labels.avoid((stay.start, stay.row - 0.8 * HALF_BAR), (stay.end, stay.row + 0.8 * HALF_BAR), 0)
        if stay.is_moved:
            labels.avoid(stay.flag, stay.flag, 1.2)
    backing = {"boxstyle": "square,pad=0", "facecolor": "white", "linewidth": 0, "alpha": 0.6}
    for stay in sorted(stays, key=lambda stay: not stay.is_changed):
        if len(stays) > MOST_NAMES and not stay.is_changed:
            break
        start = max(stay.start, first)
        end = min(stay.end, last)
        middle = (start + end) / 2
        spots = [
            Spot((middle, stay.row), clearance=end - start, ink=ink_on(colours[stay])),
            Spot((end, stay.row), RIGHT, gap=0.3),
            Spot((middle, stay.row + HALF_BAR), BELOW, gap=-0.5),
            Spot((middle, stay.row - HALF_BAR), ABOVE, gap=-0.5),
            Spot((start, stay.row), LEFT, gap=0.3),
        ]
        name = shortened(instance.trains[stay.train].name, 12)
        labels.add(name, spots, fontsize=size, color=INK if stay.is_changed else MUTED, bbox=backing)
