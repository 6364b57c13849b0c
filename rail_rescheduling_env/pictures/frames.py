"""The `rgb_array` and `human` render modes."""

import logging
from typing import Any

import numpy as np

from ..core.simulation import Simulation
from ..model.instance import Instance
from .layout import shortened
from .marks import holds
from .painter import HEIGHT, WIDTH, Painter
from .scene import scene_of, so_far
from .text import moves, situation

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
        result, now = so_far(simulation)
        instance, drawn = result.instance, self._painter.instance
        if (instance.stations, instance.trains, instance.closed) != (drawn.stations, drawn.trains, drawn.closed):
            self._painter = Painter(instance)
        if simulation.done:
            caption = "Every train has left the line: Z1 {:,}, Z2 {:,}.".format(*simulation.score)
        else:
            *others, last = moves(simulation).values()
            choices = f"{', '.join(others)} or {last}"
            caption = f"{situation(simulation)} {choices[0].upper()}{choices[1:]}?"
        title = shortened(instance.name) + ", online" * (simulation.information == "online")
        held = [hold for hold in holds(result) if hold.start < now]
        return np.array(self._painter.paint(scene_of(result, now), _window(instance, now), title, caption, held))

    def show(self, simulation: Simulation) -> None:
        """Show the frame in a window for a moment. Without a screen, say so once."""
        from matplotlib import pyplot

        if self._has_no_screen:
            return
        if self._image is None or not pyplot.fignum_exists(self._image.figure.number):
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
        self._image.set_data(self.frame(simulation))
        self._image.figure.canvas.draw_idle()
        self._image.figure.canvas.start_event_loop(SECONDS_SHOWN)

    def close(self) -> None:
        if self._image is not None:
            from matplotlib import pyplot

            pyplot.close(self._image.figure)
            self._image = None


def _window(instance: Instance, now: int) -> tuple[int, int]:
    """The times in view. They depend on the plan and the clock alone, and so give no delay away."""
    start = max(0, min(train.calls[0].arrival for train in instance.trains) - 5)
    length = max(train.calls[-1].departure for train in instance.trains) + 30 - start
    span = length if length <= LONGEST_VIEW else PAGE
    turns = max(0, -((start + span - now) // (span // 2)))  # The view moves on by half when the clock leaves it.
    first = start + turns * (span // 2)
    return first, first + span
