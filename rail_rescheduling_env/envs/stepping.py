"""Compiled resets and steps, with their rewards. The single and the batched environment both run these."""

from typing import Any

import numpy as np

from ..core.compiler import compiled, inlined, kernel
from ..core.decisions import act, is_done
from ..core.draws import STREAM, below
from ..core.episodes import ORIGIN, start_episode
from ..core.memory import address_of, rows
from ..core.observation import address_of_row, observe, skip_uncontested
from ..core.state import ACTIONS, NOW, view_at
from .threads import claim, finish, wait_for_all
from .warming import warm_calls, warm_clock, warm_stations

REWARDS = ("actual", "forecast", "vector")
ACTUAL, FORECAST, VECTOR = range(3)
RESET, RESET_PINNED, LOOK, LEAVE = -1, -2, -3, -4  # the orders that are not actions
CHUNK = 32  # environments that a thread takes at a time

SLOT = np.dtype(  # one environment
    [
        ("state", "u8"),  # its STREAM, which has to come first
        ("line", "i8"),  # address
        ("simulation", "i8"),  # address
        ("origin", "i8"),  # its number among the shared origins, or -1 for the pinned one
        ("paid_z1", "i8"),
        ("paid_z2", "i8"),
        ("ended", "i8"),
        ("illegal", "i8"),
    ]
)

BATCH = np.dtype(
    [
        ("slots", "i8"),  # address
        ("pins", "i8"),  # address of an ORIGIN for each slot
        ("origins", "i8"),  # address
        ("origin_count", "i8"),
        ("contested_only", "i8"),
        ("reward", "i8"),
        ("z2_weight", "f8"),
    ]
)


@kernel
def advance_one(address: int, order: int, observation: np.ndarray) -> tuple[int, int, int, bool, bool]:
    """Returns the increments of Z1 and Z2, the mask's bits, and whether the action was illegal and the last."""
    batch = rows(address, BATCH)[0]
    z1, z2 = _advance(batch, 0, order, address_of(observation))
    slot = rows(batch.slots, SLOT)[0]
    return z1, z2, rows(slot.simulation, NOW)[0].mask, slot.illegal != 0, slot.ended != 0


@kernel
def advance_all(
    thread: int,
    threads: int,
    claims: np.ndarray,
    address: int,
    orders: np.ndarray,
    observations: np.ndarray,
    rewards: np.ndarray,
    masks: np.ndarray,
    flags: np.ndarray,
    scores: np.ndarray,
) -> None:
    """One thread's part of a step. `flags` gets illegal and ended, `scores` the Z1 and Z2 of what has ended."""
    chunks = len(claims) - 1
    for turn in range(chunks):
        chunk = (turn + thread * chunks // threads) % chunks
        if not claim(claims, chunk):
            continue
        batch = rows(address, BATCH)[0]
        end, next_station = min(len(orders), (chunk + 1) * CHUNK), -1
        for number in range(chunk * CHUNK, end):
            if orders[number] == LEAVE:
                next_station = -1
                continue
            next_station = _warm(batch, number, end, next_station)
            z1, z2 = _advance(batch, number, orders[number], address_of_row(observations, number))
            if batch.reward == VECTOR:
                rewards[number, 0], rewards[number, 1] = -z1, -z2
            else:
                rewards[number, 0] = -z1 - batch.z2_weight * z2
            slot = rows(batch.slots, SLOT)[number]
            now = rows(slot.simulation, NOW)[0]
            for action in range(ACTIONS):
                masks[number, action] = now.mask >> action & 1
            flags[0, number], flags[1, number] = slot.illegal != 0, slot.ended != 0
            scores[0, number], scores[1, number] = now.z1 * slot.ended, now.z2 * slot.ended
        finish(claims)
    if thread == 0:
        wait_for_all(claims)


@inlined
def _warm(batch: Any, number: int, count: int, next_station: int) -> int:
    """Warm the three environments after this one. Takes and returns what `warm_stations` last found."""
    slots = rows(batch.slots, SLOT)
    if number + 3 < count:
        warm_clock(slots[number + 3].simulation)
    if next_station >= 0:
        warm_calls(view_at(slots[number + 1].line, slots[number + 1].simulation), next_station)
    if number + 2 >= count or slots[number + 2].line == 0:
        return -1
    return warm_stations(view_at(slots[number + 2].line, slots[number + 2].simulation))


@compiled
def _advance(batch: Any, number: int, order: int, observation: int) -> tuple[int, int]:
    """Carry out an order and observe. An environment that has ended is reset in place of any action."""
    slot = rows(batch.slots, SLOT)[number]
    restarts = order in (RESET, RESET_PINNED) or (slot.ended != 0 and order != LOOK)
    if restarts:
        _restart(batch, number, order == RESET_PINNED or batch.origin_count == 0)
    sim = view_at(slot.line, slot.simulation)
    slot.illegal = order >= 0 and not restarts and (order != 0 if is_done(sim) else act(sim, order))
    if batch.contested_only:
        skip_uncontested(sim, observation)
    else:
        observe(sim, observation, False)
    z1 = sim.now.forecast if batch.reward == FORECAST else sim.now.z1
    if restarts:
        # What has happened before the first decision is paid for at the first step.
        slot.paid_z1, slot.paid_z2, slot.ended = z1 if batch.reward == FORECAST else 0, 0, 0
    if restarts or order == LOOK:
        return 0, 0
    increments = z1 - slot.paid_z1, sim.now.z2 - slot.paid_z2
    slot.paid_z1, slot.paid_z2, slot.ended = z1, sim.now.z2, is_done(sim)
    return increments


@inlined
def _restart(batch: Any, number: int, pinned: bool) -> None:
    slot = rows(batch.slots, SLOT)[number]
    stream = rows(address_of(slot), STREAM)[0]
    slot.origin = -1 if pinned else 0 if batch.origin_count == 1 else below(stream, batch.origin_count)
    origin = rows(batch.pins, ORIGIN)[number] if pinned else rows(batch.origins, ORIGIN)[slot.origin]
    slot.line = origin.line
    start_episode(origin, slot.simulation, stream)


@kernel
def draw_below(address: int, number: int, count: int) -> int:
    """A random number from an environment's stream."""
    slot = rows(rows(address, BATCH)[0].slots, SLOT)[number]
    return below(rows(address_of(slot), STREAM)[0], count)
