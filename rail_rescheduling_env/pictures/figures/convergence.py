"""The best score of a search, iteration by iteration."""

from typing import Literal

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from ...errors import InputError, unknown
from ...model.result import Result
from ..content.names import Z1_NAME, Z2_NAME, run_label, shortened
from ..content.palette import GRID, INK, MUTED
from ..content.results import Results, labelled
from .legends import UNDER_AXIS_LABEL, add_legend
from .style import DASHES, HALF_WIDTH, dress, new_axes, series_look, set_title
from .ticks import whole_number_axis

AXIS_LABELS = {"z1": f"Best {Z1_NAME}", "z2": f"{Z2_NAME} of the best schedule"}
MARKERS = "os^Dv"
FEW_ITERATIONS = 40  # Up to so many each have a marker.
MANY_ITERATIONS = 100  # With more, most of the gain comes early, and the axis is logarithmic.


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
        raise unknown("objective", objective, AXIS_LABELS)
    searches = [label for label, result in named.items() if result.history]
    others = [label for label in named if label not in searches]
    if not searches:
        raise InputError(f"{', '.join(named)} kept no history of a search to draw; sspio and ant-colony do")
    ax = ax or new_axes(HALF_WIDTH, 3.1)
    dress(ax)

    lines = {}
    for number, label in enumerate(searches):
        lines[label] = _draw_search(ax, named[label], objective, number, later=len(searches) - 1 - number)
    for number, label in enumerate(others):
        lines[label] = _draw_level(ax, named[label], objective, number)

    _draw_axes(ax, iterations=max(len(result.history) for result in named.values()))
    ax.set_ylabel(AXIS_LABELS[objective])
    scenarios = {result.instance.name for result in named.values()}
    if len(scenarios) == 1:
        set_title(ax, shortened(scenarios.pop(), 48))
    legend = [(line, _legend_label(label, named[label], objective)) for label, line in lines.items()]
    add_legend(ax, legend, drop=UNDER_AXIS_LABEL)
    return ax


def _draw_search(ax: Axes, result: Result, objective: str, number: int, later: int) -> Line2D:
    best = [z1 if objective == "z1" else z2 for z1, z2 in result.history]
    look = series_look(number)
    look["linewidth"] += 0.6 * min(later, 2)  # A later search that agrees with it must not hide it.
    if len(best) <= FEW_ITERATIONS:
        look.update(marker=MARKERS[number % len(MARKERS)], markersize=3)
    [line] = ax.plot(range(1, len(best) + 1), best, drawstyle="steps-post", **look)
    return line


def _draw_level(ax: Axes, result: Result, objective: str, number: int) -> Line2D:
    colour = INK if result.status == "optimal" else MUTED
    dashes = DASHES[1 + number % (len(DASHES) - 1)]
    return ax.axhline(getattr(result, objective), color=colour, linewidth=0.9, linestyle=dashes, zorder=1.5)


def _draw_axes(ax: Axes, iterations: int) -> None:
    if iterations > MANY_ITERATIONS:
        ax.set_xscale("log")
    ax.margins(x=0.03, y=0.08)
    ax.autoscale_view()
    whole_number_axis(ax.xaxis)
    whole_number_axis(ax.yaxis)
    if iterations > MANY_ITERATIONS:
        ax.xaxis.set_major_locator(LogLocator())
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlabel("Iteration")
    ax.grid(axis="y", color=GRID, linewidth=0.5)


def _legend_label(label: str, result: Result, objective: str) -> str:
    text = f"{run_label(label, result)}: {getattr(result, objective):,}"
    if result.status == "optimal":
        text += " (optimal)"
    return text
