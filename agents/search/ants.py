"""An ant's walk through an episode.

A *fork* is a contested decision, named by its call, by whether the train stands, and by how often it has been asked.
A *trail* lists the forks that a walk met, each with the action taken and the legal ones.
"""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    NONE,
    STANDING,
    Sim,
    act,
    below,
    compiled,
    copy_to,
    first_legal,
    is_done,
    is_legal,
    kernel,
    uniform,
    view,
)

from .rollouts import gain_of, is_contested, yield_above

ASKINGS = 4  # Later askings of one call share its last fork.
FORKS_A_CALL = 2 * ASKINGS
FORK, ACTION, MASK = range(3)  # the columns of a trail
FREE = -1  # in `inherited`: the fork is not on the parent's trail


@kernel
def walk(
    line: np.ndarray,
    state: np.ndarray,
    spare: np.ndarray,
    observation: np.ndarray,
    pheromone: np.ndarray,
    inherited: np.ndarray,
    asked: np.ndarray,
    trail: np.ndarray,
    stream: np.ndarray,
    greed: float,
    rule: float,
) -> tuple[int, int, int]:
    """Finish a copy of the episode. Returns Z1, Z2 and the length of the trail.

    A fork takes its `inherited` action, if that is legal. Otherwise an action is drawn in proportion to
    pheromone × exp(greed × gain), where the first legal action counts as gaining the threshold `rule`.
    With a negative `greed` the rule alone decides.
    """
    sim, length = copy_to(view(line, state), spare), 0
    for side in range(len(asked)):
        asked[side] = 0
    while not is_done(sim):
        action = first_legal(sim.now.mask)
        if is_contested(sim, observation):
            side = 2 * sim.now.call + (sim.calls[sim.now.call].phase == STANDING)
            fork = side * ASKINGS + asked[side]
            asked[side] = min(asked[side] + 1, ASKINGS - 1)
            action = inherited[fork]
            if action == FREE or not is_legal(sim, action):
                if greed < 0:
                    action = yield_above(sim, observation, rule)
                else:
                    action = _drawn_action(sim, observation, pheromone, fork, stream[0], greed, rule)
            if length < len(trail):
                trail[length, FORK], trail[length, ACTION], trail[length, MASK] = fork, action, sim.now.mask
                length += 1
        act(sim, action)
    return sim.now.z1, sim.now.z2, length


@compiled
def _drawn_action(
    sim: Sim, observation: np.ndarray, pheromone: np.ndarray, fork: int, stream: Any, greed: float, rule: float
) -> int:
    chosen, total = NONE, 0.0
    for action in range(ACTIONS):
        if is_legal(sim, action):
            gain = rule if action == first_legal(sim.now.mask) else gain_of(sim, observation, action)
            weight = pheromone[fork, action] * np.exp(greed * gain)
            total += weight
            if chosen == NONE or uniform(stream) * total < weight:
                chosen = action
    return chosen


@kernel
def inherit(inherited: np.ndarray, trail: np.ndarray, mutations: int, stream: np.ndarray) -> None:
    """Write a parent's trail into `inherited`, with another legal action at some of its forks."""
    for fork in range(len(inherited)):
        inherited[fork] = FREE
    for step in range(len(trail)):
        inherited[trail[step, FORK]] = trail[step, ACTION]
    for _ in range(mutations if len(trail) else 0):
        step, seen = below(stream[0], len(trail)), 0
        fork = trail[step, FORK]
        for action in range(ACTIONS):
            if trail[step, MASK] >> action & 1 and action != trail[step, ACTION]:
                seen += 1
                if below(stream[0], seen) == 0:
                    inherited[fork] = action
        # What the train did next, here and at its next two calls, answered the old action.
        for later in range(fork + 1, min(len(inherited), (fork // FORKS_A_CALL + 3) * FORKS_A_CALL)):
            inherited[later] = FREE
