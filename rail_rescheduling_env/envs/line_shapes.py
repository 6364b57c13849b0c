"""The arguments `horizon` and `shapes` of the line observation, and the shapes that it has without them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.line_observation.tables import LARGEST, Shapes
from ..errors import InputError, unknown
from ..model.instance import Instance
from ..model.validation import require_whole
from ..scenarios.generator import LineGenerator
from .arguments import is_list

DISRUPTION_ROWS = 16  # Not the scenario's own number: online, the shape would give that away.
CROWDING = 1.5  # Delays bunch trains, so a horizon gets this many times the rows that the plan fills.


class Horizon(NamedTuple):
    """The minutes before and after now in which calls are shown."""

    past: int
    future: int


def read_horizon(given: Any) -> Horizon | None:
    if given is None:
        return None
    ends = given if is_list(given) else (given, given)
    if len(ends) != 2:
        raise InputError(f"horizon must be a number of minutes or a pair (past, future), not {given!r:.60}")
    for minutes in ends:
        require_whole("horizon", minutes, 0, LARGEST)
    return Horizon(past=int(ends[0]), future=int(ends[1]))


def read_shapes(given: Any, lines: Sequence[Instance | LineGenerator], horizon: Horizon | None) -> Shapes:
    """The rows that the user has fixed, and for the other tables enough for any of these lines."""
    if given is None:
        given = {}
    if not isinstance(given, Mapping):
        raise InputError(f"shapes must be a dict with rows for some of {', '.join(Shapes._fields)}, not {given!r:.60}")
    for table, count in given.items():
        if table not in Shapes._fields:
            raise unknown("table of the line observation", table, Shapes._fields)
        require_whole(f"shapes[{table!r}]", count, 1, LARGEST)

    needs = [_shapes_for(line, horizon) for line in lines]
    counts = {}
    for table in Shapes._fields:
        most = max(getattr(need, table) for need in needs)
        counts[table] = int(given.get(table, min(max(most, 1), LARGEST)))
    return Shapes(**counts)


def _shapes_for(line: Instance | LineGenerator, horizon: Horizon | None) -> Shapes:
    if isinstance(line, LineGenerator):
        return _generator_shapes(line, horizon)
    return _instance_shapes(line, horizon)


def _instance_shapes(line: Instance, horizon: Horizon | None) -> Shapes:
    calls = [(call.arrival, call.departure) for train in line.trains for call in train.calls]
    runs = [(train.calls[0].arrival, train.calls[-1].departure) for train in line.trains]
    return Shapes(
        calls=_rows_for(calls, horizon, at_least=_rows_for(runs, horizon)),
        trains=_rows_for(runs, horizon),
        stations=len(line.stations),
        tracks=sum(len(station.tracks) for station in line.stations),
        disruptions=DISRUPTION_ROWS,
    )


def _rows_for(spans: list[tuple[int, int]], horizon: Horizon | None, at_least: int = 0) -> int:
    """Rows for the things, each with a first and a last minute, that are within the horizon at the busiest time."""
    if horizon is None:
        return len(spans)
    firsts, lasts = np.array(spans).T
    appear = np.sort(firsts - horizon.future)
    vanish = np.sort(lasts + horizon.past)
    busiest = np.max(np.searchsorted(appear, appear, "right") - np.searchsorted(vanish, appear, "left"))
    return min(len(spans), math.ceil(CROWDING * busiest) + at_least)


def _generator_shapes(generator: LineGenerator, horizon: Horizon | None) -> Shapes:
    """From its settings and not from its lines, so that every split and pool has the same shapes."""
    directions = 2 if generator.two_way else 1
    trains = int(np.max(generator.trains))
    stations = int(np.max(generator.stations))
    calls = trains * stations
    if horizon is not None:
        hours = (horizon.past + horizon.future) / 60
        at_one_station = math.ceil(CROWDING * directions * np.max(generator.density) * hours)
        calls = min(calls, at_one_station * stations + trains)
    return Shapes(
        calls=calls,
        trains=trains,
        stations=stations,
        tracks=directions * stations * int(np.max(generator.tracks)),
        disruptions=DISRUPTION_ROWS,
    )
