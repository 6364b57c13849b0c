"""The frames of a video, with a panel for each run."""

import math
from collections.abc import Iterator, Mapping

from PIL import Image

from ...model.clock import format_time
from ...model.result import Result
from ..content.layout import panel_columns
from ..content.names import run_label, shortened
from ..content.palette import DISRUPTION_COLOURS, HOLD_COLOUR, INK, MUTED, PLAN, legible, train_classes
from ..content.scene import Scene, scene_of
from ..content.window import Span
from .painter import HEIGHT, WIDTH, Painter

HOLDS_IN_A_CAPTION = 2


class Film:
    def __init__(self, named: Mapping[str, Result], window: Span) -> None:
        instance = next(iter(named.values())).instance
        self._window = window
        self._painter = Painter(instance)
        self._panels = [
            (f"{run_label(label, result)} · {shortened(instance.name)}", scene_of(result, now=0))
            for label, result in named.items()
        ]
        self._columns = panel_columns(len(named))
        self.size = (WIDTH * self._columns, HEIGHT * math.ceil(len(named) / self._columns))

    def colours(self) -> list[str]:
        """Every colour that a frame may use, apart from mixtures."""
        of_trains = [train_class.colour for train_class in train_classes(self._painter.instance)]
        colours = [*of_trains, *map(legible, of_trains), *DISRUPTION_COLOURS.values(), HOLD_COLOUR, MUTED, PLAN, INK]
        return list(dict.fromkeys(colour.lower() for colour in colours))

    def frames(self, count: int) -> Iterator[Image.Image]:
        first, last = self._window
        for number in range(count):
            yield self.frame(now=first + (last - first) * number / (count - 1))

    def frame(self, now: float) -> Image.Image:
        frame = Image.new("RGB", self.size, "white")
        for number, (title, whole_run) in enumerate(self._panels):
            scene = whole_run._replace(now=now)
            row, column = divmod(number, self._columns)
            panel = self._painter.paint(scene, self._window, title, _caption(scene))
            frame.paste(panel, (column * WIDTH, row * HEIGHT))
        return frame


def _caption(scene: Scene) -> str:
    """The trains that have been held longest."""
    held = sorted((hold for hold in scene.holds if scene.is_on(hold)), key=lambda hold: hold.start)
    sentences = []
    for hold in held[:HOLDS_IN_A_CAPTION]:
        train = shortened(scene.instance.trains[hold.train].name, 12)
        station = shortened(scene.instance.stations[hold.station].name, 14)
        sentences.append(f"{train} held at {station} since {format_time(hold.start)}.")
    if len(held) > HOLDS_IN_A_CAPTION:
        sentences.append(f"{len(held) - HOLDS_IN_A_CAPTION} more held.")
    return "   ".join(sentences)
