"""A beam search in clock order, in which a partial schedule is worth what the policy makes of it."""

from typing import Any, NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    NEVER,
    NOW,
    OTHER_TRACK,
    Sim,
    act,
    address_of,
    compiled,
    copy_bytes,
    copy_to,
    first_legal,
    inlined,
    is_done,
    is_legal,
    kernel,
    observe_if_contested,
    outlook,
    rows,
    state_size,
    view_at,
)
from rail_rescheduling_env.core.python_interface import LATEST, Simulation

from ..search.budget import Budget
from .rollouts import PLAYER, Player, choice, finish_greedily, is_asked, logits_of, roll_out

LIFETIME = 90  # minutes in which a variant of the best member must overtake it, or make room
UNASKED_DOUBT = 9.0  # above this, every move of a late train is tried, even where the network is not asked

MEMBER = np.dtype([("state", "i8"), ("value", "i8"), ("parted", "i8")])  # `parted`: when it left the best's path
BEAM = np.dtype([("size", "i8"), ("until", "i8"), ("horizon", "i8"), ("doubt", "f8")])


class Sweep(NamedTuple):
    """The settings of one run through the scenario."""

    width: int
    doubt: float  # an action is tried if its logit is within this of the best
    horizon: int  # the least minutes that a rollout looks ahead


def sweep(simulation: Simulation, player: Player, settings: Sweep, budget: Budget) -> Simulation:
    """A finished copy of the simulation. When time runs out, the policy finishes the best member."""
    line, size = simulation.line.buffer, len(simulation.state)
    states = np.empty((settings.width + 2, -(-size // 64) * 64), np.uint8)
    states[0, :size] = simulation.state
    members = np.zeros(settings.width + 1, MEMBER)
    members["state"] = states.ctypes.data + states.strides[0] * np.arange(len(members))
    beam = np.array([(1, -NEVER, settings.horizon, settings.doubt)], BEAM)
    rollouts = max(1, 20_000 // len(simulation.line.plan))
    while _expand(line, beam, members, states[-1], player.address, rollouts) and not budget.spent():
        pass
    finished = simulation.copy()
    finished.state[:] = states[(members["state"][0] - states.ctypes.data) // states.strides[0], :size]
    finish_greedily(line, finished.state, player.address)
    return finished


@kernel
def _expand(
    line: np.ndarray, beams: np.ndarray, members: np.ndarray, spare: np.ndarray, address: int, rollouts: int
) -> bool:
    """Take decisions, the earliest first, for about that many rollouts. Returns whether any is left.

    Members are kept in order of value. The one past the last is room for a newcomer.
    """
    beam, player = beams[0], rows(address, PLAYER)[0]
    while rollouts > 0:
        number = _earliest(beam, members)
        if number < 0:
            return False
        sim = view_at(address_of(line), members[number].state)
        if sim.now.clock + beam.horizon > beam.until:
            beam.until = sim.now.clock + beam.horizon * 3 // 2
            for other in range(beam.size):
                members[other].value = _value(view_at(address_of(line), members[other].state), player, spare, beam)
                _move_up(members, other, sim.now.clock)
            rollouts -= beam.size
        elif number > 0 and sim.now.clock > members[number].parted + LIFETIME:
            beam.size -= 1
            for other in range(number, beam.size):
                _swap(members[other], members[other + 1])
        else:
            parted = members[number].parted if number > 0 else sim.now.clock
            rollouts -= _branch(sim, player, beam, members, spare, parted)
    return True


@inlined
def _earliest(beam: Any, members: np.ndarray) -> int:
    found, clock = -1, NEVER
    for number in range(beam.size):
        now = rows(members[number].state, NOW)[0]
        if now.call >= 0 and now.clock < clock:
            found, clock = number, now.clock
    return found


@compiled
def _branch(sim: Sim, player: Any, beam: Any, members: np.ndarray, spare: np.ndarray, parted: int) -> int:
    """Offer the beam each doubtful alternative, and go on as the policy would. Returns the number of rollouts."""
    usual, doubtful, tried = first_legal(sim.now.mask), 0, 0
    asked = is_asked(sim, player)
    if asked:
        logits = logits_of(player)
        usual, values = choice(sim, logits), rows(logits, np.float32)
        for action in range(ACTIONS):
            doubtful |= (values[usual] - values[action] < beam.doubt or beam.doubt > UNASKED_DOUBT) << action
    elif beam.doubt > UNASKED_DOUBT and sim.trains[sim.plan[sim.now.call].train].owed > 0:
        doubtful = (1 << OTHER_TRACK) - 1
    if player.version < LATEST and observe_if_contested(sim, player.observation, LATEST) and not asked:
        doubtful = (1 << OTHER_TRACK) - 1
    for action in range(ACTIONS):
        if action == usual or not doubtful >> action & 1 or not is_legal(sim, action):
            continue
        newcomer = members[beam.size]
        if newcomer.state == address_of(sim.now):  # It has just been pushed out itself.
            return tried
        copy_bytes(newcomer.state, address_of(sim.now), state_size(sim))
        child = view_at(address_of(sim.line), newcomer.state)
        act(child, action)
        newcomer.value, newcomer.parted, tried = _value(child, player, spare, beam), parted, tried + 1
        novel = True
        for number in range(beam.size):
            novel &= members[number].value != newcomer.value
        if novel:
            _move_up(members, beam.size, sim.now.clock)
            beam.size = min(beam.size + 1, len(members) - 1)
    act(sim, usual)
    return tried


@compiled
def _value(sim: Sim, player: Any, spare: np.ndarray, beam: Any) -> int:
    """Z1 and then Z2, in one number."""
    trial = copy_to(sim, spare)
    roll_out(trial, player, beam.until)
    return outlook(trial) << 20 | (min(trial.now.z2, 2**20 - 1) if is_done(trial) else 0)


@inlined
def _move_up(members: np.ndarray, number: int, clock: int) -> None:
    while number > 0 and members[number].value < members[number - 1].value:
        _swap(members[number], members[number - 1])
        number -= 1
        if number == 0:
            members[1].parted = clock


@inlined
def _swap(one: Any, other: Any) -> None:
    one.state, other.state = other.state, one.state
    one.value, other.value = other.value, one.value
    one.parted, other.parted = other.parted, one.parted
