"""Compiled resets and steps, with their rewards. The single and the batched environment both run these.

Each environment gets an *order*: an action, or one of RESET, LOOK and LEAVE.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.compiled_interface import (
    ACTIONS,
    NOW,
    ORIGIN,
    STREAM,
    act,
    address_of,
    below,
    compiled,
    inlined,
    is_done,
    kernel,
    observe,
    prefetch_calls,
    prefetch_clock,
    prefetch_stations,
    rows,
    skip_uncontested,
    start_episode,
    view_at,
)
from .threads import CHUNK, chunk_at_turn, claim, finish, wait_for_all

REWARDS = ("actual", "forecast", "vector")
ACTUAL, FORECAST, VECTOR = range(3)

RESET = -1  # start an episode
LOOK = -2  # observe again, and change nothing
LEAVE = -3  # do nothing, not even observe

PINNED = -1  # in place of an origin's number: the environment's own origin
NO_EPISODE = -1  # in place of a mask: there was no episode to step

SLOT = np.dtype(  # One environment. It fills one line of the processor's cache.
    [
        ("line", "i8"),  # address, or 0 before the first reset
        ("state", "i8"),  # address
        ("origins", "i8"),  # address of the ORIGINs that it draws from
        ("paid_z1", "i8"),  # what the rewards so far have accounted for
        ("paid_z2", "i8"),
        ("steps", "i8"),
        ("origin", "i4"),  # the number of this episode's origin, or PINNED
        ("starts_pinned", "?"),  # whether Python has pinned an origin for the next episode
        ("mask", "u1"),  # a bit for each legal action
        ("illegal", "?"),
        ("terminated", "?"),
        ("truncated", "?"),
        ("ended", "?"),  # either of the two
    ],
    align=True,
)

BATCH = np.dtype(  # What the environments share.
    [
        ("slots", "i8"),  # address of a SLOT for each
        ("pins", "i8"),  # address of an ORIGIN for each
        ("streams", "i8"),  # address of a STREAM for each
        ("origin_count", "i8"),
        ("version", "i8"),
        ("contested_only", "i8"),
        ("max_steps", "i8"),  # 0 for no limit
        ("reward", "i8"),
        ("z2_weight", "f8"),
    ]
)


class StepArrays(NamedTuple):
    """What a step of a batch returns, with a row for each environment.

    Compiled code fills these as it goes. To gather them from the slots afterwards would take NumPy a pass for each.
    """

    features: np.ndarray  # float32, a column for each feature
    masks: np.ndarray  # int8, a column for each action
    rewards: np.ndarray  # float64, with one column or two
    acted: np.ndarray  # bool: it took its action, and was not reset
    illegal: np.ndarray  # bool
    terminated: np.ndarray  # bool
    truncated: np.ndarray  # bool


@kernel
def advance_one(address: int, number: int, order: int, features: np.ndarray) -> tuple[int, int, int, bool, bool, bool]:
    """Returns the rises of Z1 and Z2, the mask, and whether the step was illegal, terminated and truncated."""
    batch = rows(address, BATCH)[0]
    slot = rows(batch.slots, SLOT)[number]
    if order != RESET and (slot.line == 0 or slot.ended):
        return 0, 0, NO_EPISODE, False, False, False
    z1, z2 = _advance(batch, number, order, address_of(features))
    return z1, z2, int(slot.mask), slot.illegal, slot.terminated, slot.truncated


@kernel
def advance_all(
    thread: int, threads: int, claims: np.ndarray, address: int, orders: np.ndarray, out: StepArrays
) -> None:
    """One thread's part of a step."""
    for turn in range(len(claims) - 1):
        chunk = chunk_at_turn(turn, thread, threads, claims)
        is_mine = claim(claims, chunk)
        if is_mine:
            _advance_chunk(rows(address, BATCH)[0], chunk, orders, out)
            finish(claims)
    if thread == 0:
        wait_for_all(claims)


@inlined
def _advance_chunk(batch: Any, chunk: int, orders: np.ndarray, out: StepArrays) -> None:
    end = min(len(orders), (chunk + 1) * CHUNK)
    next_station = -1
    for number in range(chunk * CHUNK, end):
        if orders[number] == LEAVE:
            next_station = -1
            continue
        next_station = _prefetch(batch, number, end, next_station)
        features = address_of(out.features) + number * out.features.strides[0]
        z1, z2 = _advance(batch, number, orders[number], features)
        _report(batch, number, z1, z2, out)


@inlined
def _report(batch: Any, number: int, z1: int, z2: int, out: StepArrays) -> None:
    slot = rows(batch.slots, SLOT)[number]
    for action in range(ACTIONS):
        out.masks[number, action] = (slot.mask >> action) & 1
    if batch.reward == VECTOR:
        out.rewards[number, 0] = -z1
        out.rewards[number, 1] = -z2
    else:
        out.rewards[number, 0] = -z1 - batch.z2_weight * z2
    out.acted[number] = slot.steps > 0
    out.illegal[number] = slot.illegal
    out.terminated[number] = slot.terminated
    out.truncated[number] = slot.truncated


@inlined
def _prefetch(batch: Any, number: int, count: int, next_station: int) -> int:
    """Prefetch the three environments after this one. Takes and returns what `prefetch_stations` last found."""
    slots = rows(batch.slots, SLOT)
    if number + 3 < count:
        prefetch_clock(slots[number + 3].state)
    if next_station >= 0:
        prefetch_calls(view_at(slots[number + 1].line, slots[number + 1].state), next_station)
    if number + 2 >= count or slots[number + 2].line == 0:
        return -1
    return prefetch_stations(view_at(slots[number + 2].line, slots[number + 2].state))


@compiled
def _advance(batch: Any, number: int, order: int, features: int) -> tuple[int, int]:
    """Carry out an order, write the observation to the address `features`, and return the rises of Z1 and Z2."""
    slot = rows(batch.slots, SLOT)[number]
    if order == LOOK:
        _observe(batch, slot, features)
        return 0, 0

    # An environment that has ended is reset in place of its action.
    if order == RESET or slot.ended:
        _start_episode(batch, number)
        _observe(batch, slot, features)
        _open_account(batch, slot)
        return 0, 0

    _take_action(slot, order)
    _observe(batch, slot, features)
    _count_step(batch, slot)
    return _pay(batch, slot)


@inlined
def _start_episode(batch: Any, number: int) -> None:
    slot = rows(batch.slots, SLOT)[number]
    stream = rows(batch.streams, STREAM)[number]
    if slot.starts_pinned:
        slot.origin = PINNED
        origin = rows(batch.pins, ORIGIN)[number]
    else:
        # A lone origin uses up no random number, so a seed draws the delays that `Disturbances.draw` does.
        slot.origin = 0 if batch.origin_count == 1 else below(stream, batch.origin_count)
        origin = rows(slot.origins, ORIGIN)[slot.origin]
    slot.line = origin.line
    start_episode(origin, slot.state, stream)

    slot.starts_pinned = False
    slot.steps = 0
    slot.illegal = False
    slot.terminated = False
    slot.truncated = False
    slot.ended = False


@inlined
def _take_action(slot: Any, action: int) -> None:
    sim = view_at(slot.line, slot.state)
    if is_done(sim):
        # A scenario with nothing to decide still takes one step, in which only the first action is legal.
        slot.illegal = action != 0
    else:
        slot.illegal = act(sim, action)


@inlined
def _observe(batch: Any, slot: Any, features: int) -> None:
    """Run on to the next decision that the agent is to be asked, and observe it."""
    sim = view_at(slot.line, slot.state)
    if batch.contested_only:
        skip_uncontested(sim, features, batch.version)
    else:
        observe(sim, features, batch.version)
    slot.mask = sim.now.mask


@inlined
def _count_step(batch: Any, slot: Any) -> None:
    slot.steps += 1
    slot.terminated = is_done(view_at(slot.line, slot.state))
    slot.truncated = slot.steps == batch.max_steps
    slot.ended = slot.terminated or slot.truncated


@inlined
def _open_account(batch: Any, slot: Any) -> None:
    """The first step pays for what happened before the first decision, but not for what was forecast by then."""
    slot.paid_z1 = 0
    slot.paid_z2 = 0
    if batch.reward == FORECAST:
        slot.paid_z1 = rows(slot.state, NOW)[0].forecast


@inlined
def _pay(batch: Any, slot: Any) -> tuple[int, int]:
    """The rises of Z1 and Z2 since the last step."""
    now = rows(slot.state, NOW)[0]
    z1 = now.forecast if batch.reward == FORECAST else now.z1
    rises = (z1 - slot.paid_z1, now.z2 - slot.paid_z2)
    slot.paid_z1 = z1
    slot.paid_z2 = now.z2
    return rises


@kernel
def draw_below(address: int, number: int, count: int) -> int:
    """A random number from an environment's stream."""
    batch = rows(address, BATCH)[0]
    return below(rows(batch.streams, STREAM)[number], count)
