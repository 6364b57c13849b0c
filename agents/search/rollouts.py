"""What the three searches share in compiled code: reading a decision, and finishing an episode by a rule."""

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ADD_STOP,
    HOLD,
    NONE,
    Sim,
    act,
    address_of,
    compiled,
    copy_to,
    first_legal,
    inlined,
    is_done,
    is_legal,
    kernel,
    observe_if_contested,
    outlook,
    own_features,
    view,
)
from rail_rescheduling_env.core.python_interface import LATEST, observation_size

# The rules that finish an episode, as thresholds of `yield_above`. No gain reaches 1, so the last never yields.
# The gains leave out most knock-on delay, so the denser the line, the higher the threshold that serves best.
FCFS = 1.0
RULES = (0.0, -0.4, 0.4, 0.85, FCFS)

_NO_GAIN = -1.0


def new_observation() -> np.ndarray:
    """Memory for the observation that the searches read."""
    return np.empty(observation_size(LATEST), np.float32)


@inlined
def is_contested(sim: Sim, observation: np.ndarray) -> bool:
    """If it is, `observation` then describes the decision."""
    return observe_if_contested(sim, address_of(observation), LATEST)


@compiled
def gain_of(sim: Sim, observation: np.ndarray, action: int) -> float:
    """What the forecast expects another action to save over the first legal one, between -1 and 1."""
    own = own_features(address_of(observation))
    if action == HOLD:
        return own.hold_gain
    if action != ADD_STOP:
        return _NO_GAIN
    if sim.now.pass_time > sim.now.stop_time:
        return max(own.stop_gain, -own.stop_cost)  # Stopping can beat waiting outside, even with no train to let by.
    return own.stop_gain


@compiled
def yield_above(sim: Sim, observation: np.ndarray, threshold: float) -> int:
    """A rule for a contested decision: give way where that is expected to save more than `threshold`."""
    usual = first_legal(sim.now.mask)
    best = usual
    best_gain = threshold
    for action in (HOLD, ADD_STOP):
        if action != usual and is_legal(sim, action):
            gain = gain_of(sim, observation, action)
            if gain > best_gain:
                best = action
                best_gain = gain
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
    """In a copy, take an action (unless it is NONE) and then play `yield_above` up to a minute.

    Returns the forecast of Z1, and Z2 so far.
    """
    sim = copy_to(view(line, state), spare)
    if action != NONE:
        act(sim, action)
    while not is_done(sim) and sim.now.clock < until:
        action = first_legal(sim.now.mask)
        if threshold < FCFS:
            contested = is_contested(sim, observation)
            if contested:
                action = yield_above(sim, observation, threshold)
        act(sim, action)
    return outlook(sim), sim.now.z2
