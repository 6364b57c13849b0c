"""Compiled episodes that label a policy's decisions with what each legal action would have cost.

An action's *regret* is the score of taking it and then letting the policy play, less the least such score.
"""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    CHEAP_TRACK,
    DRAW,
    NEVER,
    NONE,
    OTHER_TRACK,
    SHARED_TRACK,
    Sim,
    act,
    address_of,
    below,
    claim_features,
    compiled,
    copy_bytes,
    copy_to,
    forget_the_future,
    inlined,
    is_done,
    is_legal,
    kernel,
    redraw_lengths,
    rows,
    start_episode,
    uniform,
    view_at,
)

from .network import best_action
from .playing import PLAYER, ask, choice, play_until, try_action

# An action is followed up until its train is STATIONS on, and then for AFTERMATH. The forecast stands for the rest.
STATIONS = 8
AFTERMATH = 30  # minutes
LEAST_HORIZON = 120  # minutes
WORLDS = 3  # Online, a label is the mean over this many lengths of the disturbances that are lasting.

LABELS_AN_EPISODE = 40  # about the most; of a longer episode's decisions, a random share is labelled
SURE = 4.0  # a lead in logits from which a decision is labelled only now and then
SURE_CHANCE = 0.25
STRAY = 0.04  # the chance of any legal action in place of the policy's, so that it learns to recover
Z2_WORTH = 0.1  # of a unit of Z1, between actions that tie in Z1


@kernel
def label_episodes(
    origins: np.ndarray,
    address: int,
    typical_z1: float,
    stream: np.ndarray,
    states: tuple[np.ndarray, np.ndarray, np.ndarray],
    scores: np.ndarray,
    observations: np.ndarray,
    regrets: np.ndarray,
) -> int:
    """Fill `observations` and `regrets` from episodes on random origins, and return the number of rows filled.

    Regrets are in shares of their episode's Z1 plus `typical_z1`, and NaN for an illegal action. `states` and `scores`,
    which has a row for each action and a column for Z1 and Z2, are memory to work in.
    """
    player = rows(address, PLAYER)[0]
    random = stream[0]
    state, world, trial = states
    count = 0
    for _ in range(len(observations)):
        origin = origins[below(random, len(origins))]
        start_episode(origin, address_of(state), random)
        sim = view_at(origin.line, address_of(state))

        preview = copy_to(sim, trial)
        asked = play_until(preview, player, NEVER)
        scale = preview.now.z1 + typical_z1
        usual_chance = min(1.0, LABELS_AN_EPISODE / (asked + 1))

        while not is_done(sim):
            if count == len(observations):
                return count
            logits = ask(sim, player)
            action = choice(sim, player, logits)
            if logits == NONE:
                act(sim, action)
                continue

            weighs_tracks = _weighs_tracks(sim, player)
            runner_up = _runner_up(sim, logits, action, weighs_tracks)
            if runner_up != NONE:
                is_sure = rows(logits, np.float32)[action] - rows(logits, np.float32)[runner_up] > SURE
                chance = usual_chance * (SURE_CHANCE if is_sure else 1.0)
                if uniform(random) < chance:
                    row_bytes = observations.strides[0]
                    copy_bytes(address_of(observations) + count * row_bytes, player.observation, row_bytes)
                    _score_actions(sim, player, origin.draw, random, world, trial, weighs_tracks, scores)
                    # A row stands for all the decisions like it that were not drawn.
                    matters = _write_regrets(sim, scores, weighs_tracks, scale * chance, regrets, count)
                    count += matters
                action = _perhaps_stray(sim, random, action, runner_up, is_sure)
            act(sim, action)
    return count


@inlined
def _weighs_tracks(sim: Sim, player: Any) -> bool:
    """Whether the observation shows a reason to ask for another track. Without one, a gain would be luck."""
    if player.version == 0 or not is_legal(sim, OTHER_TRACK):
        return False
    claims = claim_features(player.observation)
    return claims[CHEAP_TRACK].present > 0 or claims[SHARED_TRACK].present > 0


@inlined
def _runner_up(sim: Sim, logits: int, action: int, weighs_tracks: bool) -> int:
    others = sim.now.mask & ~(1 << action)
    if not weighs_tracks:
        others &= ~(1 << OTHER_TRACK)
    return best_action(logits, others)


@inlined
def _perhaps_stray(sim: Sim, random: Any, action: int, runner_up: int, is_sure: bool) -> int:
    chance = STRAY / 10 if is_sure else STRAY
    if uniform(random) >= chance:
        return action
    any_action = below(random, OTHER_TRACK)
    if is_legal(sim, any_action):
        return any_action
    return runner_up


@inlined
def _is_weighed(sim: Sim, action: int, weighs_tracks: bool) -> bool:
    return is_legal(sim, action) and (action != OTHER_TRACK or weighs_tracks)


@compiled
def _score_actions(
    sim: Sim,
    player: Any,
    draw: int,
    random: Any,
    world_state: np.ndarray,
    trial_state: np.ndarray,
    weighs_tracks: bool,
    scores: np.ndarray,
) -> None:
    """Every action meets the same worlds. The first has the true lengths, which are as likely as any that are drawn."""
    call = sim.now.call
    far_call = call + min(STATIONS, sim.plan[call].calls_left)
    usual_until = max(sim.calls[far_call].departure + AFTERMATH, sim.now.clock + LEAST_HORIZON)
    for action in range(ACTIONS):
        scores[action, 0] = 0
        scores[action, 1] = 0

    worlds = 1
    if draw and sim.now.online and sim.now.news_is_awaited:
        worlds = WORLDS
    for number in range(worlds):
        world = copy_to(sim, world_state)
        until = usual_until
        if number > 0:
            redraw_lengths(world, rows(draw, DRAW)[0], random)
        if sim.now.online:
            # What has not started yet would only add noise.
            last_end = forget_the_future(world)
            until = max(until, last_end + 2 * AFTERMATH)
        for action in range(ACTIONS):
            if _is_weighed(sim, action, weighs_tracks):
                z1, z2 = try_action(world, player, trial_state, action, until)
                scores[action, 0] += z1 / worlds
                scores[action, 1] += z2 / worlds


@compiled
def _write_regrets(
    sim: Sim, scores: np.ndarray, weighs_tracks: bool, scale: float, regrets: np.ndarray, row: int
) -> bool:
    """Z2 tells apart the actions with the least Z1, and all others count as worse. Returns whether any regret is."""
    least_z1 = np.inf
    for action in range(ACTIONS):
        if _is_weighed(sim, action, weighs_tracks):
            least_z1 = min(least_z1, scores[action, 0])
    least_z2 = np.inf
    most_z2 = 0.0
    for action in range(ACTIONS):
        if _is_weighed(sim, action, weighs_tracks) and scores[action, 0] == least_z1:
            least_z2 = min(least_z2, scores[action, 1])
            most_z2 = max(most_z2, scores[action, 1])

    worst = 0.0
    for action in range(ACTIONS):
        regrets[row, action] = np.nan
        if _is_weighed(sim, action, weighs_tracks):
            z2 = scores[action, 1] if scores[action, 0] == least_z1 else most_z2
            regret = scores[action, 0] - least_z1 + Z2_WORTH * (z2 - least_z2)
            regrets[row, action] = regret / scale
            worst = max(worst, regret)
    if is_legal(sim, OTHER_TRACK) and not weighs_tracks:
        regrets[row, OTHER_TRACK] = 1.2 * worst / scale
    return worst > 0


@kernel
def z1_of_episode(origin: np.ndarray, address: int, stream: np.ndarray, state: np.ndarray) -> int:
    """Of one episode that the policy plays from an array of one origin."""
    start_episode(origin[0], address_of(state), stream[0])
    sim = view_at(origin[0].line, address_of(state))
    play_until(sim, rows(address, PLAYER)[0], NEVER)
    return sim.now.z1
