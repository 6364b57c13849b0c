"""Playing a policy on the core, in compiled code.

A *player* is a row of PLAYER: a network, and the memory that it works in. It serves one thread.
"""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    HOLD,
    NEVER,
    NONE,
    Sim,
    act,
    call_behind,
    compiled,
    copy_to,
    first_legal,
    inlined,
    is_done,
    is_held,
    kernel,
    may_leave_first,
    observe,
    observe_if_contested,
    outlook,
    rows,
    station_of,
    view,
)
from rail_rescheduling_env.core.python_interface import LATEST, observation_size

from .network import SCRATCH, Policy, best_action, forward

SOON = 30  # minutes

PLAYER = np.dtype(
    [
        ("table", "i8"),  # address
        ("observation", "i8"),  # address
        ("scratch", "i8"),  # address
        ("contested_only", "i8"),
        ("version", "i8"),
    ]
)


class Player:
    """Keeps alive what `address` points to."""

    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        self._observation = np.zeros(observation_size(LATEST), np.float32)
        self._scratch = np.empty(SCRATCH, np.float32)
        self._row = np.zeros(1, PLAYER)
        self._row["table"] = policy.table.ctypes.data
        self._row["observation"] = self._observation.ctypes.data
        self._row["scratch"] = self._scratch.ctypes.data
        self._row["contested_only"] = policy.contested_only
        self._row["version"] = policy.version
        self.address: int = self._row.ctypes.data


@compiled
def ask(sim: Sim, player: Any) -> int:
    """The address of the network's logits, or NONE at a decision that it is not asked about."""
    if player.contested_only:
        contested = observe_if_contested(sim, player.observation, player.version)
        if not contested:
            return NONE
    else:
        observe(sim, player.observation, player.version)
    return forward(player.table, player.observation, player.scratch)


@inlined
def choice(sim: Sim, player: Any, logits: int) -> int:
    """The policy's action, given what `ask` returned."""
    if logits == NONE:
        return first_legal(sim.now.mask)
    action = best_action(logits, sim.now.mask)
    # v0's observation does not show how long a hold would last, so its policies are kept from the worst one.
    if player.version == 0 and action == HOLD and _would_stall(sim):
        return best_action(logits, sim.now.mask & ~(1 << HOLD))
    return action


@compiled
def _would_stall(sim: Sim) -> bool:
    """Whether every train at and before the station would be held, or behind one that is, with none about to join.

    The holds would then last until the next train joins there, which can be hours away.
    """
    call = sim.now.call
    station = station_of(sim, call)
    head = station.approaching
    if head == NONE or not (head == call or is_held(sim, head)):
        return False

    other = station.standing
    while other != NONE:
        if other != call and not is_held(sim, other) and may_leave_first(sim, station, other):
            return False
        other = call_behind(sim, other)

    soon = sim.now.clock + SOON
    other = station.joining
    while other != NONE and sim.plan[other].arrival <= soon:
        if other != call and not is_held(sim, other):
            return sim.calls[other].arrival > soon
        other = call_behind(sim, other)
    return True


@compiled
def play_until(sim: Sim, player: Any, until: int) -> int:
    """Play to the end, or to the first decision at or after a minute. Returns how often the network was asked."""
    asked = 0
    while not is_done(sim) and sim.now.clock < until:
        logits = ask(sim, player)
        asked += logits != NONE
        act(sim, choice(sim, player, logits))
    return asked


@compiled
def try_action(sim: Sim, player: Any, spare: np.ndarray, action: int, until: int) -> tuple[int, int]:
    """The outlook for Z1, and Z2 so far, after an action and the policy's play up to `until`, on a copy in `spare`."""
    trial = copy_to(sim, spare)
    act(trial, action)
    play_until(trial, player, until)
    return outlook(trial), trial.now.z2


@kernel
def trial_score(
    line: np.ndarray, state: np.ndarray, spare: np.ndarray, player: int, action: int, until: int
) -> tuple[int, int]:
    return try_action(view(line, state), rows(player, PLAYER)[0], spare, action, until)


@kernel
def finish_greedily(line: np.ndarray, state: np.ndarray, player: int) -> None:
    play_until(view(line, state), rows(player, PLAYER)[0], NEVER)


@kernel
def greedy_action(line: np.ndarray, state: np.ndarray, address: int) -> int:
    sim = view(line, state)
    player = rows(address, PLAYER)[0]
    return choice(sim, player, ask(sim, player))
