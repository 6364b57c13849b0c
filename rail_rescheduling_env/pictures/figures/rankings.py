"""The two lists under a picture of differences: the gap between two runs by train, and by decision."""

from typing import Any

from matplotlib.axes import Axes

from ...model.clock import format_time
from ...model.result import Result
from ..content.differences import LEADING, Differences, Remainder, decision_remainders, train_remainders
from ..content.names import shortened, signed
from ..content.palette import BETTER_COLOUR, GRID, INK, MUTED, WORSE_COLOUR, legible
from .style import SMALL, TEXT, literal

ROW_INCHES = 0.29
LONGEST_WORDS = 58
NUMBER_LOOK: dict[str, Any] = {
    "color": "white",
    "fontsize": 6,
    "fontweight": "bold",
    "bbox": {"boxstyle": "circle,pad=0.22", "facecolor": INK, "linewidth": 0},
}

# Where the columns stand, in widths of the axes. Amounts end at theirs.
TRAIN_COLUMNS = {"left": 0.0, "bar": 0.115, "bar_end": 0.225, "z1": 0.30, "z2": 0.365}
DECISION_COLUMNS = {"left": 0.405, "time": 0.432, "words": 0.485, "z1": 0.935, "z2": 1.0}


def rankings_height(found: Differences) -> float:
    """In inches."""
    return ROW_INCHES * _row_count(found) if found.trains else 0


def _row_count(found: Differences) -> int:
    trains = len(found.leading_trains) + len(train_remainders(found))
    decisions = len(found.decisions[:LEADING]) + len(decision_remainders(found))
    return 1 + max(trains, decisions)


def draw_rankings(ax: Axes, found: Differences, worse: Result) -> None:
    """Row 0 has the headings."""
    ax.set_axis_off()
    ax.set_xlim(0, 1)
    ax.set_ylim(_row_count(found) - 0.5, -0.5)
    _draw_trains(ax, found, worse)
    _draw_decisions(ax, found)


def _draw_trains(ax: Axes, found: Differences, worse: Result) -> None:
    columns = TRAIN_COLUMNS
    _draw_heading(ax, columns, "The gap by train")
    leading = found.leading_trains
    lowest = min(0, *(gap.z1 for gap in leading))
    highest = max(1, *(gap.z1 for gap in leading))
    unit = (columns["bar_end"] - columns["bar"]) / (highest - lowest)
    for row, gap in enumerate(leading, 1):
        _write(ax, columns["left"], row, shortened(worse.instance.trains[gap.train].name, 12))
        colour = WORSE_COLOUR if gap.z1 > 0 else BETTER_COLOUR
        ax.barh(row, gap.z1 * unit, 0.45, left=columns["bar"] - lowest * unit, color=colour, linewidth=0)
        _write_amounts(ax, columns, row, gap.z1, gap.z2)
    _draw_remainders(ax, columns, len(leading) + 1, train_remainders(found))


def _draw_decisions(ax: Axes, found: Differences) -> None:
    columns = DECISION_COLUMNS
    _draw_heading(ax, columns, "The gap by decision")
    leading = found.decisions[:LEADING]
    for row, gap in enumerate(leading, 1):
        _write(ax, columns["left"] + 0.01, row, str(row), ha="center", **NUMBER_LOOK)
        _write(ax, columns["time"], row, format_time(gap.minute), color=MUTED)
        _write_move(ax, row - 0.21, found.worse, gap.words, WORSE_COLOUR)
        _write_move(ax, row + 0.21, found.better, gap.instead, BETTER_COLOUR)
        _write_amounts(ax, columns, row, gap.z1, gap.z2)
    _draw_remainders(ax, columns, len(leading) + 1, decision_remainders(found))


def _write_move(ax: Axes, row: float, label: str, words: str, colour: str) -> None:
    text = shortened(f"{shortened(label, 14)}: {words}", LONGEST_WORDS)
    _write(ax, DECISION_COLUMNS["words"], row, text, color=legible(colour), fontsize=SMALL)


def _draw_heading(ax: Axes, columns: dict[str, float], heading: str) -> None:
    _write(ax, columns["left"], 0, heading, fontweight="bold")
    _write(ax, columns["z1"], 0, "Z1", ha="right", fontweight="bold")
    _write(ax, columns["z2"], 0, "Z2", ha="right", fontweight="bold")
    ax.hlines(0.45, columns["left"], columns["z2"], color=GRID, linewidth=0.8)


def _draw_remainders(ax: Axes, columns: dict[str, float], first_row: int, remainders: list[Remainder]) -> None:
    for row, remainder in enumerate(remainders, first_row):
        _write(ax, columns["left"], row, remainder.words, color=MUTED)
        _write_amounts(ax, columns, row, remainder.z1, remainder.z2)


def _write_amounts(ax: Axes, columns: dict[str, float], row: int, z1: int, z2: int) -> None:
    _write(ax, columns["z1"], row, signed(z1), ha="right")
    _write(ax, columns["z2"], row, signed(z2), ha="right", color=MUTED)


def _write(ax: Axes, x: float, row: float, text: str, **look: Any) -> None:
    look = {"fontsize": TEXT - 1, "color": INK, **look}
    ax.text(x, row, text, va="center_baseline", in_layout=False, **look, **literal(text))
