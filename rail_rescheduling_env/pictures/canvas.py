"""Smooth lines and text on a Pillow image, which draws a video's frame many times faster than Matplotlib."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from PIL import Image, ImageColor, ImageDraw, ImageFont

from .fonts import fallback_family, font_file
from .layout import INK

Point = tuple[float, float]
Box = tuple[float, float, float, float]
FINE = 2  # Pillow's shapes have jagged edges, so they are drawn larger and then reduced.


class Canvas:
    """Coordinates are pixels of the finished image."""

    def __init__(self, image: Image.Image) -> None:
        self._image = image
        self._draw = ImageDraw.Draw(image)
        self._taken: list[Box] = []

    @classmethod
    def blank(cls, width: int, height: int) -> Canvas:
        return cls(Image.new("RGB", (FINE * width, FINE * height), "white"))

    def copy(self) -> Canvas:
        return Canvas(self._image.copy())

    def restore(self, original: Canvas, box: Box) -> None:
        """Undo what was drawn inside `box`."""
        left, top, right, bottom = (round(FINE * edge) for edge in box)
        self._image.paste(original._image.crop((left, top, right, bottom)), (left, top))

    def finished(self) -> Image.Image:
        return self._image.reduce(FINE)

    def line(self, points: Sequence[Point], colour: str, width: float) -> None:
        self._draw.line([(FINE * x, FINE * y) for x, y in points], colour, max(1, round(FINE * width)))

    def dashes(self, points: Sequence[Point], colour: str, width: float) -> None:
        for (x0, y0), (x1, y1) in pairwise(points):
            count = max(1, round(min(math.hypot(x1 - x0, y1 - y0) / 7, 200)))
            for n in range(count):
                shares = (n + 0.2) / count, (n + 0.8) / count
                self.line([(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) for share in shares], colour, width)

    def box(self, centre: Point, width: float, height: float, colour: str, radius: float = 0) -> None:
        x, y = centre
        corners = [round(FINE * edge) for edge in (x - width / 2, y - height / 2, x + width / 2, y + height / 2)]
        self._draw.rounded_rectangle(corners, round(FINE * radius), colour)

    def disc(self, centre: Point, radius: float, colour: str) -> None:
        x, y = centre
        self._draw.ellipse([FINE * edge for edge in (x - radius, y - radius, x + radius, y + radius)], colour)

    def text(
        self, at: Point, text: str, size: float, colour: str = INK, anchor: str = "mm", bold: bool = False
    ) -> None:
        """`anchor` is Pillow's: l, m or r, and then m for the middle of the line."""
        mask, (left, top) = _lettering(text, size, bold, anchor)
        self._image.paste(colour, (round(FINE * at[0]) + left, round(FINE * at[1]) + top), mask)

    def claim(self, centre: Point, width: float, height: float) -> bool:
        """Take this room for a label, unless another has some of it."""
        left, top = centre[0] - width / 2, centre[1] - height / 2
        box = left, top, left + width, top + height
        if any(box[0] < b[2] and b[0] < box[2] and box[1] < b[3] and b[1] < box[3] for b in self._taken):
            return False
        self._taken.append(box)
        return True


def text_width(text: str, size: float, bold: bool = False) -> float:
    return _lettering(text, size, bold, "mm")[0].width / FINE


def fitted(text: str, size: float, room: float, bold: bool = False) -> str:
    """The text, cut short if it is wider than `room`."""
    while len(text) > 1 and (width := text_width(text, size, bold)) > room:
        text = text[: max(0, min(len(text) - 2, int(len(text) * room / width)))] + "…"
    return text


def paler(colour: str, strength: float) -> str:
    return "#" + "".join(f"{round(255 - strength * (255 - part)):02x}" for part in ImageColor.getrgb(colour))


@lru_cache(maxsize=512)
def _lettering(text: str, size: float, bold: bool, anchor: str) -> tuple[Image.Image, tuple[int, int]]:
    font = _font(fallback_family(text), round(FINE * size), bold)
    left, top, right, bottom = map(round, font.getbbox(text, anchor=anchor))
    mask = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(mask).text((-left, -top), text, 255, font, anchor)
    return mask, (left, top)


@lru_cache(maxsize=32)
def _font(family: str | None, size: int, bold: bool) -> ImageFont.FreeTypeFont:
    path = font_file(family, bold=bold)
    return ImageFont.truetype(str(path), size, index=getattr(path, "face_index", 0))
