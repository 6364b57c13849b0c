"""One figure with a panel for each result."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...model.result import Result
from ..content.window import Window, time_window
from .style import new_figure


def stacked(plot: Callable[..., Axes], named: Mapping[str, Result], window: Window, **options: Any) -> Figure:
    """The panels stand one above another and show the same times, each at the size that `plot` gives it alone."""
    results = [replace(result, agent=label) for label, result in named.items()]
    span = time_window(results, window)
    alone = plot(results[0], window=span, **options).figure.figure
    if len(results) == 1:
        return alone
    width, height = alone.get_size_inches()
    figure = new_figure(width, height * len(results))
    for ax, result in zip(figure.subplots(len(results)), results, strict=True):
        plot(result, ax=ax, window=span, **options)
    return figure
