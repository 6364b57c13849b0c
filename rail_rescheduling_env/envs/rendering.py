"""The render modes of an environment. Matplotlib is imported at the first picture."""

from typing import Any

import numpy as np

from ..core.python_interface import Simulation
from ..errors import unknown

RENDER_MODES = ["human", "rgb_array", "ansi"]
RENDER_FPS = 10


class Screen:
    """Renders one environment, episode after episode."""

    def __init__(self, mode: str | None) -> None:
        if mode is not None and mode not in RENDER_MODES:
            raise unknown("render mode", mode, RENDER_MODES)
        self.mode = mode
        self._renderer: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return {"mode": self.mode, "_renderer": None}

    def render(self, simulation: Simulation) -> np.ndarray | str | None:
        if self.mode == "ansi":
            from ..pictures.ansi import describe

            return describe(simulation)
        if self._renderer is None:
            from ..pictures.video.frames import FrameRenderer

            self._renderer = FrameRenderer(simulation.instance)
        if self.mode == "rgb_array":
            return self._renderer.frame(simulation)
        self._renderer.show(simulation)
        return None

    def close(self) -> None:
        if self._renderer is not None:
            self._renderer.close()
            self._renderer = None
