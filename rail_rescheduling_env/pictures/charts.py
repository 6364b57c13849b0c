"""Figures that compare results: delay by station, and the convergence of a search."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from ..errors import InputError, unknown
from ..model.result import Result
from .layout import GRID, INK, MUTED, SERIES, Results, labelled, one_scenario, shortened, train_classes
from .style import DASHES, HALF_WIDTH, add_legend, dress, name_axis, new_axes, result_title, set_title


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
    ax = ax or new_axes(HALF_WIDTH, min(max(2.6, 1.2 + len(stations) * max(0.17, 0.075 * len(named))), 9.5))
    dress(ax)
    rows = np.arange(len(stations))
    legend: list[tuple[Any, str]] = []
    if len(named) == 1:
        classes, left = train_classes(first.instance), np.zeros(len(stations))
        for kind in dict.fromkeys(classes.values()):
            delay = _weighted_delay(first, [priority for priority in classes if classes[priority] == kind])
            bars = ax.barh(rows, delay, 0.68, left=left, color=kind.colour, linewidth=0)
            legend += [(bars, kind.label)] * bool(delay.any())
            left = left + delay
        set_title(ax, result_title(first))
    else:
        height = 0.78 / len(named)
        for n, (label, result) in enumerate(named.items()):
            delay = _weighted_delay(result, [train.priority for train in result.instance.trains])
            look: dict[str, Any] = {"color": SERIES[n % len(SERIES)], "hatch": "////" * (n // len(SERIES))}
            bars = ax.barh(rows + (n - (len(named) - 1) / 2) * height, delay, height, lw=0.3, ec="white", **look)
            legend.append((bars, f"{shortened(label)}, Z1 = {result.z1:,}"))
        set_title(ax, shortened(first.instance.name, 48))
    ax.set_ylim(len(stations) - 0.4, -0.6)
    ax.set_xlim(0, max(1.04 * ax.dataLim.x1, 1))
    name_axis(ax, rows.tolist(), [station.name for station in stations])
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set_xlabel("Weighted delay (min)")
    ax.grid(axis="x", color=GRID, linewidth=0.5)
    add_legend(ax, legend, drop=30)
    return ax


def _weighted_delay(result: Result, priorities: Sequence[int]) -> np.ndarray:
    totals, counted = {station.name: 0 for station in result.instance.stations}, set(priorities)
    for train, planned, call in result.calls():
        if train.priority in counted:
            totals[call.station] += train.weight * (call.arrival - planned.arrival + call.departure - planned.departure)
    return np.array(list(totals.values()))


def plot_convergence(results: Results, *, ax: Axes | None = None, objective: Literal["z1", "z2"] = "z1") -> Axes:
    """Draw the best score after each iteration of a search. A result with no history is a level line.

    Parameters
    ----------
    results
        A `Result`, a list of them or a dict of them by label. At least one needs a `history`.
    ax
        The axes to draw on. By default, those of a new figure.
    objective
        `"z1"` or `"z2"`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    named = labelled(results)
    if objective not in ("z1", "z2"):
        raise unknown("objective", objective, ("z1", "z2"))
    if not any(result.history for result in named.values()):
        raise InputError(f"{', '.join(named)} kept no history of a search to draw; sspio and ant-colony do")
    ax = ax or new_axes(HALF_WIDTH, 3.1)
    dress(ax)
    legend: list[tuple[Artist, str]] = []
    searches = [label for label, result in named.items() if result.history]
    for n, (label, result) in enumerate(sorted(named.items(), key=lambda item: not item[1].history)):
        if result.history:
            best = [scores[objective == "z2"] for scores in result.history]
            look = {"marker": "os^Dv"[n % 5] if len(best) <= 40 else "", "markersize": 3, **series_look(n)}
            look["linewidth"] += 0.6 * min(len(searches) - 1 - n, 2)  # Searches that agree must not hide each other.
            [line] = ax.plot(range(1, len(best) + 1), best, drawstyle="steps-post", **look)
        else:
            dashes = DASHES[1 + (n - len(searches)) % 3]
            colour = INK if result.status == "optimal" else MUTED
            line = ax.axhline(getattr(result, objective), color=colour, linewidth=0.9, linestyle=dashes, zorder=1.5)
        proof = " (optimal)" if result.status == "optimal" else ""
        legend.append((line, f"{shortened(label)}: {getattr(result, objective):,}{proof}"))
    long = max(len(result.history) for result in named.values()) > 100  # Most of the gain then comes early.
    ax.set_xscale("log" if long else "linear")
    ax.margins(x=0.03, y=0.08)
    ax.autoscale_view()
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if long:
        ax.xaxis.set_major_locator(LogLocator())
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlabel("Iteration")
    ax.set_ylabel("Best Z1 (weighted min)" if objective == "z1" else "Z2 of the best schedule")
    ax.grid(axis="y", color=GRID, linewidth=0.5)
    if len(names := {result.instance.name for result in named.values()}) == 1:
        set_title(ax, shortened(names.pop(), 48))
    add_legend(ax, legend, drop=30)
    return ax


def series_look(n: int) -> dict[str, Any]:
    """The line of the n-th series. Dashes change when the colours run out."""
    return {"color": SERIES[n % len(SERIES)], "linestyle": DASHES[n // len(SERIES) % len(DASHES)], "linewidth": 1.3}
