"""Smooth lines and text on a Pillow image, which draws a video's frame many times faster than Matplotlib."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from PIL import Image, ImageColor, ImageDraw, ImageFont

from ..content.fonts import fallback_family, font_file
from ..content.palette import INK

Point = tuple[float, float]

FINE = 2  # Pillow's shapes have jagged edges, so they are drawn so many times larger and then reduced.
DASH_PERIOD = 7
MOST_DASHES = 200  # in one segment, which may run far out of view

# Pillow's names for the point of a text that is placed
CENTRED = "mm"
FROM_LEFT = "lm"
FROM_RIGHT = "rm"


class PixelBox(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> PixelBox:
        x, y = centre
        return cls(left=x - width / 2, top=y - height / 2, right=x + width / 2, bottom=y + height / 2)

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def padded(self, margin: float) -> PixelBox:
        return PixelBox(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def overlaps(self, other: PixelBox) -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: PixelBox) -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom

    def enlarged(self) -> tuple[int, int, int, int]:
        """In the pixels that are drawn on."""
        return round(FINE * self.left), round(FINE * self.top), round(FINE * self.right), round(FINE * self.bottom)


class Canvas:
    """Coordinates are pixels of the finished image."""

    def __init__(self, image: Image.Image) -> None:
        self._image = image
        self._draw = ImageDraw.Draw(image)
        self._taken: list[PixelBox] = []

    @classmethod
    def blank(cls, width: int, height: int) -> Canvas:
        return cls(Image.new("RGB", (FINE * width, FINE * height), "white"))

    def copy(self) -> Canvas:
        return Canvas(self._image.copy())

    def restore(self, original: Canvas, box: PixelBox) -> None:
        """Undo what was drawn inside `box`."""
        self._image.paste(original._image.crop(box.enlarged()), box.enlarged())

    def finished(self) -> Image.Image:
        return self._image.reduce(FINE)

    def line(self, points: Sequence[Point], colour: str, width: float) -> None:
        self._draw.line([(FINE * x, FINE * y) for x, y in points], colour, max(1, round(FINE * width)))

    def dashes(self, points: Sequence[Point], colour: str, width: float) -> None:
        for start, end in pairwise(points):
            count = max(1, min(round(math.dist(start, end) / DASH_PERIOD), MOST_DASHES))
            for number in range(count):
                dash = [_along(start, end, (number + share) / count) for share in (0.2, 0.8)]
                self.line(dash, colour, width)

    def box(self, box: PixelBox, colour: str, radius: float = 0) -> None:
        self._draw.rounded_rectangle(box.enlarged(), round(FINE * radius), colour)

    def tint(self, box: PixelBox, colour: str, strength: float) -> None:
        """An outlined box through which what is under it shows."""
        fill = (*ImageColor.getrgb(colour), round(255 * strength))
        ImageDraw.Draw(self._image, "RGBA").rectangle(box.enlarged(), fill, outline=colour, width=FINE)

    def disc(self, centre: Point, radius: float, colour: str) -> None:
        self._draw.ellipse(PixelBox.around(centre, 2 * radius, 2 * radius).enlarged(), colour)

    def text(
        self, at: Point, text: str, size: float, colour: str = INK, *, anchor: str = CENTRED, bold: bool = False
    ) -> None:
        mask, (left, top) = _lettering(text, size, bold, anchor)
        self._image.paste(colour, (round(FINE * at[0]) + left, round(FINE * at[1]) + top), mask)

    def take_room(self, places: Iterable[Point], width: float, height: float, within: PixelBox) -> Point | None:
        """The first of the places where a label of this size touches no other. It is then taken."""
        for centre in places:
            box = PixelBox.around(centre, width, height)
            if within.holds(box) and not any(box.overlaps(other) for other in self._taken):
                self._taken.append(box)
                return centre
        return None


def _along(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    mask, _ = _lettering(text, size, bold, CENTRED)
    return mask.width / FINE


def fitted(text: str, size: float, room: float, *, bold: bool = False) -> str:
    """The text, cut short if it is wider than `room`."""
    while len(text) > 1 and text_width(text, size, bold=bold) > room:
        fitting = int(len(text) * room / text_width(text, size, bold=bold))
        text = text[: min(len(text) - 2, max(fitting, 0))] + "…"
    return text


@lru_cache(maxsize=512)
def _lettering(text: str, size: float, bold: bool, anchor: str) -> tuple[Image.Image, tuple[int, int]]:
    """The text as a mask, and the way from its anchor to the mask's corner."""
    font = _font(fallback_family(text), round(FINE * size), bold)
    left, top, right, bottom = map(round, font.getbbox(text, anchor=anchor))
    mask = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(mask).text((-left, -top), text, 255, font, anchor)
    return mask, (left, top)


@lru_cache(maxsize=32)
def _font(family: str | None, size: int, bold: bool) -> ImageFont.FreeTypeFont:
    path = font_file(family, bold=bold)
    return ImageFont.truetype(str(path), size, index=getattr(path, "face_index", 0))
