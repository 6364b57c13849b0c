"""Starting an episode inside compiled code."""

from typing import Any

import numpy as np

from .compilation.decorators import compiled
from .compilation.memory import copy_bytes, rows
from .decisions import begin
from .random_disturbances import DRAW, draw_disturbances
from .sim import view_at

ORIGIN = np.dtype(
    [
        ("line", "i8"),  # address
        ("unstarted", "i8"),  # address of a state
        ("size", "i8"),  # its bytes
        ("draw", "i8"),  # address of a DRAW, or 0 to keep the state's own delays
    ]
)


@compiled
def start_episode(origin: Any, state: int, stream: Any) -> None:
    copy_bytes(state, origin.unstarted, origin.size)
    sim = view_at(origin.line, state)
    if origin.draw:
        draw_disturbances(sim, rows(origin.draw, DRAW)[0], stream)
    begin(sim)
