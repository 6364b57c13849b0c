"""Learning curves, from the `progress.csv` that training writes."""

import math
import os
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..errors import InputError, located, unknown
from ..formats.files import PathName
from ..formats.sheets import Row, read_sheets
from .charts import series_look
from .labels import Labels, Spot
from .layout import GRID, MUTED, PLAN, distinct, shortened
from .style import HALF_WIDTH, add_legend, dress, new_axes

Runs = PathName | Iterable[PathName]
COLUMNS = ("seconds", "steps", "stage", "z1", "fcfs_z1")


class Progress(NamedTuple):
    """One evaluation during training."""

    seconds: float
    steps: float
    stage: str
    percent: float  # Z1 as a percentage of that of fcfs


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
        raise unknown("x axis", x, ("steps", "seconds"))
    groups = {label: [read_progress(path) for path in paths] for label, paths in _grouped(runs).items()}
    ax = ax or new_axes(HALF_WIDTH, 3.1)
    dress(ax)
    unit = 60 if x == "seconds" else 1
    legend: list[tuple[Artist, str]] = []
    for n, (label, group) in enumerate(groups.items()):
        with located(label):
            places, curves = _aligned(group, x)
        look = series_look(n)
        [line] = ax.plot(places / unit, curves.mean(axis=0), marker="o" * (len(places) <= 12), markersize=2.5, **look)
        if len(group) > 1:
            ax.fill_between(places / unit, curves.min(0), curves.max(0), color=look["color"], alpha=0.18, linewidth=0)
        legend.append((line, shortened(label) + (f" (mean and range of {len(group)})" if len(group) > 1 else "")))
    legend.append((ax.axhline(100, color=MUTED, linewidth=0.9, linestyle=(0, (5, 1.5)), zorder=1.5), "fcfs"))
    _draw_axes(ax, x)
    [first, *others] = [run for group in groups.values() for run in group]
    if not others:
        _mark_stages(ax, [(getattr(point, x) / unit, point.stage) for point in first])
    add_legend(ax, legend, drop=30)
    return ax


def _grouped(runs: Runs | Mapping[str, Runs]) -> dict[str, list[Path]]:
    def listed(paths: Runs) -> list[Path]:
        return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]

    if isinstance(runs, Mapping):
        groups = {str(label): listed(paths) for label, paths in runs.items()}
    else:
        paths = listed(runs)
        names = [run_name(path) for path in paths]
        groups = {label: [path] for label, path in zip(distinct(names), paths, strict=True)}
    if not groups or not all(groups.values()):
        raise InputError("there is no run to draw; give a training run's folder or its progress.csv")
    return groups


def run_name(run: PathName) -> str:
    path = Path(os.path.abspath(run))
    return (path.parent if path.name == "progress.csv" else path).name


def _aligned(group: list[list[Progress]], x: str) -> tuple[np.ndarray, np.ndarray]:
    """The places that all runs cover, and each run's score there."""
    curves = [np.array([(getattr(point, x), point.percent) for point in run]).T for run in group]
    if len(curves) == 1:
        return curves[0][0], curves[0][1:]
    places = np.unique(np.concatenate([curve[0] for curve in curves]))
    places = places[(places >= max(c[0, 0] for c in curves)) & (places <= min(c[0, -1] for c in curves))]
    if not len(places):
        raise InputError(f"these runs cover different {x}, so they have no mean")
    return places, np.array([np.interp(places, *curve) for curve in curves])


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
    ax.set(xlabel="Steps" if x == "steps" else "Training time (min)", ylabel="Z1, relative to fcfs")
    ax.grid(axis="y", color=GRID, linewidth=0.5)


def _mark_stages(ax: Axes, points: list[tuple[float, str]]) -> None:
    """A stage runs from the last evaluation of the stage before it to its own last."""
    stages = [(stage, list(members)[-1][0]) for stage, members in groupby(points, key=lambda point: point[1])]
    if len(stages) == 1:
        return
    labels, start = Labels(ax), points[0][0]
    for n, (stage, end) in enumerate(stages):
        if n and start > points[0][0]:
            ax.axvline(start, color=PLAN, linewidth=0.5, linestyle=":", zorder=1)
        if end > start:
            labels.add(shortened(stage, 16), [Spot(((start + end) / 2, ax.get_ylim()[1]), (0, -1))], color=MUTED)
        start = end


def read_progress(run: Path) -> list[Progress]:
    """The rows that hold an evaluation. One in which fcfs has no delay gives no ratio, and is left out."""
    path = run / "progress.csv" if run.is_dir() else run
    with located(path):
        rows = read_sheets(path)[0].rows
        for n, row in enumerate(rows):
            header = [cell.lower() for cell in row.cells]
            if set(COLUMNS) <= set(header):
                found = [_progress(row, header) for row in rows[n + 1 :] if row.cell(header.index("z1"))]
                break
        else:
            raise InputError(f"no row names the columns {', '.join(COLUMNS)}")
        if not (points := [point for point in found if point is not None]):
            raise InputError("it holds no evaluation yet")
        return sorted(points, key=lambda point: (point.steps, point.seconds))


def _progress(row: Row, header: list[str]) -> Progress | None:
    def number(column: str) -> float:
        cell = row.cell(header.index(column))
        try:
            if 0 <= float(cell) < math.inf:
                return float(cell)
        except ValueError:
            pass
        raise InputError(f"row {row.number}: {column} must be a number such as 1234.5, not {cell!r}")

    seconds, steps, z1, fcfs = map(number, ("seconds", "steps", "z1", "fcfs_z1"))
    return Progress(seconds, steps, row.cell(header.index("stage")), 100 * z1 / fcfs) if fcfs else None
