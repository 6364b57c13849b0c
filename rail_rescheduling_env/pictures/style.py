"""The look of the figures, and saving them. Nothing here touches pyplot or leaves `rcParams` changed."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator
from matplotlib.transforms import offset_copy

from ..errors import InputError
from ..formats.files import PathName, replacing
from ..model.clock import format_time
from ..model.result import Result
from .fonts import fallback_family, font_file
from .layout import GRID, INK, MUTED, SERIES, clock_step, shortened, spaced

__all__ = ["SERIES", "literal", "new_axes", "save_figure"]

FIGURE_ENDINGS = (".png", ".svg", ".pdf")
FULL_WIDTH, HALF_WIDTH = 7.2, 4.6  # inches
TEXT, SMALL = 8.0, 6.5  # points
DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.5, 1.2, 1.5)))


def new_axes(width: float, height: float) -> Axes:
    """Axes on a figure of their own, `width` by `height` inches."""
    figure = Figure(figsize=(width, height), dpi=150, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    ax = figure.add_subplot()
    dress(ax)
    return ax


def dress(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set(color=MUTED, linewidth=0.6)
    ax.tick_params(which="both", labelsize=TEXT, color=MUTED, labelcolor=INK, width=0.6, length=2.5)
    ax.xaxis.label.set(fontsize=TEXT, color=INK)
    ax.yaxis.label.set(fontsize=TEXT, color=INK)
    ax.set_axisbelow(True)


def literal(text: str) -> dict[str, Any]:
    """Text properties that show `text` as it is written: never as mathematics, and in a font that has it."""
    fallback = fallback_family(text)
    families = [*matplotlib.rcParams["font.family"], *([fallback] if fallback else [])]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def set_title(ax: Axes, title: str) -> None:
    ax.set_title(title, loc="left", fontsize=TEXT + 1, color=INK, **literal(title))


def result_title(result: Result) -> str:
    agent = shortened(result.agent) + (", online" if result.information == "online" else "")
    proof = " (optimal)" if result.status == "optimal" else ""
    return f"{shortened(result.instance.name)}, {agent}: Z1 = {result.z1:,}, Z2 = {result.z2:,}{proof}"


def add_legend(ax: Axes, entries: Sequence[tuple[Artist, str]], *, drop: float) -> None:
    """A legend `drop` points under the axes, in as few rows as fit their width."""
    figure = ax.get_figure()
    assert figure is not None
    room = ax.get_position().width * figure.bbox.width * 1.05
    for rows in range(1, len(entries) + 1):
        columns = -(-len(entries) // rows)
        ordered = [entry for n in range(columns) for entry in entries[n::columns]]  # Matplotlib fills by column.
        labels = [shortened(label, 48) for _, label in ordered]
        legend = ax.legend(
            [handle for handle, _ in ordered],
            ["x"] * len(entries),  # Matplotlib would leave out a label that starts with an underscore.
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=offset_copy(ax.transAxes, figure.figure, y=-drop, units="points"),
            ncols=columns,
            frameon=False,
            fontsize=TEXT - 1,
            handlelength=1.5,
            handletextpad=0.6,
            columnspacing=1.1,
            borderaxespad=0,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, color=INK, **literal(label))
        with warnings.catch_warnings():
            _ignore_missing_glyphs()
            if legend.get_window_extent().width <= room:
                return


class _ClockLocator(Locator):
    def __call__(self) -> Sequence[float]:
        ax = self.axis.axes  # type: ignore[union-attr]
        first, last = sorted(ax.get_xlim())
        step = clock_step(last - first, ax.bbox.width / ax.figure.dpi / 0.55)
        return list(range(-(-int(max(first, 0)) // step) * step, int(last) + 1, step))


class _RoomyLocator(Locator):
    """Those of the given places on the y axis whose labels fit, however large the axes turn out."""

    def __init__(self, places: Sequence[float], points: float) -> None:
        self.places, self.points = places, points

    def __call__(self) -> Sequence[float]:
        ax = self.axis.axes  # type: ignore[union-attr]
        low, high = sorted(ax.get_ylim())
        room = (high - low) * self.points * ax.figure.dpi / 72 / ax.bbox.height
        return [self.places[n] for n in spaced(self.places, room)]


def clock_axis(ax: Axes, window: tuple[float, float]) -> None:
    ax.set_xlim(window)
    ax.xaxis.set_major_locator(_ClockLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda minute, _: format_time(round(minute))))
    ax.grid(axis="x", color=GRID, linewidth=0.4)


def name_axis(ax: Axes, places: Sequence[float], names: Sequence[str], *, size: float = TEXT) -> None:
    """Names down the y axis. Where they would collide, some are left out."""
    labels = {place: shortened(name) for place, name in zip(places, names, strict=True)}
    ax.yaxis.set_major_locator(FixedLocator(places))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda place, _: labels.get(place, "")))
    properties = literal("".join(labels.values()))
    for tick in ax.yaxis.get_major_ticks(len(places)):  # Made now, since later ones would parse mathematics.
        tick.label1.set(fontsize=size, **properties)
    ax.yaxis.set_major_locator(_RoomyLocator(places, 1.12 * size))
    ax.tick_params(axis="y", length=0)


def save_figure(figure: Figure | Axes, path: PathName, *, dpi: float = 300) -> None:
    """Write a figure as PNG, SVG or PDF, with its fonts inside.

    Parameters
    ----------
    figure
        A Matplotlib figure, or the axes that a plot function returned.
    path
        The file, whose ending gives the format.
    dpi
        The resolution of a PNG.
    """
    ending = Path(path).suffix.lower()
    if ending not in FIGURE_ENDINGS:
        raise InputError(f"{path}: a figure's name must end in {', '.join(FIGURE_ENDINGS)}")
    whole = figure.figure.figure
    undated: Any = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(ending)
    settings: Any = {"pdf.fonttype": 42 if _all_truetype(whole) else 3, "svg.hashsalt": "rail"}
    with replacing(path) as partial, matplotlib.rc_context(settings), warnings.catch_warnings():
        _ignore_missing_glyphs()
        whole.savefig(partial, format=ending[1:], dpi=dpi, metadata=undated)


def _all_truetype(figure: Figure) -> bool:
    """Publishers ask for TrueType in a PDF, but Matplotlib embeds a PostScript-flavoured font wrongly as one."""
    families = {fallback_family(text.get_text()) for text in figure.findobj(Text)} - {None}
    return not any(b"CFF " in _table_directory(font_file(family)) for family in families)


def _table_directory(path: str) -> bytes:
    with open(path, "rb") as font:
        return font.read(1024)


def _ignore_missing_glyphs() -> None:
    """The user has been told once which font to install. Matplotlib would repeat it for each character."""
    warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
