"""Writing a figure to a file."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ...errors import InputError
from ...formats.files import PathName, replacing
from ..content.fonts import fallback_family, font_file
from .style import ignore_missing_glyphs

# By ending, the metadata that leaves the date out, so that the same figure gives the same file.
UNDATED: dict[str, Any] = {".png": None, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
TRUETYPE = 42
TYPE_3 = 3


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
    if ending not in UNDATED:
        raise InputError(f"{path}: a figure's name must end in {', '.join(UNDATED)}")
    whole = figure.figure.figure  # Axes may stand in a subfigure.
    settings: Any = {"pdf.fonttype": _pdf_font_type(whole), "svg.hashsalt": "rail"}
    with replacing(path) as partial, matplotlib.rc_context(settings), warnings.catch_warnings():
        ignore_missing_glyphs()
        whole.savefig(partial, format=ending[1:], dpi=dpi, metadata=UNDATED[ending])


def _pdf_font_type(figure: Figure) -> int:
    """Publishers ask for TrueType in a PDF, but Matplotlib embeds a PostScript-flavoured font wrongly as one."""
    families = {fallback_family(text.get_text()) for text in figure.findobj(Text)} - {None}
    for family in families:
        with open(font_file(family), "rb") as font:
            table_directory = font.read(1024)
        if b"CFF " in table_directory:
            return TYPE_3
    return TRUETYPE
