"""The time-distance diagram of one run."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes

from ...model.result import Result
from ..content.journeys import actual_journeys, planned_journeys
from ..content.marks import TURNAROUND_LEVELS, holds, overtakes, turnarounds
from ..content.palette import (
    DISRUPTION_COLOURS,
    HOLD_COLOUR,
    INK,
    MUTED,
    PLAN,
    TrainClass,
    legend_classes,
    paler,
    train_classes,
)
from ..content.window import Window, time_window
from .labels import Point
from .legends import UNDER_TICKS, add_legend
from .style import FULL_WIDTH, new_axes, set_result_title
from .time_distance import MARGIN, TimeDistancePlot, TrainName, diagram_height

FEW_LATE_TRAINS = 20  # Up to so many are all named, even where a name hides a little of a neighbour.
FEW_TRAINS = 60  # With more, those that keep to the plan are not named.
PLAN_DASHES = (0, (3.5, 2))


class _TrainLines(NamedTuple):
    train: int
    train_class: TrainClass
    plan: list[Point]
    actual: list[Point]
    crossed: list[list[Point]]  # its runs on the opposite track

    @property
    def is_late(self) -> bool:
        return self.plan != self.actual


def plot_diagram(result: Result, *, ax: Axes | None = None, window: Window = "disturbed") -> Axes:
    """Draw the time-distance diagram: plan against actual, with delays, disruptions, holds and turnarounds.

    Parameters
    ----------
    result
        What `solve` or `load_result` returned.
    ax
        The axes to draw on. By default, those of a new figure.
    window
        `"disturbed"`, `"all"`, or the first and last minute to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    span = time_window([result], window)
    ax = ax or new_axes(FULL_WIDTH, diagram_height(result.instance))
    plot = TimeDistancePlot(ax, result.instance, span)
    trains = _trains_in_view(plot, result)
    plot.thin_lines_for(len(trains))

    _draw_trains(plot, trains)
    plot.draw_disruptions()
    _draw_runs_on_the_opposite_track(plot, trains)
    plot.draw_delays()
    _draw_holds(plot, result)
    _draw_overtakes(plot, result)
    _draw_turnarounds(plot, result)
    _name_trains(plot, trains)
    set_result_title(ax, result)
    add_legend(ax, plot.legend, drop=UNDER_TICKS)
    return ax


def _trains_in_view(plot: TimeDistancePlot, result: Result) -> list[_TrainLines]:
    classes = train_classes(result.instance)
    trains = []
    for number, (plan, actual) in enumerate(zip(planned_journeys(plot.instance), actual_journeys(result), strict=True)):
        if plot.shows(plan.arrival[0], actual.departure[-1]):
            lines = _TrainLines(
                train=number,
                train_class=classes[number],
                plan=plot.points(plan.corners()),
                actual=plot.points(actual.corners()),
                crossed=[plot.points(actual.run_from(call)) for call in actual.crossed],
            )
            trains.append(lines)
    return trains


def _draw_trains(plot: TimeDistancePlot, trains: list[_TrainLines]) -> None:
    def draw(name: str, group: list[_TrainLines], width: float, alpha: float) -> None:
        colours = [train.train_class.colour for train in group]
        plot.draw_lines(name, [train.actual for train in group], width, colors=colours, alpha=alpha, zorder=3)

    late = [train for train in trains if train.is_late]
    punctual = [train for train in trains if not train.is_late]
    plans = [train.plan for train in late]
    plot.draw_lines("plan", plans, 0.7, color=PLAN, linestyle=PLAN_DASHES, capstyle="butt", zorder=2)
    draw("on time", punctual, width=0.8, alpha=0.55 if late else 1)
    draw("late", late, width=1.5, alpha=1)
    plot.labels.spare(train.actual for train in [*punctual, *late, *late])  # A late train counts double.

    for train_class in legend_classes(train.train_class for train in trains):
        plot.add_key(train_class.label, color=train_class.colour, linewidth=1.5)
    if late:
        plot.add_key("Plan", color=PLAN, linestyle=PLAN_DASHES, linewidth=0.8)


def _draw_runs_on_the_opposite_track(plot: TimeDistancePlot, trains: list[_TrainLines]) -> None:
    runs = [run for train in trains for run in train.crossed]
    if runs:
        colour = paler(DISRUPTION_COLOURS["single_line"], 0.5)
        plot.draw_lines("opposite track", runs, 5, color=colour, zorder=1.6)
        plot.add_key("On the opposite track", color=colour, linewidth=4, solid_capstyle="round")


def _draw_holds(plot: TimeDistancePlot, result: Result) -> None:
    shown = [hold for hold in holds(result) if plot.shows(hold.start, hold.end)]
    if shown:
        bands = [plot.points([(hold.start, hold.station), (hold.end, hold.station)]) for hold in shown]
        plot.draw_lines("holds", bands, 6, color=HOLD_COLOUR, zorder=1.5)
        plot.add_key("Hold", color=HOLD_COLOUR, linewidth=5, solid_capstyle="round")


def _draw_overtakes(plot: TimeDistancePlot, result: Result) -> None:
    new = [mark for mark in overtakes(result) if not mark.planned and plot.shows(mark.minute, mark.minute)]
    places = plot.points(sorted({(mark.minute, mark.station) for mark in new}))
    if not places:
        return
    ring: dict[str, Any] = {"marker": "o", "linestyle": "", "markerfacecolor": "white", "markeredgecolor": INK}
    minutes, heights = zip(*places, strict=True)
    size = 4 * plot.scale
    plot.ax.plot(minutes, heights, markersize=size, markeredgewidth=size / 5, zorder=6, gid="overtakes", **ring)
    plot.add_key("New overtake", markersize=4, markeredgewidth=0.8, **ring)
    for place in places:
        plot.labels.avoid(place, place, 0.6 * size)


def _draw_turnarounds(plot: TimeDistancePlot, result: Result) -> None:
    """A bracket beyond the station joins a train to the one that is formed from it."""
    brackets = []
    for mark in turnarounds(result):
        if plot.shows(mark.start, mark.end):
            y = plot.positions[mark.station]
            beyond = y + mark.side * MARGIN * mark.level / (TURNAROUND_LEVELS + 1)
            brackets.append([(mark.start, y), (mark.start, beyond), (mark.end, beyond), (mark.end, y)])
    if brackets:
        plot.draw_lines("turnarounds", brackets, 0.7, color=MUTED, zorder=2.5)
        plot.labels.spare(brackets)
        bracket = [(-2, 1), (-2, -0.6), (2, -0.6), (2, 1)]
        look = {"linestyle": "", "markersize": 10, "markerfacecolor": "none", "markeredgewidth": 0.7}
        plot.add_key("Turnaround", marker=bracket, color=MUTED, **look)


def _name_trains(plot: TimeDistancePlot, trains: list[_TrainLines]) -> None:
    """Trains with a primary delay choose their places first, and then the other late ones."""
    delayed_names = {delay.train for delay in plot.instance.delays}
    delayed = {number for number, train in enumerate(plot.instance.trains) if train.name in delayed_names}
    late_count = sum(train.is_late for train in trains)
    names_all = len(trains) <= FEW_TRAINS or late_count == 0

    names = []
    for train in sorted(trains, key=lambda train: (train.train not in delayed, not train.is_late)):
        if train.is_late or names_all:
            insist = train.train in delayed or (train.is_late and late_count <= FEW_LATE_TRAINS)
            names.append(TrainName(train.train, train.actual, train.train_class.colour, insist=insist))
    plot.name_trains(names, [train.actual for train in trains])
