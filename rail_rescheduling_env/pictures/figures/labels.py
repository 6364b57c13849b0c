"""Labels that find their places when the figure is drawn, so that they never collide at any size or zoom."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from .style import SMALL, literal

Point = tuple[float, float]

# Where a label stands, seen from its spot
ON = (0, 0)
ABOVE = (0, 1)
BELOW = (0, -1)
LEFT = (-1, 0)
RIGHT = (1, 0)

BACKING = {"boxstyle": "round,pad=0.08", "facecolor": "white", "linewidth": 0, "alpha": 0.92}
DOTS_A_SEGMENT = 16  # A line is taken as so many dots, to count how much of it a label would hide.


class Spot(NamedTuple):
    """A place for a label, in data coordinates."""

    at: Point
    side: Point = ON
    towards: Point | None = None  # the label runs along the line from `at` to here
    clearance: float = math.inf  # the distance along x to the nearest thing that the label should not hide
    gap: float = 2.6  # points between `at` and a label to its side
    ink: str | None = None  # for a spot on a filled shape: the label's colour there, where it needs no backing


class _Request(NamedTuple):
    text: Text
    colour: Any
    spots: Sequence[Spot]
    insist: bool
    shy: bool
    padding: float


class _Placement(NamedTuple):
    """A label at one of its spots, in pixels."""

    spot: Spot
    centre: np.ndarray
    degrees: float
    box: np.ndarray  # left, bottom, right, top
    has_clearance: bool


class Labels(Artist):
    """Each label takes the first of its spots that is free. One that finds none is left out."""

    zorder = 10

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._requests: list[_Request] = []
        self._obstacles: list[tuple[Point, Point, float]] = []
        self._dots = np.empty((0, 2))
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(
        self,
        name: str,
        spots: Sequence[Spot],
        *,
        insist: bool = False,
        shy: bool = False,
        padding: float = 1,
        **properties: Any,
    ) -> None:
        """Earlier labels choose first.

        To `insist` is to do without the clearance if need be. A `shy` label takes the free spot that hides least of
        the lines given to `spare`. `padding` is in points, and adds to its width and its height.
        """
        properties = {"fontsize": SMALL, "bbox": BACKING, **literal(name), **properties}
        middle = "center" if "\n" in name else "center_baseline"
        text = Text(0, 0, name, ha="center", va=middle, rotation_mode="anchor", **properties)
        text.set(figure=self._ax.figure, transform=IdentityTransform(), visible=False)
        request = _Request(text=text, colour=text.get_color(), spots=spots, insist=insist, shy=shy, padding=padding)
        self._requests.append(request)

    def avoid(self, start: Point, end: Point, points: float) -> None:
        """Keep labels `points` away from the box with these corners."""
        self._obstacles.append((start, end, points))

    def spare(self, lines: Iterable[Sequence[Point]]) -> None:
        """Shy labels keep off these lines where they can."""
        segments = np.array([segment for line in lines for segment in pairwise(line)]).reshape(-1, 2, 2)
        dots = np.linspace(segments[:, 0], segments[:, 1], DOTS_A_SEGMENT)
        self._dots = np.vstack([self._dots, dots.reshape(-1, 2)])

    def get_children(self) -> list[Artist]:
        return [request.text for request in self._requests]

    def draw(self, renderer: RendererBase) -> None:
        point = float(renderer.points_to_pixels(1.0))  # type: ignore[arg-type]
        obstacles = self._obstacle_boxes(point)
        dots = self._ax.transData.transform(self._dots)
        labelled = np.empty((0, 4))
        for request in self._requests:
            text = request.text
            text.set(visible=True, rotation=0)
            size = np.array(text.get_window_extent(renderer).size) + request.padding * point
            free = self._free_placements(request.spots, size, point, labelled, obstacles)
            chosen = _best(request, free, dots)
            if chosen is None:
                text.set_visible(False)
                continue
            text.set(position=tuple(chosen.centre), rotation=chosen.degrees, color=chosen.spot.ink or request.colour)
            backing = text.get_bbox_patch()
            if backing is not None:
                backing.set_visible(chosen.spot.ink is None)
            text.draw(renderer)
            labelled = np.vstack([labelled, chosen.box])

    def _obstacle_boxes(self, point: float) -> np.ndarray:
        if not self._obstacles:
            return np.empty((0, 4))
        starts, ends, margins = zip(*self._obstacles, strict=True)
        one_corner = self._ax.transData.transform(starts)
        other_corner = self._ax.transData.transform(ends)
        margin = point * np.array(margins)[:, None]
        return np.hstack([np.minimum(one_corner, other_corner) - margin, np.maximum(one_corner, other_corner) + margin])

    def _free_placements(
        self, spots: Sequence[Spot], size: np.ndarray, point: float, labelled: np.ndarray, obstacles: np.ndarray
    ) -> Iterator[_Placement]:
        frame = self._ax.bbox
        for spot in spots:
            placement = self._placement(spot, size, point)
            box = placement.box
            is_inside = (box[:2] >= frame.min).all() and (box[2:] <= frame.max).all()
            if not is_inside or _overlaps(box, labelled):
                continue
            if spot.ink is not None or not _overlaps(box, obstacles):  # A spot with ink lies on an obstacle.
                yield placement

    def _placement(self, spot: Spot, size: np.ndarray, point: float) -> _Placement:
        one_unit_on = (spot.at[0] + 1, spot.at[1])
        at, ahead, beside = self._ax.transData.transform([spot.at, spot.towards or spot.at, one_unit_on])
        angle = math.atan2(ahead[1] - at[1], ahead[0] - at[0])
        sine = abs(math.sin(angle))
        cosine = abs(math.cos(angle))
        width, height = size
        half = np.array([width * cosine + height * sine, width * sine + height * cosine]) / 2
        centre = at + np.array(spot.side) * (half + spot.gap * point)

        needed = width
        if spot.towards is not None:  # Along a line, half its height must fit between that line and the next.
            needed = 0.55 * height / max(sine, 0.05)
        return _Placement(
            spot=spot,
            centre=centre,
            degrees=math.degrees(angle),
            box=np.concatenate([centre - half, centre + half]),
            has_clearance=spot.clearance * (beside[0] - at[0]) >= needed,
        )


def _best(request: _Request, free: Iterator[_Placement], dots: np.ndarray) -> _Placement | None:
    if request.shy:
        return min(free, key=lambda placement: _dots_under(placement.box, dots), default=None)
    cramped = []
    for placement in free:
        if placement.has_clearance:
            return placement
        cramped.append(placement)
    if request.insist:
        return max(cramped, key=lambda placement: placement.spot.clearance, default=None)
    return None


def _overlaps(box: np.ndarray, others: np.ndarray) -> bool:
    return bool(((others[:, :2] < box[2:]) & (others[:, 2:] > box[:2])).all(axis=1).any())


def _dots_under(box: np.ndarray, dots: np.ndarray) -> int:
    return int(((dots > box[:2]) & (dots < box[2:])).all(axis=1).sum())
