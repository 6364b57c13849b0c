"""Each station's part of Z1."""

from collections.abc import Container, Mapping

import numpy as np
from matplotlib.axes import Axes

from ...model.result import Result
from ..content.names import Z1_NAME, run_label, shortened
from ..content.palette import GRID, SERIES, legend_classes, train_classes
from ..content.results import Results, one_scenario
from ..content.scores import call_scores
from .legends import UNDER_AXIS_LABEL, LegendEntry, add_legend
from .style import HALF_WIDTH, PAGE_HEIGHT, dress, new_axes, set_result_title, set_title
from .ticks import name_axis, whole_number_axis


def plot_delay_by_station(results: Results, *, ax: Axes | None = None) -> Axes:
    """Draw each station's part of Z1: for one result split by class, for several side by side.

    Parameters
    ----------
    results
        A `Result`, a list of them or a dict of them by label, all of one scenario.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    named = one_scenario(results)
    first = next(iter(named.values()))
    stations = first.instance.stations
    inches_a_station = max(0.17, 0.075 * len(named))
    height = min(max(2.8, 1.4 + len(stations) * inches_a_station), PAGE_HEIGHT)
    ax = ax or new_axes(HALF_WIDTH, height)
    dress(ax)
    if len(named) == 1:
        legend = _draw_by_class(ax, first)
        set_result_title(ax, first)
    else:
        legend = _draw_side_by_side(ax, named)
        set_title(ax, shortened(first.instance.name, 48))

    ax.set_ylim(len(stations) - 0.4, -0.6)
    ax.set_xlim(0, max(1.04 * ax.dataLim.x1, 1))
    name_axis(ax, range(len(stations)), [station.name for station in stations])
    whole_number_axis(ax.xaxis)
    ax.set_xlabel(f"{Z1_NAME} in minutes")
    ax.grid(axis="x", color=GRID, linewidth=0.5)
    add_legend(ax, legend, drop=UNDER_AXIS_LABEL)
    return ax


def _draw_by_class(ax: Axes, result: Result) -> list[LegendEntry]:
    classes = train_classes(result.instance)
    rows = np.arange(len(result.instance.stations))
    left = np.zeros(len(rows))
    legend = []
    for train_class in legend_classes(classes):
        delay = _z1_by_station(result, {train for train, its in enumerate(classes) if its == train_class})
        bars = ax.barh(rows, delay, 0.68, left=left, color=train_class.colour, linewidth=0)
        left = left + delay
        if delay.any():
            legend.append((bars, train_class.label))
    return legend


def _draw_side_by_side(ax: Axes, named: Mapping[str, Result]) -> list[LegendEntry]:
    thickness = 0.78 / len(named)
    legend = []
    for number, (label, result) in enumerate(named.items()):
        delay = _z1_by_station(result, range(len(result.instance.trains)))
        rows = np.arange(len(delay)) + (number - (len(named) - 1) / 2) * thickness
        round_number, colour = divmod(number, len(SERIES))
        hatch = "////" * round_number  # when the colours run out
        bars = ax.barh(rows, delay, thickness, color=SERIES[colour], hatch=hatch, linewidth=0.3, edgecolor="white")
        legend.append((bars, f"{run_label(label, result)}: {result.z1:,}"))
    return legend


def _z1_by_station(result: Result, trains: Container[int]) -> np.ndarray:
    totals = np.zeros(len(result.instance.stations), int)
    for score in call_scores(result):
        if score.train in trains:
            totals[score.station] += score.z1
    return totals
