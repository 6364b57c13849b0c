"""Learning curves, from the `progress.csv` that training writes."""

import os
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ...errors import InputError, located, unknown
from ...formats.files import PathName
from ..content.names import Z1_NAME, distinct, shortened
from ..content.palette import GRID, MUTED, PLAN
from ..content.training_progress import ProgressPoint, read_progress, run_name
from .labels import BELOW, Labels, Spot
from .legends import UNDER_AXIS_LABEL, LegendEntry, add_legend
from .style import DASHES, HALF_WIDTH, dress, new_axes, series_look

Runs = PathName | Iterable[PathName]

AXIS_LABELS = {"steps": "Steps", "seconds": "Training time (min)"}
FEW_EVALUATIONS = 12  # Up to so many each have a marker.


def plot_learning_curves(
    runs: Runs | Mapping[str, Runs], *, ax: Axes | None = None, x: Literal["steps", "seconds"] = "steps"
) -> Axes:
    """Draw Z1 during training, as a percentage of that of first-come-first-served on the same scenarios.

    Parameters
    ----------
    runs
        A run's folder or its `progress.csv`, a list of them, or a dict of them by label. Runs listed under
        one label, such as seeds, are drawn as their mean and range over the part that all of them cover.
    ax
        The axes to draw on. By default, those of a new figure.
    x
        `"steps"` or `"seconds"`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if x not in ("steps", "seconds"):
        raise unknown("x axis", x, AXIS_LABELS)
    groups = {label: [read_progress(path) for path in paths] for label, paths in _grouped(runs).items()}
    ax = ax or new_axes(HALF_WIDTH, 3.1)
    dress(ax)

    legend = [_draw_group(ax, label, group, x, number) for number, (label, group) in enumerate(groups.items())]
    legend.append((ax.axhline(100, color=MUTED, linewidth=0.9, linestyle=DASHES[1], zorder=1.5), "fcfs"))
    _draw_axes(ax, x)
    every_run = [run for group in groups.values() for run in group]
    if len(every_run) == 1:
        _mark_stages(ax, every_run[0], x)
    add_legend(ax, legend, drop=UNDER_AXIS_LABEL)
    return ax


def _grouped(runs: Runs | Mapping[str, Runs]) -> dict[str, list[Path]]:
    if isinstance(runs, Mapping):
        groups = {str(label): _paths(paths) for label, paths in runs.items()}
    else:
        paths = _paths(runs)
        labels = distinct([run_name(path) for path in paths])
        groups = {label: [path] for label, path in zip(labels, paths, strict=True)}
    if not groups or not all(groups.values()):
        raise InputError("there is no run to draw; give a training run's folder or its progress.csv")
    return groups


def _paths(runs: Runs) -> list[Path]:
    if isinstance(runs, str | os.PathLike):
        return [Path(runs)]
    return [Path(path) for path in runs]


def _place(point: ProgressPoint, x: str) -> float:
    return point.steps if x == "steps" else point.seconds / 60


def _draw_group(ax: Axes, label: str, group: list[list[ProgressPoint]], x: str, number: int) -> LegendEntry:
    with located(label):
        places, curves = _aligned(group, x)
    look = series_look(number)
    if len(places) <= FEW_EVALUATIONS:
        look.update(marker="o", markersize=2.5)
    [line] = ax.plot(places, curves.mean(axis=0), **look)
    if len(group) == 1:
        return line, shortened(label)
    ax.fill_between(places, curves.min(axis=0), curves.max(axis=0), color=look["color"], alpha=0.18, linewidth=0)
    return line, f"{shortened(label)} (mean and range of {len(group)})"


def _aligned(group: list[list[ProgressPoint]], x: str) -> tuple[np.ndarray, np.ndarray]:
    """The places that all runs cover, and a row with each run's scores there."""
    places = [[_place(point, x) for point in run] for run in group]
    scores = [[point.percent for point in run] for run in group]
    if len(group) == 1:
        return np.array(places[0]), np.array(scores)
    first = max(own[0] for own in places)
    last = min(own[-1] for own in places)
    shared = np.unique([place for own in places for place in own if first <= place <= last])
    if len(shared) == 0:
        raise InputError(f"these runs cover different {x}, so they have no mean")
    return shared, np.array([np.interp(shared, own, score) for own, score in zip(places, scores, strict=True)])


def _draw_axes(ax: Axes, x: str) -> None:
    if ax.dataLim.y0 > 0 and ax.dataLim.y1 > 4 * ax.dataLim.y0:  # An untrained policy can be many times worse.
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_minor_locator(NullLocator())
    ax.margins(x=0.02, y=0.1)
    ax.autoscale_view()
    ax.yaxis.set_major_formatter(FuncFormatter(lambda percent, _: f"{percent:,g}%"))
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=x == "steps"))
    if x == "steps":
        ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    ax.set(xlabel=AXIS_LABELS[x], ylabel=f"{Z1_NAME}, relative to fcfs")
    ax.grid(axis="y", color=GRID, linewidth=0.5)


def _mark_stages(ax: Axes, run: list[ProgressPoint], x: str) -> None:
    """A stage runs from the last evaluation of the stage before it to its own last."""
    ends = [(stage, _place(list(points)[-1], x)) for stage, points in groupby(run, key=lambda point: point.stage)]
    if len(ends) == 1:
        return
    labels = Labels(ax)
    top = ax.get_ylim()[1]
    origin = _place(run[0], x)
    start = origin
    for stage, end in ends:
        if start > origin:
            ax.axvline(start, color=PLAN, linewidth=0.5, linestyle=":", zorder=1)
        if end > start:
            labels.add(shortened(stage, 16), [Spot(((start + end) / 2, top), BELOW)], color=MUTED)
        start = end
