"""The `rgb_array` and `human` render modes."""

import logging
from typing import Any

import numpy as np

from ...core.python_interface import Simulation
from ...model.instance import Instance
from ..content.names import scores_text, shortened
from ..content.question import answers, situation
from ..content.scene import present_scene
from .painter import HEIGHT, WIDTH, Painter

LONGEST_VIEW = 480  # minutes; a longer plan is shown a page at a time
PAGE = 240
SECONDS_SHOWN = 0.1
NO_SCREEN = (
    "Matplotlib's backend (%s) cannot open a window, so render_mode='human' shows nothing. "
    "It needs a screen and Tk or Qt; without them, use 'rgb_array' or 'ansi'."
)


class FrameRenderer:
    """Draws a simulation at its clock. It keeps one background, and follows a change of line or closures."""

    def __init__(self, instance: Instance) -> None:
        self._painter = Painter(instance)
        self._image: Any = None  # in the window of `show`
        self._has_no_screen = False

    def frame(self, simulation: Simulation) -> np.ndarray:
        """A new array of height × width × 3 bytes. Online, it shows only what the dispatcher knows."""
        scene = present_scene(simulation)
        if _line_of(scene.instance) != _line_of(self._painter.instance):
            self._painter = Painter(scene.instance)
        title = shortened(scene.instance.name)
        if scene.online:
            title += ", online"
        window = _window(scene.instance, int(scene.now))
        return np.array(self._painter.paint(scene, window, title, _caption(simulation)))

    def show(self, simulation: Simulation) -> None:
        """Show the frame in a window for a moment. Without a screen, say so once."""
        from matplotlib import pyplot

        is_open = self._image is not None and pyplot.fignum_exists(self._image.figure.number)
        if not is_open and not self._has_no_screen:
            self._open_window()
        if self._has_no_screen:
            return
        self._image.set_data(self.frame(simulation))
        self._image.figure.canvas.draw_idle()
        self._image.figure.canvas.start_event_loop(SECONDS_SHOWN)

    def _open_window(self) -> None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(WIDTH / 100, HEIGHT / 100), dpi=100)
        if figure.canvas.required_interactive_framework is None:
            pyplot.close(figure)
            self._has_no_screen = True
            # Logged, since Gymnasium's checker renders in this mode and must see no warning without a screen.
            logging.getLogger(__name__).warning(NO_SCREEN, pyplot.get_backend())
            return
        ax = figure.add_axes((0, 0, 1, 1))
        ax.set_axis_off()
        self._image = ax.imshow(np.zeros((HEIGHT, WIDTH, 3), np.uint8))
        figure.show()

    def close(self) -> None:
        if self._image is not None:
            from matplotlib import pyplot

            pyplot.close(self._image.figure)
            self._image = None


def _line_of(instance: Instance) -> tuple[object, ...]:
    """All of an instance that the background shows."""
    return instance.stations, instance.trains, instance.closed


def _caption(simulation: Simulation) -> str:
    if simulation.done:
        return f"Every train has left the line: {scores_text(*simulation.score)}."
    *others, last = answers(simulation).values()
    choices = f"{', '.join(others)} or {last}"
    return f"{situation(simulation)} {choices[0].upper()}{choices[1:]}?"


def _window(instance: Instance, now: int) -> tuple[int, int]:
    """The times in view. They depend on the plan and the clock alone, and so give no delay away."""
    start = max(0, min(train.calls[0].arrival for train in instance.trains) - 5)
    length = max(train.calls[-1].departure for train in instance.trains) + 30 - start
    if length > LONGEST_VIEW:
        length = PAGE
    while start + length < now:  # The view moves on by half when the clock leaves it.
        start += length // 2
    return start, start + length
