"""Two runs in one diagram, with only what differs drawn strongly, above the trains and decisions behind the gap."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ...model.result import Result
from ..content.differences import LEADING, Differences, TrainGap, differences, differing_window, verdict
from ..content.journeys import actual_journeys
from ..content.names import run_label, shortened
from ..content.palette import BETTER_COLOUR, INK, PLAN, WORSE_COLOUR, paler
from ..content.results import Results, one_scenario
from ..content.window import Window, time_window
from .labels import ABOVE, BELOW, LEFT, RIGHT, Point, Spot
from .legends import UNDER_TICKS, add_legend
from .rankings import NUMBER_LOOK, draw_rankings, rankings_height
from .style import FULL_WIDTH, new_figure, set_title
from .time_distance import TimeDistancePlot, TrainName, diagram_height

SAME_COLOUR = paler(PLAN, 0.55)
LESSER_STRENGTH = 0.45  # of the colours of the trains that differ, but are not among the leading ones


def plot_differences(results: Results, *, ax: Axes | None = None, window: Window = "disturbed") -> Axes:
    """Draw where two runs differ, and list the trains and decisions that make up the gap, the largest first.

    Parameters
    ----------
    results
        Two results of one scenario, as a list or as a dict by label.
    ax
        The axes to draw the diagram on. By default, those of a new figure, which also has the two lists.
    window
        `"disturbed"` for the times of the largest differences, `"all"`, or the first and last minute to show.

    Returns
    -------
    matplotlib.axes.Axes
        Those of the diagram.
    """
    named = one_scenario(results)
    found = differences(named)
    worse = named[found.worse]
    better = named[found.better]
    span = time_window([worse, better], window)
    if isinstance(window, str) and window == "disturbed":
        span = differing_window(found, [worse, better])
    ax = ax or _axes_above_rankings(found, worse)

    plot = TimeDistancePlot(ax, worse.instance, span)
    for label, colour in ((found.worse, WORSE_COLOUR), (found.better, BETTER_COLOUR)):
        result = named[label]
        plot.add_key(f"{run_label(label, result)}: Z1 {result.z1:,}, Z2 {result.z2:,}", color=colour, linewidth=1.6)
    _draw_background(plot, better)
    _draw_divergences(plot, found)
    _draw_other_tracks(plot, found)
    _number_decisions(plot, found)
    plot.draw_disruptions()
    plot.draw_delays()
    _name_leading_trains(plot, found, worse)
    set_title(ax, f"{shortened(worse.instance.name)}\n{verdict(found, named)}")
    add_legend(ax, plot.legend, drop=UNDER_TICKS)
    return ax


def _axes_above_rankings(found: Differences, worse: Result) -> Axes:
    lower = rankings_height(found)
    whole = diagram_height(worse.instance) + 0.4 + lower
    figure = new_figure(FULL_WIDTH, whole)
    ax = figure.add_subplot()
    if found.trains:
        # The lists stand outside the layout, so that they have the full width however long the stations' names are.
        share = lower / whole
        figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
        draw_rankings(figure.add_axes((0.01, 0.005, 0.98, share - 0.01)), found, worse)
    return ax


def _draw_background(plot: TimeDistancePlot, better: Result) -> None:
    """Every train of the better run. Where the runs differ, colour covers it."""
    journeys = [journey for journey in actual_journeys(better) if plot.shows(journey.arrival[0], journey.departure[-1])]
    plot.thin_lines_for(len(journeys))
    lines = [plot.points(journey.corners()) for journey in journeys]
    plot.draw_lines("same", lines, 0.7, color=SAME_COLOUR, zorder=2)
    plot.add_key("The same in both", color=SAME_COLOUR, linewidth=0.8)


def _draw_divergences(plot: TimeDistancePlot, found: Differences) -> None:
    leading = found.leading_trains
    lesser = found.trains[len(leading) :]
    worse_lines, better_lines = _lines_of(plot, lesser)
    plot.draw_lines("lesser, worse", worse_lines, 0.8, color=paler(WORSE_COLOUR, LESSER_STRENGTH), zorder=2.5)
    plot.draw_lines("lesser, better", better_lines, 0.8, color=paler(BETTER_COLOUR, LESSER_STRENGTH), zorder=2.5)

    worse_lines, better_lines = _lines_of(plot, leading)
    width = 1.4 / plot.scale**0.7  # They stay bold however many trains there are.
    plot.draw_lines("worse", worse_lines, width, color=WORSE_COLOUR, zorder=4)
    plot.draw_lines("better", better_lines, width, color=BETTER_COLOUR, zorder=3.5)
    plot.labels.spare([*worse_lines, *better_lines])

    # The shade between a train's two lines shows which belong together.
    between = [[*one, *reversed(other)] for one, other in zip(worse_lines, better_lines, strict=True)]
    plot.ax.add_collection(PolyCollection(between, color=INK, alpha=0.06, linewidth=0, zorder=1.2), autolim=False)


def _lines_of(plot: TimeDistancePlot, gaps: list[TrainGap]) -> tuple[list[list[Point]], list[list[Point]]]:
    stretches = [stretch for gap in gaps for stretch in gap.divergences]
    worse_lines = [plot.points(stretch.worse) for stretch in stretches]
    better_lines = [plot.points(stretch.better) for stretch in stretches]
    return worse_lines, better_lines


def _draw_other_tracks(plot: TimeDistancePlot, found: Differences) -> None:
    corners = [corner for gap in found.leading_trains for corner in gap.other_tracks]
    places = [place for place in plot.points(corners) if plot.shows(place[0], place[0])]
    if places:
        look: dict[str, Any] = {"marker": "s", "linestyle": "", "markersize": 3, "markeredgewidth": 0.7}
        look.update(markerfacecolor="white", markeredgecolor=INK)
        minutes, heights = zip(*places, strict=True)
        plot.ax.plot(minutes, heights, zorder=6, gid="other tracks", **look)
        plot.add_key("Another track or stop", **look)


def _number_decisions(plot: TimeDistancePlot, found: Differences) -> None:
    sides = (ABOVE, BELOW, LEFT, RIGHT, (-1, 1), (1, 1), (-1, -1), (1, -1))
    for number, gap in enumerate(found.decisions[:LEADING], 1):
        [place] = plot.points([(gap.minute, gap.station)])
        plot.ax.plot(*place, marker="o", markersize=3, color=INK, markeredgewidth=0, zorder=7)
        spots = [Spot(place, side, gap=distance) for distance in (3.5, 9) for side in sides]
        plot.labels.add(str(number), spots, padding=3, **NUMBER_LOOK)


def _name_leading_trains(plot: TimeDistancePlot, found: Differences, worse: Result) -> None:
    """On both of a train's lines, or on its one line if only its tracks differ."""
    journeys = actual_journeys(worse)
    names = []
    for gap in found.leading_trains:
        if not gap.divergences:
            line = plot.points(journeys[gap.train].corners())
            names.append(TrainName(gap.train, line, INK, insist=True, bold=True))
            continue
        longest = max(gap.divergences, key=lambda stretch: len(stretch.worse))
        names.append(TrainName(gap.train, plot.points(longest.worse), WORSE_COLOUR, insist=True, bold=True))
        names.append(TrainName(gap.train, plot.points(longest.better), BETTER_COLOUR, insist=True, bold=True))
    plot.name_trains(names, [name.line for name in names])
