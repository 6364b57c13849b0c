"""Gap against time: what each agent's thinking buys."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, log10

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from rail_rescheduling_env.pictures.content.names import shortened
from rail_rescheduling_env.pictures.content.palette import GRID, SERIES
from rail_rescheduling_env.pictures.figures.style import TEXT, dress, literal, new_axes, set_title

from .scores import Score
from .tables import duration

MARKERS = "osD^vPX*<>h"
GAP_TICKS = (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)


def plot_gap_against_time(sources: Mapping[str, Sequence[Score]]) -> Figure:
    """A panel for each source, and a point with its 95% interval for each agent."""
    agents = list(dict.fromkeys(score.agent for scores in sources.values() for score in scores))
    looks = {
        agent: {"color": SERIES[n % len(SERIES)], "marker": MARKERS[n % len(MARKERS)], "markersize": 5, "ls": ""}
        for n, agent in enumerate(agents)
    }
    columns = len(sources) if len(sources) < 4 else 2 if len(sources) == 4 else 3
    rows = -(-len(sources) // columns)
    blank = new_axes(1.8 + 3.0 * columns, max(2.8 * rows, 0.5 + 0.18 * len(agents)))
    figure = blank.figure.figure
    blank.remove()
    for number, (source, scores) in enumerate(sources.items(), 1):
        ax = figure.add_subplot(rows, columns, number)
        set_title(ax, shortened(source, 40))
        _panel(ax, scores, looks)
    handles = [Line2D([], [], **look) for look in looks.values()]  # type: ignore[arg-type]
    legend = figure.legend(handles, ["x"] * len(agents), loc="outside right upper", frameon=False, fontsize=TEXT)
    for text, agent in zip(legend.get_texts(), agents, strict=True):
        text.set(text=agent if len(agent) <= 28 else "…" + agent[-27:], **literal(agent))
    return figure


def _panel(ax: Axes, scores: Sequence[Score], looks: Mapping[str, dict]) -> None:
    times, top = [], 3.0
    for score in scores:
        if score.gap is None or not score.seconds:
            continue
        gap, low, high = (100 * (score.gap if v is None else v) for v in (score.gap, score.gap_low, score.gap_high))
        ax.vlines(score.seconds, low, high, color=looks[score.agent]["color"], linewidth=0.8)
        ax.plot(score.seconds, gap, clip_on=False, zorder=3, **looks[score.agent])
        times.append(score.seconds)
        top = max(top, high, gap)
    least, most = log10(min(times, default=1) / 1.5), log10(max(times, default=1) * 1.5)
    ax.set(xscale="log", xlim=(10 ** floor(least), 10 ** ceil(most)))  # Whole decades, so that two are labelled.
    ax.set_yscale("symlog", linthresh=1, linscale=0.5)  # Linear near 0, where the optimum lies.
    ax.set_yticks(GAP_TICKS, [f"{tick:,}%" for tick in GAP_TICKS])
    ax.set_ylim(0, 1.4 * top)
    ax.xaxis.set_major_locator(LogLocator(numticks=6))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: duration(seconds).replace(".0 ", " ")))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_minor_locator(NullLocator())
    target = "an unproven bound" if scores[0].unproven else "the optimum"
    ax.set(xlabel="Mean time for a scenario", ylabel=f"Gap in total Z1 to {target}")
    ax.grid(color=GRID, linewidth=0.4)
    dress(ax)
