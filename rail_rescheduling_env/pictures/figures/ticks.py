"""Axes that are marked with times of day, names or whole numbers."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator, MaxNLocator, StrMethodFormatter

from ...model.clock import format_time
from ..content.layout import clock_ticks, spaced
from ..content.names import shortened
from ..content.palette import GRID
from ..content.window import Span
from .style import TEXT, inches_across, literal

INCHES_A_TIME = 0.55


class _ClockLocator(Locator):
    def __call__(self) -> Sequence[float]:
        ax = self.axis.axes  # type: ignore[union-attr]
        first, last = sorted(ax.get_xlim())
        return list(clock_ticks(first, last, most_ticks=inches_across(ax) / INCHES_A_TIME))


class _RoomyLocator(Locator):
    """Those of the given places on the y axis whose labels fit, however large the axes turn out."""

    def __init__(self, places: Sequence[float], points: float) -> None:
        self._places = places
        self._points = points

    def __call__(self) -> Sequence[float]:
        ax = self.axis.axes  # type: ignore[union-attr]
        low, high = sorted(ax.get_ylim())
        pixels = self._points * ax.figure.dpi / 72
        room = (high - low) * pixels / ax.bbox.height
        return [self._places[number] for number in spaced(self._places, room)]


def clock_axis(ax: Axes, window: Span) -> None:
    ax.set_xlim(window)
    ax.xaxis.set_major_locator(_ClockLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda minute, _: format_time(round(minute))))
    ax.grid(axis="x", color=GRID, linewidth=0.4)


def name_axis(ax: Axes, places: Sequence[float], names: Sequence[str], *, size: float = TEXT) -> None:
    """Names down the y axis. Where they would collide, some are left out."""
    labels = {place: shortened(name) for place, name in zip(places, names, strict=True)}
    ax.yaxis.set_major_locator(FixedLocator(places))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda place, _: labels.get(place, "")))
    properties = literal("".join(labels.values()))
    for tick in ax.yaxis.get_major_ticks(len(places)):  # Made now, since later ones would parse mathematics.
        tick.label1.set(fontsize=size, **properties)
    ax.yaxis.set_major_locator(_RoomyLocator(places, 1.12 * size))
    ax.tick_params(axis="y", length=0)


def whole_number_axis(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
