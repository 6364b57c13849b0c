"""A beam search in clock order, in which a partial schedule is worth what the policy makes of it."""

from typing import Any, NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    NEVER,
    NONE,
    NOW,
    OTHER_TRACK,
    Sim,
    act,
    address_of,
    compiled,
    copy_bytes,
    copy_to,
    inlined,
    is_legal,
    kernel,
    observe_if_contested,
    outlook,
    rows,
    state_size,
    train_of,
    view_at,
)
from rail_rescheduling_env.core.python_interface import LATEST, Simulation

from ..search.budget import Budget
from .playing import PLAYER, Player, ask, choice, finish_greedily, play_until

LIFETIME = 90  # minutes in which a variant of the best member must overtake it, or make room
FULL_DOUBT = 10.0  # From this on, every action is tried, and every move of a late train even where none is contested.
CALLS_BETWEEN_LOOKS = 20_000  # about how much is simulated between two looks at the clock

_EVERY_ACTION = (1 << ACTIONS) - 1
_EVERY_MOVE = _EVERY_ACTION & ~(1 << OTHER_TRACK)

MEMBER = np.dtype(  # one partial schedule
    [
        ("state", "i8"),  # address
        ("z1", "i8"),  # what the policy makes of it
        ("z2", "i8"),
        ("parted", "i8"),  # the minute at which it left the best member's path
    ]
)

BEAM = np.dtype(  # one row
    [
        ("size", "i8"),  # the members so far
        ("until", "i8"),  # the minute up to which they have been rolled out
        ("horizon", "i8"),
        ("doubt", "f8"),
    ]
)


class Sweep(NamedTuple):
    """The settings of one run through the scenario."""

    width: int
    doubt: float  # An action is tried if its logit is within this of the best.
    horizon: int  # the least minutes that a rollout looks ahead


def sweep(simulation: Simulation, player: Player, settings: Sweep, budget: Budget) -> Simulation:
    """A finished copy of the simulation. When time runs out, the policy finishes the best member."""
    line = simulation.line.buffer
    # One member more than the width is room for a newcomer.
    states = np.empty((settings.width + 1, len(simulation.state) // 8 + 1), np.int64).view(np.uint8)
    states[0, : len(simulation.state)] = simulation.state
    addresses = [state.ctypes.data for state in states]
    members = np.zeros(len(states), MEMBER)
    members["state"] = addresses
    beam = np.zeros(1, BEAM)
    beam["size"] = 1
    beam["until"] = -NEVER
    beam["horizon"] = settings.horizon
    beam["doubt"] = settings.doubt

    spare = np.empty_like(simulation.state)
    rollouts = max(1, CALLS_BETWEEN_LOOKS // len(simulation.line.plan))
    decisions_remain = True
    while decisions_remain and not budget.spent():
        decisions_remain = _expand(line, beam, members, spare, player.address, rollouts)

    finished = simulation.copy()
    finished.state[:] = states[addresses.index(members["state"][0]), : len(simulation.state)]
    finish_greedily(line, finished.state, player.address)
    return finished


@kernel
def _expand(
    line: np.ndarray, beams: np.ndarray, members: np.ndarray, spare: np.ndarray, address: int, rollouts: int
) -> bool:
    """Take decisions, the earliest first, for about that many rollouts. Returns whether any is left.

    Members are kept in order of Z1, and no two have the same.
    """
    beam = beams[0]
    player = rows(address, PLAYER)[0]
    while rollouts > 0:
        number = _earliest(beam, members)
        if number == NONE:
            return False
        sim = view_at(address_of(line), members[number].state)
        clock = sim.now.clock
        if clock + beam.horizon > beam.until:
            beam.until = clock + beam.horizon * 3 // 2
            for other in range(beam.size):
                _value(view_at(address_of(line), members[other].state), player, spare, beam, members[other])
                _move_up(members, other, clock)
            rollouts -= beam.size
        elif number == 0:
            rollouts -= _branch(sim, player, beam, members, spare, clock)
        elif clock <= members[number].parted + LIFETIME:
            rollouts -= _branch(sim, player, beam, members, spare, members[number].parted)
        else:
            _drop(beam, members, number)
    return True


@inlined
def _earliest(beam: Any, members: np.ndarray) -> int:
    """The unfinished member whose clock is furthest back, or NONE."""
    found = NONE
    clock = NEVER
    for number in range(beam.size):
        now = rows(members[number].state, NOW)[0]
        if now.call != NONE and now.clock < clock:
            found = number
            clock = now.clock
    return found


@compiled
def _branch(sim: Sim, player: Any, beam: Any, members: np.ndarray, spare: np.ndarray, parted: int) -> int:
    """Offer the beam each doubtful alternative, and go on as the policy would. Returns the number of rollouts."""
    logits = ask(sim, player)
    usual = choice(sim, player, logits)
    doubtful = _doubtful_actions(sim, player, logits, usual, beam.doubt)
    tried = 0
    for action in range(ACTIONS):
        if action == usual or not doubtful & (1 << action) or not is_legal(sim, action):
            continue
        newcomer = members[beam.size]
        if newcomer.state == address_of(sim.now):
            return tried  # It has just been pushed out itself.
        copy_bytes(newcomer.state, address_of(sim.now), state_size(sim))
        child = view_at(address_of(sim.line), newcomer.state)
        act(child, action)
        _value(child, player, spare, beam, newcomer)
        newcomer.parted = parted
        _admit(beam, members, sim.now.clock)
        tried += 1
    act(sim, usual)
    return tried


@inlined
def _doubtful_actions(sim: Sim, player: Any, logits: int, usual: int, doubt: float) -> int:
    """A mask of the actions that are worth a rollout."""
    if logits == NONE:
        if doubt >= FULL_DOUBT and train_of(sim, sim.now.call).owed > 0:
            return _EVERY_MOVE
        if player.version == LATEST:
            return 0
        # An older policy is not asked about all that matters.
        contested = observe_if_contested(sim, player.observation, LATEST)
        return _EVERY_ACTION if contested else 0
    if doubt >= FULL_DOUBT:
        return _EVERY_ACTION
    values = rows(logits, np.float32)
    mask = 0
    for action in range(ACTIONS):
        if values[usual] - values[action] < doubt:
            mask |= 1 << action
    return mask


@compiled
def _value(sim: Sim, player: Any, spare: np.ndarray, beam: Any, member: Any) -> None:
    trial = copy_to(sim, spare)
    play_until(trial, player, beam.until)
    member.z1 = outlook(trial)
    member.z2 = trial.now.z2


@inlined
def _admit(beam: Any, members: np.ndarray, clock: int) -> None:
    """Give the newcomer its place. Of two with the same Z1, the one with the lower Z2 stays."""
    newcomer = members[beam.size]
    for number in range(beam.size):
        if members[number].z1 == newcomer.z1:
            if newcomer.z2 < members[number].z2:
                _swap(members[number], newcomer)
            return
    _move_up(members, beam.size, clock)
    beam.size = min(beam.size + 1, len(members) - 1)


@inlined
def _drop(beam: Any, members: np.ndarray, number: int) -> None:
    beam.size -= 1
    for other in range(number, beam.size):
        _swap(members[other], members[other + 1])


@inlined
def _move_up(members: np.ndarray, number: int, clock: int) -> None:
    while number > 0 and members[number].z1 < members[number - 1].z1:
        _swap(members[number], members[number - 1])
        number -= 1
        if number == 0:
            members[1].parted = clock  # The best member until now is a variant from here on.


@inlined
def _swap(one: Any, other: Any) -> None:
    one.state, other.state = other.state, one.state
    one.z1, other.z1 = other.z1, one.z1
    one.z2, other.z2 = other.z2, one.z2
    one.parted, other.parted = other.parted, one.parted
