"""Figures 1 to 3 from our solvers."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rail_rescheduling_env.pictures import plot_convergence, plot_diagram
from rail_rescheduling_env.pictures.figures.style import FULL_WIDTH, set_title

from .cases import Case
from .printed import TOTALS


class Drawing(NamedTuple):
    name: str
    caption: str
    figure: Figure | Axes


def paper_figures(cases: Sequence[Case]) -> Iterator[Drawing]:
    """The paper's curves are for case 2, where no order is in doubt. Case 4 stands beside it to show a search."""
    yield Drawing("figure1", "Figure 1: the train diagram of case 4", plot_diagram(cases[3].sspio, window="all"))
    yield Drawing("figure2", "Figure 2: convergence of Z1", _convergence((cases[1], cases[3]), "z1"))
    yield Drawing("figure3", "Figure 3: convergence of Z2", _convergence((cases[1], cases[3]), "z2"))


def _convergence(cases: Sequence[Case], objective: Literal["z1", "z2"]) -> Figure:
    figure = Figure(figsize=(FULL_WIDTH, 3.1), dpi=150, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    for ax, case in zip(figure.subplots(1, len(cases)), cases, strict=True):
        plot_convergence([case.sspio, case.colony, case.optimum], ax=ax, objective=objective)
        set_title(ax, f"Case {case.number} (the paper states {getattr(TOTALS[case.number], objective)})")
    return figure
