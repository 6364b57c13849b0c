"""A legend under a figure's axes."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.transforms import offset_copy

from ..content.names import shortened
from ..content.palette import INK
from .style import TEXT, ignore_missing_glyphs, literal

LegendEntry = tuple[Any, str]  # a Matplotlib handle and its label

# Points from the axes down to the legend
UNDER_TICKS = 17
UNDER_AXIS_LABEL = 30


def add_legend(ax: Axes, entries: Sequence[LegendEntry], *, drop: float) -> None:
    """A legend `drop` points under the axes, in as few rows as fit their width."""
    room = 1.15 * ax.bbox.width  # Laying the figure out will widen the axes.
    for rows in range(1, len(entries) + 1):
        legend = _legend(ax, entries, columns=math.ceil(len(entries) / rows), drop=drop)
        with warnings.catch_warnings():
            ignore_missing_glyphs()
            if legend.get_window_extent().width <= room:
                return


def _legend(ax: Axes, entries: Sequence[LegendEntry], *, columns: int, drop: float) -> Legend:
    # Matplotlib fills a legend column by column, and ours reads row by row.
    ordered = [entry for column in range(columns) for entry in entries[column::columns]]
    legend = ax.legend(
        [handle for handle, _ in ordered],
        ["x"] * len(entries),  # Matplotlib would leave out a label that starts with an underscore.
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.figure.figure, y=-drop, units="points"),
        ncols=columns,
        frameon=False,
        fontsize=TEXT - 1,
        handlelength=1.5,
        handletextpad=0.6,
        columnspacing=1.1,
        borderaxespad=0,
    )
    for text, (_, label) in zip(legend.get_texts(), ordered, strict=True):
        text.set(text=shortened(label, 56), color=INK, **literal(label))
    return legend
