"""What the diagram and the picture of differences share: their axes, the disturbances, and trains' names."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ...model.instance import DisruptionKind, Instance
from ..content.disturbances import DISRUPTION_NAMES, delay_label, delay_marks, disruption_label, disruption_marks
from ..content.journeys import Corner
from ..content.layout import station_positions
from ..content.names import shortened
from ..content.palette import DISRUPTION_COLOURS, DISRUPTION_STRENGTH, GRID, INK, legible
from ..content.window import Span
from .labels import ABOVE, BELOW, LEFT, RIGHT, Labels, Point, Spot
from .legends import LegendEntry
from .style import PAGE_HEIGHT, TEXT, dress
from .ticks import clock_axis, name_axis

# In lengths of the whole line
MARGIN = 0.06  # beyond the first and the last station
SHORT_SECTION = 0.06  # A train's name there would cover its stations.
LONG_SECTION = 0.12  # It has room for a name at three places.


class TrainName(NamedTuple):
    """A name that is to stand on a train's line."""

    train: int
    line: Sequence[Point]
    colour: str
    insist: bool  # whether it may hide a little of a neighbouring line
    bold: bool = False


def diagram_height(instance: Instance) -> float:
    """In inches. It lets even the two closest stations be named."""
    positions = station_positions(instance)
    closest = min((after - before for before, after in pairwise(positions)), default=1)
    for_the_closest = 0.95 + 1.3 * _station_name_size(instance) / 72 / closest
    height = max(3.9, 1.3 + 0.2 * len(positions), for_the_closest)
    if instance.has_up_trains:
        height += 0.7  # for the turnarounds and a longer legend
    return min(height, PAGE_HEIGHT)


def _station_name_size(instance: Instance) -> float:
    return TEXT if len(instance.stations) < 30 else 6


def disruption_look(kind: DisruptionKind) -> dict[str, Any]:
    colour = DISRUPTION_COLOURS[kind]
    return {"facecolor": (colour, DISRUPTION_STRENGTH), "edgecolor": colour, "linewidth": 0.7}


class TimeDistancePlot:
    """Axes with time across and the line from top to bottom."""

    def __init__(self, ax: Axes, instance: Instance, window: Span) -> None:
        self.ax = ax
        self.instance = instance
        self.first, self.last = window
        self.positions = station_positions(instance)
        self.labels = Labels(ax)
        self.legend: list[LegendEntry] = []
        self.scale = 1.0  # of the widths of lines

        dress(ax)
        clock_axis(ax, window)
        ax.set_ylim(1 + MARGIN, -MARGIN)
        names = [station.name for station in instance.stations]
        name_axis(ax, self.positions, names, size=_station_name_size(instance))
        ax.hlines(self.positions, 0, 1, transform=ax.get_yaxis_transform(), color=GRID, linewidth=0.6, zorder=0.6)

    def shows(self, start: float, end: float) -> bool:
        return start < self.last and end > self.first

    def points(self, corners: Iterable[Corner]) -> list[Point]:
        return [(minute, self.positions[station]) for minute, station in corners]

    def thin_lines_for(self, trains: int) -> None:
        self.scale = min(1.0, max(0.3, math.sqrt(32 / max(trains, 1))))

    def draw_lines(self, name: str, lines: Sequence[Sequence[Point]], width: float, **look: Any) -> None:
        """`name` becomes the id of the group in an SVG."""
        look = {"joinstyle": "round", "capstyle": "round", **look}
        collection = LineCollection(lines, linewidths=width * self.scale, gid=name, **look)
        self.ax.add_collection(collection, autolim=False)

    def add_key(self, label: str, **look: Any) -> None:
        """A line or a marker for the legend."""
        self.legend.append((Line2D([], [], **look), label))

    def draw_disruptions(self) -> None:
        """Each is a box over its section and its window."""
        shown = [mark for mark in disruption_marks(self.instance) if self.shows(mark.start, mark.end)]
        for mark in shown:
            top = self.positions[mark.section]
            bottom = self.positions[mark.section + 1]
            box = Rectangle((mark.start, top), mark.end - mark.start, bottom - top, **disruption_look(mark.kind))
            box.set(zorder=1, gid=mark.kind)
            self.ax.add_artist(box)
            spots = _spots_of_box(max(mark.start, self.first), min(mark.end, self.last), top, bottom)
            colour = DISRUPTION_COLOURS[mark.kind]
            self.labels.add(disruption_label(mark), spots, shy=True, color=colour, fontweight="bold")
        for kind in dict.fromkeys(mark.kind for mark in shown):
            self.legend.append((Patch(**disruption_look(kind)), DISRUPTION_NAMES[kind]))

    def draw_delays(self) -> None:
        """Each is a bar from the planned time of its event. The longest choose their labels' places first."""
        shown = [mark for mark in delay_marks(self.instance) if self.shows(mark.start, mark.end)]
        boldness = math.sqrt(self.scale)
        for mark in sorted(shown, key=lambda mark: mark.start - mark.end):
            y = self.positions[mark.station]
            start = (mark.start, y)
            end = (mark.end, y)
            self.ax.plot([mark.start, mark.end], [y, y], color=INK, lw=2.4 * boldness, solid_capstyle="butt", zorder=5)
            self.ax.plot(*start, color=INK, marker="D", markersize=4 * boldness, markeredgewidth=0, zorder=5)
            middle = ((max(mark.start, self.first) + min(mark.end, self.last)) / 2, y)
            spots = [Spot(middle, ABOVE), Spot(middle, BELOW), Spot(start, LEFT), Spot(end, RIGHT)]
            spots += [Spot(start, (-1, 1)), Spot(start, (-1, -1))]
            label = delay_label(self.instance, mark)
            self.labels.add(label, spots, shy=True, color=INK, fontweight="bold", fontsize=7)
            self.labels.avoid(start, end, 1.5)
        if shown:
            self.add_key("Primary delay", color=INK, linewidth=2.4, solid_capstyle="butt")

    def name_trains(self, names: Sequence[TrainName], lines: Iterable[Sequence[Point]]) -> None:
        """Each name goes in the first section where it is clear of the other `lines`. Earlier names choose first."""
        crossings = defaultdict(list)  # by height, the minutes at which a line crosses it
        for line in lines:
            for spot in self._spots_along(line):
                minute, height = spot.at
                crossings[height].append(minute)
        for minutes in crossings.values():
            minutes.sort()

        for name in names:
            spots = [_with_clearance(spot, crossings[spot.at[1]]) for spot in self._spots_along(name.line)]
            self.labels.add(
                shortened(self.instance.trains[name.train].name, 12),
                spots,
                insist=name.insist,
                color=legible(name.colour),
                fontweight="bold" if name.bold else "normal",
            )

    def _spots_along(self, line: Sequence[Point]) -> list[Spot]:
        runs = [(start, end) for start, end in pairwise(line) if start[1] != end[1] and self.shows(start[0], end[0])]
        runs.sort(key=lambda run: abs(run[1][1] - run[0][1]) < SHORT_SECTION)
        spots = []
        for (left, from_y), (arrives, to_y) in runs:
            shares = (0.5, 0.25, 0.75) if abs(to_y - from_y) > LONG_SECTION else (0.5,)
            for share in shares:
                height = round(from_y + share * (to_y - from_y), 9)  # Rounded, to be the same for both directions.
                spots.append(Spot((left + share * (arrives - left), height), towards=(arrives, to_y)))
        return spots


def _with_clearance(spot: Spot, crossings: list[float]) -> Spot:
    minute = spot.at[0]
    own = bisect_left(crossings, minute)
    neighbours = crossings[max(own - 1, 0) : own] + crossings[own + 1 : own + 2]
    return spot._replace(clearance=min((abs(other - minute) for other in neighbours), default=math.inf))


def _spots_of_box(start: float, end: float, top: float, bottom: float) -> list[Spot]:
    """Inside a box, and then around it."""
    middle = (start + end) / 2
    centre = (top + bottom) / 2
    return [
        Spot((middle, centre)),
        Spot((middle, top), BELOW),
        Spot((middle, bottom), ABOVE),
        Spot((middle, top), ABOVE),
        Spot((middle, bottom), BELOW),
        Spot((start, centre), LEFT),
        Spot((end, centre), RIGHT),
    ]
