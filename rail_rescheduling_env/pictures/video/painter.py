"""One frame of a video: a heading and a legend, the diagram so far, the line from above, and a caption."""

from typing import NamedTuple

from PIL import Image

from ...model.clock import format_time
from ...model.instance import Instance
from ..content.names import Z1_NAME
from ..content.palette import HOLD_COLOUR, INK, MUTED, PLAN, legend_classes, train_classes
from ..content.scene import Scene
from ..content.window import Span
from .canvas import FROM_LEFT, FROM_RIGHT, Canvas, PixelBox, fitted, text_width
from .diagram_view import DiagramView
from .line_view import LineView

# Pixels. The frame's sides are multiples of 16, as video codecs like.
WIDTH = 704
HEIGHT = 528
MARGIN = 14
HEADING_Y = 21
LEGEND_Y = 45
LEGEND_ROW = 15
LEGEND_TEXT = 11
CLOCK_ROW = 24  # under the diagram
CAPTION_Y = 513


class _LegendKey(NamedTuple):
    label: str
    colour: str
    width: float


class Painter:
    """Draws the scenes of one line. What does not move is drawn once for each window of time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._keys = _laid_out(_legend_keys(instance))
        self._line = LineView(instance, left=MARGIN, right=WIDTH - MARGIN, bottom=CAPTION_Y - 14)
        legend_bottom = max(y for _, (_, y) in self._keys) + 12
        area = PixelBox(left=MARGIN, top=legend_bottom, right=WIDTH - MARGIN - 8, bottom=self._line.top - CLOCK_ROW)
        self._diagram = DiagramView(instance, area)
        self._background: Canvas | None = None

    def paint(self, scene: Scene, window: Span, title: str, caption: str) -> Image.Image:
        if self._background is None or window != self._diagram.window:
            self._background = self._new_background(scene, window)
        canvas = self._background.copy()
        places = scene.places()

        self._diagram.draw(canvas, scene, places)
        for beside in self._diagram.sides(WIDTH):
            canvas.restore(self._background, beside)
        self._line.draw(canvas, scene, places)

        canvas.text((WIDTH - MARGIN, HEADING_Y), format_time(int(scene.now)), 17, anchor=FROM_RIGHT, bold=True)
        canvas.text((WIDTH - 84, HEADING_Y), f"{Z1_NAME} so far {scene.z1():,}", 13, anchor=FROM_RIGHT)
        canvas.text((MARGIN, HEADING_Y), fitted(title, 15, WIDTH - 350, bold=True), 15, anchor=FROM_LEFT, bold=True)
        canvas.text((MARGIN, CAPTION_Y), fitted(caption, 13, WIDTH - 2 * MARGIN), 13, anchor=FROM_LEFT)
        return canvas.finished()

    def _new_background(self, scene: Scene, window: Span) -> Canvas:
        canvas = Canvas.blank(WIDTH, HEIGHT)
        self._diagram.show_times(window, scene)
        self._diagram.draw_plan(canvas, scene)
        for beside in self._diagram.sides(WIDTH):
            canvas.box(beside, "white")
        self._diagram.name_stations(canvas)
        self._line.draw_rails(canvas)
        for key, place in self._keys:
            _draw_key(canvas, key, *place)
        return canvas


def _legend_keys(instance: Instance) -> list[_LegendKey]:
    """Disruptions have none: they are labelled where they lie, and online a key would give them away."""
    keys = [_LegendKey(one.label, one.colour, width=2.5) for one in legend_classes(train_classes(instance))]
    keys.append(_LegendKey("Plan", PLAN, width=1))
    keys.append(_LegendKey("Primary delay", INK, width=4))
    keys.append(_LegendKey("Hold", HOLD_COLOUR, width=7))
    if any(train.stock is not None for train in instance.trains):
        keys.append(_LegendKey("Turnaround", MUTED, width=1))
    return keys


def _laid_out(keys: list[_LegendKey]) -> list[tuple[_LegendKey, tuple[float, float]]]:
    """Each key with its place, in as many rows as they need."""
    placed = []
    x = float(MARGIN)
    y = LEGEND_Y
    for key in keys:
        width = 19 + text_width(key.label, LEGEND_TEXT)
        if x + width > WIDTH - MARGIN:
            x = MARGIN
            y += LEGEND_ROW
        placed.append((key, (x, float(y))))
        x += width + 12
    return placed


def _draw_key(canvas: Canvas, key: _LegendKey, x: float, y: float) -> None:
    end = x + 14
    if key.label == "Plan":
        canvas.dashes([(x, y), (end, y)], key.colour, key.width)
    elif key.label == "Turnaround":
        canvas.line([(x, y - 3), (x, y + 3), (end, y + 3), (end, y - 3)], key.colour, key.width)
    else:
        canvas.line([(x, y), (end, y)], key.colour, key.width)
    canvas.text((end + 5, y), key.label, LEGEND_TEXT, MUTED, anchor=FROM_LEFT)
