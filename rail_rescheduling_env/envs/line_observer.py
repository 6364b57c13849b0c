"""The observation `"line"` as a Gymnasium space, and the compiled calls that fill it."""

import math
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from ..core.compiled_interface import address_of, kernel, rows
from ..core.line_observation.links import SCRATCH_BYTES
from ..core.line_observation.observing import observe_line
from ..core.line_observation.tables import FLAG, LAYOUT, ArrayLayout, Shapes, arrays_of
from ..core.line_observation.window import NO_HORIZON
from .batch import Batch
from .line_shapes import Horizon
from .local_observer import LocalObserver
from .stepping import BATCH, SLOT
from .threads import CHUNK, chunk_at_turn, claim, finish, share, wait_for_all

_ALIGNMENT = 64  # bytes: each array starts on a line of the processor's cache


class _BlockPlan(NamedTuple):
    """How the arrays of some number of environments lie in one block of memory."""

    size: int  # bytes
    layout: np.ndarray  # one LAYOUT, as bytes
    views: list[tuple[str, tuple[int, ...], np.dtype[Any], int]]  # each array's key, shape, type and start


class LineObserver(LocalObserver):
    """Shows the whole line in place of the local features.

    The arrays of a step are views of one new block. The allocator hands such a block back at the next step, where it
    would return many smaller ones to the system and have to fetch them again.
    """

    shows_features = False

    def __init__(self, version: int, horizon: Horizon | None, shapes: Shapes) -> None:
        super().__init__(version)
        self._horizon = horizon
        self._shapes = shapes
        self._boxes = {key: _box(array) for key, array in arrays_of(shapes).items()}
        self._plans: dict[tuple[int, ...], _BlockPlan] = {}
        self.space = spaces.Dict(dict(self._boxes))
        self.arguments = {
            "observation": "line",
            "horizon": None if horizon is None else list(horizon),
            "shapes": shapes._asdict(),
        }

    def observe_one(self, features: np.ndarray, batch: Batch, number: int) -> dict[str, np.ndarray]:
        plan = self._plan(())
        block = np.empty(plan.size, np.uint8)
        _observe_one(batch.address, number, plan.layout, block, np.empty(SCRATCH_BYTES, np.uint8))
        return _views(plan, block)

    def observe_all(self, features: np.ndarray, batch: Batch, threads: int) -> dict[str, np.ndarray]:
        count = len(batch.slots)
        plan = self._plan((count,))
        block = np.empty(plan.size, np.uint8)
        scratch = np.empty(threads * SCRATCH_BYTES, np.uint8)
        share(_observe_all, threads, count, batch.address, count, plan.layout, block, scratch)
        return _views(plan, block)

    def _plan(self, batch_shape: tuple[int, ...]) -> _BlockPlan:
        if batch_shape not in self._plans:
            self._plans[batch_shape] = self._new_plan(batch_shape)
        return self._plans[batch_shape]

    def _new_plan(self, batch_shape: tuple[int, ...]) -> _BlockPlan:
        layout = np.zeros(1, LAYOUT)
        for table, count in self._shapes._asdict().items():
            layout[f"max_{table}"] = count
        horizon = self._horizon or Horizon(past=NO_HORIZON, future=NO_HORIZON)
        layout["past"] = horizon.past
        layout["future"] = horizon.future

        views = []
        start = 0
        for key, box in self._boxes.items():
            stride = box.low.nbytes
            layout[f"{key}_start"] = start
            layout[f"{key}_stride"] = stride
            views.append((key, batch_shape + box.shape, box.low.dtype, start))
            start += math.ceil(stride * math.prod(batch_shape) / _ALIGNMENT) * _ALIGNMENT
        return _BlockPlan(size=start, layout=layout.view(np.uint8), views=views)


def _box(array: ArrayLayout) -> spaces.Box:
    """The space of one array. Its attribute `columns` names the last axis, and is saved with a model."""
    columns = array.row.names
    shape = [] if array.rows is None else [array.rows]
    number = array.row
    if columns:
        shape.append(len(columns))
        number = array.row[0]
    largest = np.iinfo(number).max
    low, high = (0, 1) if number == FLAG else (-largest, largest)
    box: Any = spaces.Box(low, high, shape, number.type)
    if columns:
        box.columns = columns
    return box


def _views(plan: _BlockPlan, block: np.ndarray) -> dict[str, np.ndarray]:
    return {key: np.ndarray(shape, dtype, block, start) for key, shape, dtype, start in plan.views}


@kernel
def _observe_one(address: int, number: int, layout: np.ndarray, block: np.ndarray, scratch: np.ndarray) -> None:
    slot = rows(rows(address, BATCH)[0].slots, SLOT)[number]
    observe_line(slot.line, slot.state, rows(address_of(layout), LAYOUT)[0], address_of(block), 0, address_of(scratch))


@kernel
def _observe_all(
    thread: int,
    threads: int,
    claims: np.ndarray,
    address: int,
    count: int,
    layout: np.ndarray,
    block: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """One thread's part of the observations of a batch."""
    own_scratch = address_of(scratch) + thread * SCRATCH_BYTES
    for turn in range(len(claims) - 1):
        chunk = chunk_at_turn(turn, thread, threads, claims)
        is_mine = claim(claims, chunk)
        if not is_mine:
            continue
        for number in range(chunk * CHUNK, min(count, (chunk + 1) * CHUNK)):
            slot = rows(rows(address, BATCH)[0].slots, SLOT)[number]
            places = rows(address_of(layout), LAYOUT)[0]
            observe_line(slot.line, slot.state, places, address_of(block), number, own_scratch)
        finish(claims)
    if thread == 0:
        wait_for_all(claims)
