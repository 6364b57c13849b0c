"""What an import read, assumed, moved and left out."""

from collections.abc import Iterable

from ..formats.encodings import CODE_PAGES
from ..formats.terminal import printable

_SHOWN = 6


class Report:
    """Notes under four headings. A note's list of names is cut short unless `verbose`."""

    def __init__(self, verbose: bool = False) -> None:
        self._verbose = verbose
        self._notes: dict[str, list[str]] = {"Read": [], "Assumed": [], "Moved": [], "Left out": []}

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

    def _add(self, heading: str, text: str, names: Iterable[str] | None) -> None:
        """A note about an empty list of names is no note."""
        if names is not None:
            listed = list(names)
            if not listed:
                return
            shown = listed if self._verbose else listed[:_SHOWN]
            more = f" and {len(listed) - len(shown):,} more" if len(shown) < len(listed) else ""
            text = f"{text} ({len(listed):,}): {', '.join(shown)}{more}"
        self._notes[heading].append(printable(text))

    def __str__(self) -> str:
        lines = []
        for heading, notes in self._notes.items():
            nothing = "no published time" if heading == "Moved" else "nothing"
            lines += [heading, *(f"  {note}" for note in notes)] if notes else [f"{heading}: {nothing}"]
        return "\n".join(lines)
