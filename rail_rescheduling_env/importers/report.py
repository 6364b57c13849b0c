"""What an import read, assumed, moved and left out, and what looks wrong."""

from collections.abc import Iterable

from ..formats.encodings import CODE_PAGES
from ..formats.terminal import printable

_SHOWN = 6
_IF_EMPTY = {"Read": "nothing", "Assumed": "nothing", "Moved": "no published time", "Left out": "nothing"}


class ImportReport:
    """Notes under five headings. A note may list names; if that list is empty, there is no note.

    Lists are cut short unless `verbose`.
    """

    def __init__(self, verbose: bool = False) -> None:
        self._verbose = verbose
        self._notes: dict[str, list[str]] = {heading: [] for heading in (*_IF_EMPTY, "Warnings")}

    def read(self, text: str, names: Iterable[str] | None = None) -> None:
        self._add("Read", text, names)

    def assumed(self, text: str, names: Iterable[str] | None = None) -> None:
        self._add("Assumed", text, names)

    def guessed_encoding(self, found: str | None, stated: str | None) -> None:
        if stated is None and found in CODE_PAGES:
            self.assumed(f"the text is {CODE_PAGES[found]} (--encoding)")

    def moved(self, text: str, names: Iterable[str] | None = None) -> None:
        self._add("Moved", text, names)

    def left_out(self, text: str, names: Iterable[str] | None = None) -> None:
        self._add("Left out", text, names)

    def warn(self, text: str, names: Iterable[str] | None = None) -> None:
        self._add("Warnings", text, names)

    def shortened(self, items: list[str]) -> list[str]:
        """As many as are shown, and then how many are not."""
        if self._verbose or len(items) <= _SHOWN:
            return items
        return [*items[:_SHOWN], f"and {len(items) - _SHOWN:,} more"]

    def _add(self, heading: str, text: str, names: Iterable[str] | None) -> None:
        if names is not None:
            listed = list(names)
            if not listed:
                return
            shown = ", ".join(self.shortened(listed)).replace(", and ", " and ")
            text = f"{text} ({len(listed):,}): {shown}"
        note = printable(text)
        if heading == "Read" or note not in self._notes[heading]:  # Each sheet of a workbook may make the same one.
            self._notes[heading].append(note)

    def __str__(self) -> str:
        lines = []
        for heading, notes in self._notes.items():
            if notes:
                lines.append(heading)
                lines += [f"  {note}" for note in notes]
            elif heading in _IF_EMPTY:
                lines.append(f"{heading}: {_IF_EMPTY[heading]}")
        return "\n".join(lines)
