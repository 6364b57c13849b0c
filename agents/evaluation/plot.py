"""Gap against time: what each agent's thinking buys."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, log10
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from rail_rescheduling_env.pictures.content.names import shortened
from rail_rescheduling_env.pictures.content.palette import GRID, SERIES
from rail_rescheduling_env.pictures.figures.style import TEXT, dress, literal, new_figure, set_title

from .scores import Score
from .tables import duration

MARKERS = "osD^vPX*<>h"
GAP_TICKS = (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
LONGEST_NAME = 28

Look = dict[str, Any]  # how an agent's point is drawn


def plot_gap_against_time(sources: Mapping[str, Sequence[Score]]) -> Figure:
    """A panel for each source, and a point with its 95% interval for each agent."""
    agents = dict.fromkeys(score.agent for scores in sources.values() for score in scores)
    looks = {agent: _look(number) for number, agent in enumerate(agents)}
    columns = 2 if len(sources) == 4 else min(len(sources), 3)
    rows = ceil(len(sources) / columns)
    legend_height = 0.5 + 0.18 * len(agents)
    figure = new_figure(1.8 + 3.0 * columns, max(2.8 * rows, legend_height))
    for number, (source, scores) in enumerate(sources.items(), 1):
        ax = figure.add_subplot(rows, columns, number)
        set_title(ax, shortened(source, 40))
        _draw_panel(ax, scores, looks)
    _add_legend(figure, looks)
    return figure


def _look(number: int) -> Look:
    return {"color": SERIES[number % len(SERIES)], "marker": MARKERS[number % len(MARKERS)], "markersize": 5, "ls": ""}


def _add_legend(figure: Figure, looks: Mapping[str, Look]) -> None:
    handles = [Line2D([], [], **look) for look in looks.values()]
    # The names are set afterwards, since Matplotlib would drop one that starts with _ and read $ as mathematics.
    legend = figure.legend(handles, ["x"] * len(looks), loc="outside right upper", frameon=False, fontsize=TEXT)
    for text, agent in zip(legend.get_texts(), looks, strict=True):
        shown = agent if len(agent) <= LONGEST_NAME else "…" + agent[1 - LONGEST_NAME :]  # A path ends in its name.
        text.set(text=shown, **literal(agent))


def _draw_panel(ax: Axes, scores: Sequence[Score], looks: Mapping[str, Look]) -> None:
    times = []
    top = 3.0
    for score in scores:
        if score.gap is None or not score.seconds:
            continue
        look = looks[score.agent]
        ax.plot(score.seconds, 100 * score.gap, clip_on=False, zorder=3, **look)
        if score.gap_low is not None and score.gap_high is not None:
            ax.vlines(score.seconds, 100 * score.gap_low, 100 * score.gap_high, color=look["color"], linewidth=0.8)
        times.append(score.seconds)
        top = max(top, 100 * score.gap, 100 * (score.gap_high or 0))
    _set_axes(ax, times, top)
    target = "an unproven bound" if scores[0].unproven else "the optimum"
    ax.set(xlabel="Mean time for a scenario", ylabel=f"Gap in total Z1 to {target}")


def _set_axes(ax: Axes, times: list[float], top: float) -> None:
    # Whole decades, so that at least two are labelled.
    first_decade = floor(log10(min(times, default=1) / 1.5))
    last_decade = ceil(log10(max(times, default=1) * 1.5))
    ax.set(xscale="log", xlim=(10**first_decade, 10**last_decade))
    ax.set_yscale("symlog", linthresh=1, linscale=0.5)  # Linear near 0, where the optimum lies.
    ax.set_yticks(GAP_TICKS, [f"{tick:,}%" for tick in GAP_TICKS])
    ax.set_ylim(0, 1.4 * top)
    ax.xaxis.set_major_locator(LogLocator(numticks=6))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: duration(seconds).replace(".0 ", " ")))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_minor_locator(NullLocator())
    ax.grid(color=GRID, linewidth=0.4)
    dress(ax)
