"""Text for a terminal, in which a Chinese character is two columns wide."""

import re
import unicodedata
from collections.abc import Sequence

# Control characters, halves of surrogate pairs, and the two codes that are no characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """A name from a user's file, with any control character spelled out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0]).strip("'"), text)


def width(text: str) -> int:
    """The columns that a text takes."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):  # accents and invisible marks
        return 0
    if unicodedata.east_asian_width(character) in ("W", "F"):
        return 2
    return 1


def counted(number: int, noun: str) -> str:
    """Such as `1 train` or `2 trains`."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table with left-aligned columns."""
    table = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*table, strict=True)]
    lines = []
    for row in table:
        padded = [cell + " " * (room - width(cell)) for cell, room in zip(row, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    return lines
