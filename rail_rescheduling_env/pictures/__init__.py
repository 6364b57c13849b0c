"""Figures, videos and the replay page.

`content` works out what there is to show. `figures`, `video`, `page` and `ansi` each draw it in one medium.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .figures.convergence import plot_convergence
    from .figures.delay_by_station import plot_delay_by_station
    from .figures.diagram import plot_diagram
    from .figures.differences import plot_differences
    from .figures.learning_curves import plot_learning_curves
    from .figures.occupancy import plot_track_occupancy
    from .figures.saving import save_figure
    from .page.replay import write_replay
    from .video.files import write_video

__all__ = [
    "plot_convergence",
    "plot_delay_by_station",
    "plot_diagram",
    "plot_differences",
    "plot_learning_curves",
    "plot_track_occupancy",
    "save_figure",
    "write_replay",
    "write_video",
]

# Loaded on first use: the page and the `ansi` render mode need no Matplotlib, and most figures no Numba.
_HOMES = {
    "plot_convergence": ".figures.convergence",
    "plot_delay_by_station": ".figures.delay_by_station",
    "plot_diagram": ".figures.diagram",
    "plot_differences": ".figures.differences",
    "plot_learning_curves": ".figures.learning_curves",
    "plot_track_occupancy": ".figures.occupancy",
    "save_figure": ".figures.saving",
    "write_replay": ".page.replay",
    "write_video": ".video.files",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
