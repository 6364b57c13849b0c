"""The look of the figures. Nothing here touches pyplot or leaves `rcParams` changed."""

import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...model.result import Result
from ..content.fonts import fallback_family
from ..content.names import run_label, scores_text, shortened
from ..content.palette import INK, MUTED, SERIES
from ..content.results import standing

# Inches
FULL_WIDTH = 7.2
HALF_WIDTH = 4.6
PAGE_HEIGHT = 9.5

# Points
TEXT = 8.0
SMALL = 6.5

DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.5, 1.2, 1.5)))
TITLE_LETTERS_AN_INCH = 16


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, `width` by `height` inches."""
    figure = Figure(figsize=(width, height), dpi=150, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def new_axes(width: float, height: float) -> Axes:
    """Axes on a figure of their own."""
    ax = new_figure(width, height).add_subplot()
    dress(ax)
    return ax


def dress(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set(color=MUTED, linewidth=0.6)
    ax.tick_params(which="both", labelsize=TEXT, color=MUTED, labelcolor=INK, width=0.6, length=2.5)
    ax.xaxis.label.set(fontsize=TEXT, color=INK)
    ax.yaxis.label.set(fontsize=TEXT, color=INK)
    ax.set_axisbelow(True)


def inches_across(ax: Axes) -> float:
    """The width of the axes before the figure is laid out, which will make them a little wider."""
    return ax.bbox.width / ax.figure.dpi


def literal(text: str) -> dict[str, Any]:
    """Text properties that show `text` as it is written: never as mathematics, and in a font that has it."""
    families = list(matplotlib.rcParams["font.family"])
    fallback = fallback_family(text)
    if fallback is not None:
        families.append(fallback)
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def set_title(ax: Axes, title: str) -> None:
    ax.set_title(title, loc="left", fontsize=TEXT + 1, color=INK, **literal(title))


def set_result_title(ax: Axes, result: Result) -> None:
    """The scenario, the agent and the scores, on two lines if they are too long for one."""
    run = f"{shortened(result.instance.name)}, {run_label(result.agent, result)}:"
    scores = scores_text(result.z1, result.z2)
    status = standing(result)
    if status != "feasible":
        scores += f", {status}"
    fits = len(run) + len(scores) <= TITLE_LETTERS_AN_INCH * inches_across(ax)
    set_title(ax, f"{run} {scores}" if fits else f"{run}\n{scores}")


def series_look(number: int) -> dict[str, Any]:
    """The line of one of several series. Dashes change when the colours run out."""
    round_number, colour = divmod(number, len(SERIES))
    return {"color": SERIES[colour], "linestyle": DASHES[round_number % len(DASHES)], "linewidth": 1.3}


def ignore_missing_glyphs() -> None:
    """The user has been told once which font to install. Matplotlib would repeat it for each character."""
    warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
