"""What the three searches share in compiled code: reading a decision, and finishing an episode by a rule."""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ADD_STOP,
    HOLD,
    OWN,
    RIVAL,
    RIVALS_AT,
    Sim,
    act,
    address_of,
    compiled,
    copy_to,
    first_legal,
    inlined,
    is_done,
    kernel,
    observe,
    outlook,
    rows,
    view,
)

# The rules that finish an episode, as thresholds of `yield_above`. The last is first come, first served.
# The gains leave out most knock-on delay, so the denser the line, the higher the threshold that serves best.
RULES = (0.0, -0.4, 0.4, 0.85, 1.0)


@inlined
def rival_features(observation: np.ndarray) -> Any:
    return rows(address_of(observation) + RIVALS_AT, RIVAL)


@inlined
def is_contested(sim: Sim, observation: np.ndarray) -> bool:
    """If it is, `observation` then describes the decision."""
    return observe(sim, address_of(observation), True)


@compiled
def gain_of(sim: Sim, observation: np.ndarray, action: int) -> float:
    """What the forecast expects another action to save over the first legal one, between -1 and 1."""
    own: Any = rows(address_of(observation), OWN)[0]
    if action == ADD_STOP:
        return max(own.stop_gain, -own.stop_cost if sim.now.pass_time > sim.now.stop_time else -1.0)
    return own.hold_gain if action == HOLD else -1.0


@compiled
def yield_above(sim: Sim, observation: np.ndarray, threshold: float) -> int:
    """A rule for a contested decision: give way where that is expected to save more than `threshold`."""
    best = first_legal(sim.now.mask)
    for action in (HOLD, ADD_STOP):
        if sim.now.mask >> action & 1 and action != first_legal(sim.now.mask):
            gain = gain_of(sim, observation, action)
            if gain > threshold:
                best, threshold = action, gain
    return best


@kernel
def roll_out(
    line: np.ndarray,
    state: np.ndarray,
    spare: np.ndarray,
    observation: np.ndarray,
    action: int,
    threshold: float,
    until: int,
) -> tuple[int, int]:
    """In a copy, take an action (if not negative) and then play `yield_above` up to a minute.

    Returns the forecast of Z1, and Z2 so far. No gain reaches 1, so that threshold is first come, first served.
    """
    sim = copy_to(view(line, state), spare)
    if action >= 0:
        act(sim, action)
    while not is_done(sim) and sim.now.clock < until:
        weighs = threshold < 1 and is_contested(sim, observation)
        act(sim, yield_above(sim, observation, threshold) if weighs else first_legal(sim.now.mask))
    return outlook(sim), sim.now.z2
