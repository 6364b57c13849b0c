"""Compiled episodes that label a policy's decisions with what each legal action would have cost."""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    NEVER,
    OTHER_TRACK,
    Sim,
    act,
    address_of,
    below,
    compiled,
    copy_bytes,
    first_legal,
    is_done,
    is_legal,
    kernel,
    rows,
    start_episode,
    uniform,
    view_at,
)

from .network import best_action
from .rollouts import PLAYER, is_asked, logits_of, roll_out, try_action

STATIONS, MINUTES = 8, 30  # An action is followed up until its train is that far on; the forecast stands for the rest.
SURE = 4.0  # a lead in logits from which a decision is labelled only now and then
SURE_CHANCE = 0.25


@kernel
def label_episodes(
    origins: np.ndarray,
    scales: np.ndarray,
    address: int,
    stream: np.ndarray,
    state: np.ndarray,
    spare: np.ndarray,
    stray: float,
    observations: np.ndarray,
    regrets: np.ndarray,
) -> int:
    """Fill `observations` and `regrets` from episodes on random origins, and return the number of rows filled.

    A regret is the Z1 of taking an action and then playing greedily, less the least of these, over the origin's scale.
    It is NaN for an illegal action. Online, a rollout meets the true delays, so it is one sample of the expected cost.
    With the chance `stray` the episode goes on with any legal action, so that the policy learns to recover.
    """
    player, random, count = rows(address, PLAYER)[0], stream[0], 0
    for _ in range(len(observations)):
        if count == len(observations):
            break
        number = below(random, len(origins))
        start_episode(origins[number], address_of(state), random)
        sim = view_at(origins[number].line, address_of(state))
        # A decision on a long line costs more to label, and there are more of them.
        chance = min(1.0, 400 / sim.line.calls)
        while not is_done(sim) and count < len(observations):
            if not is_asked(sim, player):
                act(sim, first_legal(sim.now.mask))
                continue
            logits = logits_of(player)
            action = best_action(logits, sim.now.mask)
            rival = best_action(logits, sim.now.mask & ~(1 << action | 1 << OTHER_TRACK))
            if rival < 0:  # The only other move is to another track.
                act(sim, action)
                continue
            lead = rows(logits, np.float32)[action] - rows(logits, np.float32)[rival]
            share = SURE_CHANCE if lead > SURE else 1.0
            if uniform(random) < chance * share:
                row_bytes = observations.strides[0]
                copy_bytes(address_of(observations) + count * row_bytes, player.observation, row_bytes)
                count += _weigh_actions(sim, player, spare, regrets, count, scales[number] * share)
            if uniform(random) < stray * (1.0 if lead < SURE else 0.1):
                action = below(random, OTHER_TRACK)
                action = action if is_legal(sim, action) else rival
            act(sim, action)
    return count


@compiled
def _weigh_actions(sim: Sim, player: Any, spare: np.ndarray, regrets: np.ndarray, row: int, scale: float) -> bool:
    """Returns whether the choice matters."""
    least, most, call = 1e30, -1e30, sim.now.call
    until = sim.calls[call + min(STATIONS, sim.plan[call].calls_left)].departure + MINUTES
    until = max(until, sim.now.clock + 4 * MINUTES)
    for action in range(OTHER_TRACK):
        regrets[row, action] = np.nan
        if is_legal(sim, action):
            cost = try_action(sim, player, spare, action, until) - sim.now.forecast
            regrets[row, action], least, most = cost, min(least, cost), max(most, cost)
    # Another track is never free sooner, so a gain in Z1 from it would be luck, and paid for in Z2.
    regrets[row, OTHER_TRACK] = 1.2 * most - 0.2 * least if is_legal(sim, OTHER_TRACK) else np.nan
    for action in range(ACTIONS):
        regrets[row, action] = (regrets[row, action] - least) / scale
    return most > least


@kernel
def total_z1(origin: np.ndarray, address: int, stream: np.ndarray, state: np.ndarray, episodes: int) -> int:
    """Of greedy episodes from one origin."""
    total = 0
    for _ in range(episodes):
        start_episode(origin[0], address_of(state), stream[0])
        sim = view_at(origin[0].line, address_of(state))
        roll_out(sim, rows(address, PLAYER)[0], NEVER)
        total += sim.now.z1
    return total
