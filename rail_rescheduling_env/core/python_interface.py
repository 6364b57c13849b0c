"""All that Python code outside the core may use of it. A test fails on an import of any other part.

Playing a scenario
    `Simulation` is one run. It rests at a `Decision`, which takes one of the `ACTIONS`: `GO`, `HOLD`, `ADD_STOP` or
    `OTHER_TRACK`. Online, it lists each `LastingDelay` and `LastingDisruption`.
Following a schedule
    `Simulation.target`, `Simulation.target_from` and `plan_target` make a target, which `Simulation.follow` plays.
    A target's track may be `PASS` or `ANY_TRACK`.
Observations
    A version of the environment is an index into `ENVIRONMENT_IDS`, up to `LATEST`. `observation_size` gives its
    length, and `MASKS` turns a mask's bits into an array.
Calling compiled code
    A kernel takes `simulation.line.buffer` and `simulation.state`. To start episodes by itself it needs an `ORIGIN`,
    made of a `Line` (see `line_of`) and perhaps a `DRAW`, and a stream of random numbers from `new_stream`.
    `draw_into` draws one scenario. `NONE` stands for no call or track, and `NEVER` for no minute.
"""

from .episodes import ORIGIN
from .line import Line, line_of
from .observing import ENVIRONMENT_IDS, LATEST, observation_size
from .random_disturbances import DRAW, draw_into
from .random_numbers import new_stream
from .simulation import MASKS, Decision, LastingDelay, LastingDisruption, Simulation, require_information
from .tables import ACTIONS, ADD_STOP, GO, HOLD, NEVER, NONE, OTHER_TRACK, PASS
from .targets import ANY_TRACK, plan_target

__all__ = [
    "ACTIONS",
    "ADD_STOP",
    "ANY_TRACK",
    "DRAW",
    "ENVIRONMENT_IDS",
    "GO",
    "HOLD",
    "LATEST",
    "MASKS",
    "NEVER",
    "NONE",
    "ORIGIN",
    "OTHER_TRACK",
    "PASS",
    "Decision",
    "LastingDelay",
    "LastingDisruption",
    "Line",
    "Simulation",
    "draw_into",
    "line_of",
    "new_stream",
    "observation_size",
    "plan_target",
    "require_information",
]
