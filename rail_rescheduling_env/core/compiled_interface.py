"""All that compiled code outside the core may use of it."""

from .compilation.decorators import compiled, inlined, kernel
from .contest import is_held
from .decisions import act, first_legal, is_done, is_legal
from .draws import STREAM, below, uniform
from .episodes import ORIGIN, start_episode
from .features import HORIZON, OBSERVATION_SIZE, OWN, RIVAL, RIVALS, RIVALS_AT
from .forecast import outlook
from .memory import address_of, copy_bytes, intrinsic, prefetch, rows
from .observation import address_of_row, observe, skip_uncontested
from .rivals import CALL_BITS, nearest_rivals
from .state import (
    ACTIONS,
    ADD_STOP,
    HOLD,
    NEVER,
    NONE,
    NOW,
    OTHER_TRACK,
    STANDING,
    Sim,
    copy_to,
    state_size,
    view,
    view_at,
)
from .timing import may_leave_first, track_cost

__all__ = [
    "ACTIONS",
    "ADD_STOP",
    "CALL_BITS",
    "HOLD",
    "HORIZON",
    "NEVER",
    "NONE",
    "NOW",
    "OBSERVATION_SIZE",
    "ORIGIN",
    "OTHER_TRACK",
    "OWN",
    "RIVAL",
    "RIVALS",
    "RIVALS_AT",
    "STANDING",
    "STREAM",
    "Sim",
    "act",
    "address_of",
    "address_of_row",
    "below",
    "compiled",
    "copy_bytes",
    "copy_to",
    "first_legal",
    "inlined",
    "intrinsic",
    "is_done",
    "is_held",
    "is_legal",
    "kernel",
    "may_leave_first",
    "nearest_rivals",
    "observe",
    "outlook",
    "prefetch",
    "rows",
    "skip_uncontested",
    "start_episode",
    "state_size",
    "track_cost",
    "uniform",
    "view",
    "view_at",
]
