"""Labels that find their places when the figure is drawn, so that they never collide at any size or zoom."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from .style import SMALL, literal

Point = tuple[float, float]


class Spot(NamedTuple):
    """A place for a label, in data coordinates."""

    at: Point
    side: Point = (0, 0)  # (1, 0) is to the right of `at`, (0, 1) above it and (0, 0) on it
    towards: Point | None = None  # the label runs along the line from `at` to here
    clearance: float = math.inf  # the distance along x to the nearest thing that the label should not hide
    gap: float = 2.6  # points between `at` and a label to its side
    ink: str | None = None  # for a spot on a filled shape: the label's colour there, where it needs no backing


class Labels(Artist):
    """Each label takes the first of its spots that is free. One that finds none is left out."""

    zorder = 10

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._wanted: list[tuple[Text, Sequence[Spot], bool, Any]] = []
        self._obstacles: list[tuple[Point, Point, float]] = []
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, name: str, spots: Sequence[Spot], *, insist: bool = False, **properties: Any) -> None:
        """Earlier labels choose first. To `insist` is to do without the clearance if need be."""
        backing = {"boxstyle": "round,pad=0.08", "facecolor": "white", "linewidth": 0, "alpha": 0.92}
        properties = {"fontsize": SMALL, "bbox": backing, **literal(name), **properties}
        text = Text(0, 0, name, ha="center", va="center_baseline", rotation_mode="anchor", **properties)
        text.set(figure=self._ax.figure, transform=IdentityTransform(), visible=False)
        self._wanted.append((text, spots, insist, text.get_color()))

    def avoid(self, start: Point, end: Point, points: float) -> None:
        """Keep labels `points` away from the box with these corners."""
        self._obstacles.append((start, end, points))

    def get_children(self) -> list[Artist]:
        return [text for text, *_ in self._wanted]

    def draw(self, renderer: RendererBase) -> None:
        point = float(renderer.points_to_pixels(1.0))  # type: ignore[arg-type]
        taken = np.empty((len(self._obstacles) + len(self._wanted), 4))
        if count := len(self._obstacles):
            starts, ends, margins = (np.array(column) for column in zip(*self._obstacles, strict=True))
            corners, margins = [self._ax.transData.transform(ends) for ends in (starts, ends)], margins[:, None] * point
            taken[:count] = np.hstack([np.minimum(*corners) - margins, np.maximum(*corners) + margins])
        for text, spots, insist, colour in self._wanted:
            text.set(visible=True, rotation=0, color=colour)
            size = np.array(text.get_window_extent(renderer).size) + point
            box = self._place(text, size, spots, taken[:count], point, crowded=False)
            if box is None and insist:
                roomiest = sorted(spots, key=lambda spot: -spot.clearance)
                box = self._place(text, size, roomiest, taken[:count], point, crowded=True)
            text.set_visible(box is not None)
            if box is not None:
                taken[count] = box
                count += 1
                text.draw(renderer)

    def _place(
        self, text: Text, size: np.ndarray, spots: Sequence[Spot], taken: np.ndarray, point: float, *, crowded: bool
    ) -> np.ndarray | None:
        to_pixels, frame = self._ax.transData.transform, self._ax.bbox
        for spot in spots:
            at, ahead, clear = to_pixels([spot.at, spot.towards or spot.at, (spot.at[0] + 1, spot.at[1])])
            angle = math.atan2(ahead[1] - at[1], ahead[0] - at[0])
            sine, cosine = abs(math.sin(angle)), abs(math.cos(angle))
            half = np.array([size[0] * cosine + size[1] * sine, size[0] * sine + size[1] * cosine]) / 2
            needed = 0.55 * size[1] / max(sine, 0.05) if spot.towards else size[0]
            if not crowded and spot.clearance * (clear[0] - at[0]) < needed:
                continue
            centre = at + np.array(spot.side) * (half + spot.gap * point)
            low, high = centre - half, centre + half
            inside = (low >= frame.min).all() and (high <= frame.max).all()
            others = taken[len(self._obstacles) :] if spot.ink else taken
            if inside and not ((others[:, :2] < high) & (others[:, 2:] > low)).all(axis=1).any():
                text.set(position=tuple(centre), rotation=math.degrees(angle), color=spot.ink or text.get_color())
                if backing := text.get_bbox_patch():
                    backing.set_visible(spot.ink is None)
                return np.concatenate([low, high])
        return None
