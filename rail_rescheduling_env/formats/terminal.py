"""Text for a terminal, in which a Chinese character is two columns wide."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any


def printable(text: str) -> str:
    """A name from a user's file, with any control character spelled out."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], text)


def width(text: str) -> int:
    return sum(
        0 if unicodedata.category(c) in ("Mn", "Me", "Cf") else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table with left-aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(cell + " " * (room - width(cell)) for cell, room in zip(row, widths, strict=True)).rstrip()
        for row in cells
    ]


def changed_times(result: Any, columns: int = 100) -> Iterator[list[str]]:
    """The retimed trains as the paper prints them, a column a train, in as many tables as `columns` needs."""
    from ..model.clock import format_time

    cells: dict[str, dict[tuple[str, str], str]] = {}
    for train, planned, call in result.calls():
        for event, was, now in (("arr", planned.arrival, call.arrival), ("dep", planned.departure, call.departure)):
            change = f" {now - was:+d}" if now != was else ""
            cells.setdefault(train.name, {})[call.station, event] = format_time(now) + change
    changed = [name for name, times in cells.items() if any(" " in time for time in times.values())]
    margin = max(width(name) for name in ("station", *(s.name for s in result.instance.stations))) + len("  arr")
    pages: list[list[str]] = []
    used = 0
    for name in changed:
        needed = 2 + max(map(width, (name, *cells[name].values())))
        if not pages or used + needed > columns:
            pages.append([])
            used = margin
        pages[-1].append(name)
        used += needed
    for names in pages:
        rows = [["station", "", *names]]
        for station in result.instance.stations:
            events = {event: [cells[name].get((station.name, event), "") for name in names] for event in ("arr", "dep")}
            if any(" " in time for times in events.values() for time in times):
                rows += [[station.name, "arr", *events["arr"]], ["", "dep", *events["dep"]]]
        yield aligned(rows)


def changed_tracks(result: Any) -> list[str]:
    rows = [
        [train.name, call.station, planned.track or "pass", call.track or "pass"]
        for train, planned, call in result.calls()
        if call.track != planned.track
    ]
    return aligned([["train", "station", "planned", "now"], *rows]) if rows else []
