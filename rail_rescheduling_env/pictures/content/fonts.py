"""Finding a font for names that Matplotlib's own cannot show, Chinese ones above all."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties

DEFAULT = "DejaVu Sans"
CJK_FAMILIES = (
    *("Noto Sans CJK SC", "Noto Sans CJK TC", "Noto Sans CJK JP", "Noto Sans SC", "Noto Sans TC"),
    *("Source Han Sans SC", "Source Han Sans CN", "Source Han Sans", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei"),
    *("Microsoft YaHei", "Microsoft JhengHei", "SimHei", "SimSun"),  # Windows
    *("PingFang SC", "PingFang HK", "Hiragino Sans GB", "Heiti TC", "STHeiti", "Arial Unicode MS"),  # macOS
    *("Droid Sans Fallback", "Noto Serif CJK SC", "Noto Serif CJK JP"),
)
ADVICE = (
    "No installed font has every character of the names in this picture, so some show as boxes. For Chinese, "
    "Japanese or Korean, install Noto Sans CJK (on Debian and Ubuntu: apt install fonts-noto-cjk)."
)


def fallback_family(text: str) -> str | None:
    """The installed family to add for `text`, or None if it needs none. If none will do, say so, once."""
    if text.isascii():
        return None
    missing = {ord(character) for character in text if character.isprintable()} - _characters(DEFAULT)
    if not missing:
        return None
    best = None
    most = 0
    for family in _candidates():
        covered = len(missing & _characters(family))
        if covered == len(missing):
            return family
        if covered > most:
            best = family
            most = covered
    _advise()
    return best


def font_file(family: str | None, *, bold: bool = False) -> str:
    """Only the default family is sure to have a bold face."""
    weight = "bold" if bold and family is None else "normal"
    return font_manager.findfont(FontProperties(family=[family or DEFAULT], weight=weight))


def _candidates() -> Iterator[str]:
    yield from _listed()
    _list_new_fonts()
    yield from _listed()


def _listed() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [family for family in CJK_FAMILIES if family in installed]


@cache
def _list_new_fonts() -> None:
    """Matplotlib keeps its list of fonts on disk, and would never see one installed on our advice."""
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for path in set(font_manager.findSystemFonts()) - listed:
        with suppress(OSError, RuntimeError, ValueError):  # Not every system font is one that FreeType can scale.
            font_manager.fontManager.addfont(path)


@cache
def _characters(family: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(font_file(family)).get_charmap())


@cache
def _advise() -> None:
    warnings.warn(ADVICE, stacklevel=2)
