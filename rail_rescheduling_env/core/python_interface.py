"""All that python code outside the core may use of it."""

from .draws import new_stream
from .episodes import ORIGIN
from .features import OBSERVATION_SIZE, OBSERVATION_VERSION
from .following import ANY_TRACK, plan_target, target_of
from .line import Line, line_of
from .simulation import MASKS, Decision, LastingDelay, Simulation, require_information
from .state import ACTIONS, NEVER, NONE, PASS

__all__ = [
    "ACTIONS",
    "ANY_TRACK",
    "MASKS",
    "NEVER",
    "NONE",
    "OBSERVATION_SIZE",
    "OBSERVATION_VERSION",
    "ORIGIN",
    "PASS",
    "Decision",
    "LastingDelay",
    "Line",
    "Simulation",
    "line_of",
    "new_stream",
    "plan_target",
    "require_information",
    "target_of",
]
