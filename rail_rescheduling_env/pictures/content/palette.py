"""The colours of every picture, and which of them each train has."""

from collections.abc import Iterable
from typing import NamedTuple

from ...model.instance import Direction, Instance
from .names import ARROWS

INK = "#1A1D21"
MUTED = "#5C6570"
PLAN = "#8D949C"
GRID = "#E1E4E8"
WASH = "#F3F5F7"
HOLD_COLOUR = "#F5D94A"

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

# On a two-way line the hue is the direction, and the darker shade is the higher priority.
SHADES = {
    "down": ("#0A3470", "#0F76C0", "#45AEDD"),
    "up": ("#7A1F05", "#D1500A", "#F09460"),
}

DISRUPTION_COLOURS = {"blockage": "#C2183C", "speed_limit": "#7A6A00", "single_line": "#7B3294"}
DISRUPTION_STRENGTH = 1 / 6  # of the colour that fills a disruption's box

BRIGHTEST_TEXT = 0.18  # the luminance at which the contrast with white is 4.5 to 1
BRIGHTEST_UNDER_WHITE = 0.27

# Of the two runs in a picture of differences.
WORSE_COLOUR = SERIES[1]
BETTER_COLOUR = SERIES[0]


class TrainClass(NamedTuple):
    """The trains that share a colour."""

    order: int  # in a legend
    label: str
    colour: str


def train_classes(instance: Instance) -> list[TrainClass]:
    """The class of each train. With more priorities than colours, neighbouring priorities share a class."""
    if instance.has_up_trains:
        by_direction = {"down": _directed_classes(instance, "down"), "up": _directed_classes(instance, "up")}
        return [by_direction[train.direction][train.priority] for train in instance.trains]

    by_priority = {}
    for number, group in enumerate(_priority_groups(instance, len(SERIES))):
        for priority in group:
            by_priority[priority] = TrainClass(number, f"Priority {_span(group)}", SERIES[number])
    return [by_priority[train.priority] for train in instance.trains]


def _directed_classes(instance: Instance, direction: Direction) -> dict[int, TrainClass]:
    darkest, middle, lightest = SHADES[direction]
    groups = _priority_groups(instance, 3)
    shades = {1: [middle], 2: [darkest, lightest], 3: [darkest, middle, lightest]}[len(groups)]
    first_order = 0 if direction == "down" else len(groups)
    by_priority = {}
    for number, group in enumerate(groups):
        label = f"{ARROWS[direction]} {direction.capitalize()}, priority {_span(group)}"
        for priority in group:
            by_priority[priority] = TrainClass(first_order + number, label, shades[number])
    return by_priority


def _priority_groups(instance: Instance, most: int) -> list[list[int]]:
    """The priorities from the highest down, in at most `most` groups of about one size."""
    priorities = sorted({train.priority for train in instance.trains}, reverse=True)
    count = min(len(priorities), most)
    cuts = [number * len(priorities) // count for number in range(count + 1)]
    return [priorities[cuts[number] : cuts[number + 1]] for number in range(count)]


def _span(priorities: list[int]) -> str:
    if len(priorities) == 1:
        return str(priorities[0])
    return f"{priorities[-1]}–{priorities[0]}"


def legend_classes(classes: Iterable[TrainClass]) -> list[TrainClass]:
    """Each class once, in the order of a legend."""
    return sorted(set(classes))


def paler(colour: str, strength: float) -> str:
    """A colour `#RRGGBB` mixed with white: unchanged at a strength of 1, and white at 0."""
    parts = [round(255 - strength * (255 - part)) for part in bytes.fromhex(colour[1:])]
    return "#" + bytes(parts).hex()


def legible(colour: str) -> str:
    """A colour, darkened if need be until small text in it can be read on white."""
    parts = bytes.fromhex(colour[1:])
    while _luminance(parts) > BRIGHTEST_TEXT:
        parts = bytes(round(0.95 * part) for part in parts)
    return "#" + parts.hex()


def ink_on(colour: str) -> str:
    """The colour for text on a shape of this colour."""
    return INK if _luminance(bytes.fromhex(colour[1:])) > BRIGHTEST_UNDER_WHITE else "#FFFFFF"


def _luminance(parts: bytes) -> float:
    """From 0 for black to 1 for white."""
    red, green, blue = ((part / 255) ** 2.2 for part in parts)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
