"""How pictures name things: users' names cut to size, runs, scores and directions."""

from collections.abc import Sequence

from ...model.instance import Instance, Station, Track
from ...model.result import Result
from .layout import is_reserve

LONGEST_NAME = 28

# A score is explained wherever a picture first shows it.
Z1_NAME = "Z1 (weighted delay)"
Z2_NAME = "Z2 (track cost)"

ARROWS = {"down": "↓", "up": "↑"}  # as the trains run in a diagram


def shortened(name: str, longest: int = LONGEST_NAME) -> str:
    """A name on one line, cut in the middle if it would crowd out the picture."""
    text = "".join(character if character.isprintable() else " " for character in name)
    if len(text) <= longest:
        return text
    head = longest // 2
    tail = longest - head - 1
    return f"{text[:head]}…{text[-tail:]}"


def distinct(names: Sequence[str]) -> list[str]:
    """The names, numbered where they repeat."""
    labels: list[str] = []
    for name in names:
        label = name
        number = 1
        while label in labels:
            number += 1
            label = f"{name} ({number})"
        labels.append(label)
    return labels


def run_label(label: str, result: Result) -> str:
    """A run's label, which says so if the run was online."""
    short = shortened(label, 36)
    if result.information == "online" and "online" not in short:
        return f"{short}, online"
    return short


def scores_text(z1: int, z2: int) -> str:
    return f"{Z1_NAME} {z1:,}, {Z2_NAME} {z2:,}"


def track_label(instance: Instance, station: Station, track: Track) -> str:
    """Such as "U1 ↑" or "3 shared reserve"."""
    words = [shortened(track.name, 12)]
    if track.direction == "both":
        words.append("shared")
    elif instance.has_up_trains:
        words.append(ARROWS[track.direction])
    if is_reserve(station, track):
        words.append("reserve")
    return " ".join(words)


def listing(names: Sequence[str]) -> str:
    """Such as "9, 10 and 11", or "9, 10 and 4 more"."""
    shown = list(names)
    if len(names) > 3:
        shown = [*names[:2], f"{len(names) - 2} more"]
    if len(shown) == 1:
        return shown[0]
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def signed(number: int) -> str:
    if number == 0:
        return "0"
    return f"{number:+,}".replace("-", "−")
