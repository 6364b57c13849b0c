"""The arrays of the line observation: their columns, their shapes, and where they lie in one block of memory.

Every value is a whole number. A time is in minutes from now. A reference is a row of a table, or NONE.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compilation.decorators import inlined
from ..compilation.memory import rows
from ..tables import ACTIONS

LARGEST = 2**15 - 1  # Values have 16 bits: writing them to memory is most of the cost of a step.


def _columns(*names: str, kind: str = "i2") -> np.dtype[Any]:
    return np.dtype([(name, kind) for name in names])


CALL_ROW = _columns(
    "planned_arrival",
    "planned_departure",
    "arrival",
    "departure",
    "arrival_delay",
    "departure_delay",
    "min_dwell",
    "min_run",
    "planned_stop",
    "stops",
    "phase",
    "held",
    "admitted",
    "waits_for",
    "joins",
    "calls_left",
)
LINKS_ROW = _columns("train", "station", "planned_track", "track", "next_call", "next_train", "opposing", "stock")
TRAIN_ROW = _columns("number", "up", "priority", "weight", "turnaround", "delay_lasted", "delay_estimate")
STATION_ROW = _columns("number", "tracks", "vacant")
TRACK_ROW = _columns("station", "down", "up", "closed", "occupied", "free_in", "cost", "cost_now", kind="i4")
DISRUPTION_ROW = _columns("kind", "from_station", "to_station", "start", "end", "end_known", "estimate", "min_run")
DECISION_ROW = _columns("call", "departing", "pass_in", "stop_in", "track")
RULES_ROW = _columns(
    "arrival_gap",
    "passing_gap",
    "departure_gap",
    "overtaken_gap",
    "opposing_headway",
    "start_supplement",
    "stop_supplement",
    "track_clearance",
    "any_overtaking",
    "online",
)
CUT_ROW = _columns("by_horizon", "by_shapes", kind="i1")
FLAG = np.dtype("i1")


class Shapes(NamedTuple):
    """The number of rows of each table."""

    calls: int
    trains: int
    stations: int
    tracks: int
    disruptions: int


class ArrayLayout(NamedTuple):
    """One array of the observation."""

    row: np.dtype[Any]
    rows: int | None  # None for a single row, which is shown as a vector


def arrays_of(shapes: Shapes) -> dict[str, ArrayLayout]:
    """Each array, by its key in the observation."""
    return {
        "calls": ArrayLayout(CALL_ROW, shapes.calls),
        "links": ArrayLayout(LINKS_ROW, shapes.calls),
        "trains": ArrayLayout(TRAIN_ROW, shapes.trains),
        "stations": ArrayLayout(STATION_ROW, shapes.stations),
        "tracks": ArrayLayout(TRACK_ROW, shapes.tracks),
        "disruptions": ArrayLayout(DISRUPTION_ROW, shapes.disruptions),
        "call_mask": ArrayLayout(FLAG, shapes.calls),
        "train_mask": ArrayLayout(FLAG, shapes.trains),
        "station_mask": ArrayLayout(FLAG, shapes.stations),
        "track_mask": ArrayLayout(FLAG, shapes.tracks),
        "disruption_mask": ArrayLayout(FLAG, shapes.disruptions),
        "action_mask": ArrayLayout(FLAG, ACTIONS),
        "decision": ArrayLayout(DECISION_ROW, None),
        "rules": ArrayLayout(RULES_ROW, None),
        "cut": ArrayLayout(CUT_ROW, None),
    }


_ARRAYS = arrays_of(Shapes(calls=1, trains=1, stations=1, tracks=1, disruptions=1))

LAYOUT = np.dtype(
    [(f"max_{table}", "i8") for table in Shapes._fields]
    + [("past", "i8"), ("future", "i8")]  # the horizon, in minutes
    # In a block, each array holds the rows of all the environments, one environment after another. In bytes:
    + [(f"{key}_start", "i8") for key in _ARRAYS]
    + [(f"{key}_stride", "i8") for key in _ARRAYS]
)


class ShownTables(NamedTuple):
    """One environment's observation, as compiled code sees it."""

    calls: Any  # CALL_ROW, by row
    links: Any  # LINKS_ROW, by row of `calls`
    trains: Any  # TRAIN_ROW, by row
    stations: Any  # STATION_ROW, by row
    tracks: Any  # TRACK_ROW, by row
    disruptions: Any  # DISRUPTION_ROW, by row
    call_mask: Any
    train_mask: Any
    station_mask: Any
    track_mask: Any
    disruption_mask: Any
    action_mask: Any
    decision: Any  # DECISION_ROW, one row
    rules: Any  # RULES_ROW, one row
    cut: Any  # CUT_ROW, one row


@inlined
def tables_at(layout: Any, block: int, position: int) -> ShownTables:
    """The observation of the environment at that position in a block."""
    return ShownTables(
        calls=rows(block + layout.calls_start + position * layout.calls_stride, CALL_ROW),
        links=rows(block + layout.links_start + position * layout.links_stride, LINKS_ROW),
        trains=rows(block + layout.trains_start + position * layout.trains_stride, TRAIN_ROW),
        stations=rows(block + layout.stations_start + position * layout.stations_stride, STATION_ROW),
        tracks=rows(block + layout.tracks_start + position * layout.tracks_stride, TRACK_ROW),
        disruptions=rows(block + layout.disruptions_start + position * layout.disruptions_stride, DISRUPTION_ROW),
        call_mask=rows(block + layout.call_mask_start + position * layout.call_mask_stride, np.int8),
        train_mask=rows(block + layout.train_mask_start + position * layout.train_mask_stride, np.int8),
        station_mask=rows(block + layout.station_mask_start + position * layout.station_mask_stride, np.int8),
        track_mask=rows(block + layout.track_mask_start + position * layout.track_mask_stride, np.int8),
        disruption_mask=rows(block + layout.disruption_mask_start + position * layout.disruption_mask_stride, np.int8),
        action_mask=rows(block + layout.action_mask_start + position * layout.action_mask_stride, np.int8),
        decision=rows(block + layout.decision_start + position * layout.decision_stride, DECISION_ROW),
        rules=rows(block + layout.rules_start + position * layout.rules_stride, RULES_ROW),
        cut=rows(block + layout.cut_start + position * layout.cut_stride, CUT_ROW),
    )


@inlined
def clipped(value: int) -> int:
    """The nearest value that fits. As minutes, the limit is more than three weeks."""
    return max(-LARGEST, min(value, LARGEST))
