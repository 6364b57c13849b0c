"""Figures 1 to 3 from our solvers."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rail_rescheduling_env.pictures import plot_convergence, plot_diagram
from rail_rescheduling_env.pictures.figures.style import FULL_WIDTH, new_figure, set_title

from .cases import SolvedCase


class PaperFigure(NamedTuple):
    name: str  # of its file
    title: str
    note: str
    figure: Figure | Axes


def paper_figures(case4: SolvedCase, harder: Mapping[str, SolvedCase]) -> Iterator[PaperFigure]:
    yield PaperFigure(
        name="figure1",
        title="Figure 1: the train diagram of case 4",
        note="The paper's figure is a sketch. This is the schedule that sspio finds.",
        figure=plot_diagram(case4.sspio, window="all"),
    )
    yield PaperFigure(
        name="figure2",
        title="Figure 2: convergence of Z1",
        note="The paper draws case 2, where first come, first served is already optimal and a search has nothing to "
        "find. These two scenarios are on the same line, and harder.",
        figure=_convergence(harder, "z1"),
    )
    yield PaperFigure(
        name="figure3",
        title="Figure 3: convergence of Z2",
        note="Z1 comes first. So Z2 may rise when Z1 falls, and may lie below the optimum's while Z1 is above it.",
        figure=_convergence(harder, "z2"),
    )


def _convergence(cases: Mapping[str, SolvedCase], objective: Literal["z1", "z2"]) -> Figure:
    figure = new_figure(FULL_WIDTH, 3.1)
    for ax, (title, case) in zip(figure.subplots(1, len(cases)), cases.items(), strict=True):
        plot_convergence([case.sspio, case.colony, case.optimum], ax=ax, objective=objective)
        set_title(ax, title)
    return figure
