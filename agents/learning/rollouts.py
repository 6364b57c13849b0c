"""Playing a policy on the core, in compiled code.

A *player* is the address of a PLAYER: a network, and the memory that it works in. It serves one thread.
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
    rows,
    view,
)
from rail_rescheduling_env.core.python_interface import LATEST, observation_size

from .network import SCRATCH, Policy, best_action, forward

SOON = 30  # minutes

PLAYER = np.dtype(
    [("table", "i8"), ("observation", "i8"), ("scratch", "i8"), ("contested_only", "i8"), ("version", "i8")]
)


class Player:
    """Keeps alive what `address` points to."""

    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        self._observation, self._scratch = np.zeros(observation_size(LATEST), np.float32), np.empty(SCRATCH, np.float32)
        addresses = (array.ctypes.data for array in (policy.table, self._observation, self._scratch))
        self._row = np.array([(*addresses, policy.contested_only, policy.version)], PLAYER)
        self.address: int = self._row.ctypes.data


@inlined
def is_asked(sim: Sim, player: Any) -> bool:
    """Whether the network answers this decision. If so, the player holds its observation."""
    if player.contested_only:
        return observe_if_contested(sim, player.observation, player.version)
    observe(sim, player.observation, player.version)
    return True


@inlined
def logits_of(player: Any) -> int:
    return forward(player.table, player.observation, player.scratch)


@inlined
def greedy(sim: Sim, player: Any) -> int:
    return choice(sim, logits_of(player)) if is_asked(sim, player) else first_legal(sim.now.mask)


@inlined
def choice(sim: Sim, logits: int) -> int:
    """The likeliest legal action, unless that is a hold that would bring the station to a standstill."""
    action = best_action(logits, sim.now.mask)
    return best_action(logits, sim.now.mask & ~(1 << HOLD)) if action == HOLD and _would_stall(sim) else action


@compiled
def _would_stall(sim: Sim) -> bool:
    """Whether every train at and before the station would be held, or behind one that is, with none about to join.

    The holds would then last until the next train joins there, which can be hours away.
    """
    call, station = sim.now.call, sim.stations[sim.plan[sim.now.call].station]
    head = station.approaching
    if head == NONE or not (head == call or is_held(sim, head)):
        return False
    other = station.standing
    while other != NONE:
        if other != call and not is_held(sim, other) and may_leave_first(sim, station, other):
            return False
        other = call_behind(sim, other)
    other = station.joining
    while other != NONE and sim.plan[other].arrival <= sim.now.clock + SOON:
        if other != call and not is_held(sim, other):
            return sim.calls[other].arrival > sim.now.clock + SOON
        other = call_behind(sim, other)
    return True


@compiled
def roll_out(sim: Sim, player: Any, until: int) -> None:
    """Play greedily to the end, or to the first decision at or after the minute `until`."""
    while not is_done(sim) and sim.now.clock < until:
        act(sim, greedy(sim, player))


@compiled
def try_action(sim: Sim, player: Any, spare: np.ndarray, action: int, until: int) -> int:
    """The forecast of Z1 after an action and greedy play up to `until`, on a copy in `spare`."""
    trial = copy_to(sim, spare)
    act(trial, action)
    roll_out(trial, player, until)
    return trial.now.forecast


@kernel
def trial_z1(line: np.ndarray, state: np.ndarray, spare: np.ndarray, player: int, action: int, until: int) -> int:
    return try_action(view(line, state), rows(player, PLAYER)[0], spare, action, until)


@kernel
def finish_greedily(line: np.ndarray, state: np.ndarray, player: int) -> None:
    roll_out(view(line, state), rows(player, PLAYER)[0], NEVER)


@kernel
def greedy_action(line: np.ndarray, state: np.ndarray, player: int) -> int:
    return greedy(view(line, state), rows(player, PLAYER)[0])
