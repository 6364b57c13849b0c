"""Figures, videos and the replay page."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .charts import plot_convergence, plot_delay_by_station
    from .diagram import plot_diagram
    from .learning import plot_learning_curves
    from .occupancy import plot_track_occupancy
    from .page import write_replay
    from .style import save_figure
    from .video import write_video

__all__ = [
    "plot_convergence",
    "plot_delay_by_station",
    "plot_diagram",
    "plot_learning_curves",
    "plot_track_occupancy",
    "save_figure",
    "write_replay",
    "write_video",
]

# Loaded on first use: the page and the `ansi` render mode need no Matplotlib, and the figures no Numba.
_HOMES = {
    "plot_convergence": ".charts",
    "plot_delay_by_station": ".charts",
    "plot_diagram": ".diagram",
    "plot_learning_curves": ".learning",
    "plot_track_occupancy": ".occupancy",
    "save_figure": ".style",
    "write_replay": ".page",
    "write_video": ".video",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
