"""The links between the calls of different trains. They join only rows that are shown.

`next_train` makes a list of the calls of one direction at one station, in order of departure. Sorting each list afresh
would take a third of a step. Trains mostly keep their order, so each list starts from the one of the station before.
"""

from typing import Any

import numpy as np

from ...model.limits import MAX_STATIONS, MAX_TRAINS
from ..compilation.decorators import inlined
from ..compilation.memory import rows
from ..sim import Sim
from ..tables import NONE
from ..timed import number_of, timed
from .tables import ShownTables

# Scratch memory holds a number for each train, and then one for each direction of each station.
_HEADS_AT = 8 * MAX_TRAINS
SCRATCH_BYTES = _HEADS_AT + 8 * 2 * MAX_STATIONS

_DOWN = 0
_UP = 1


@inlined
def link_stations(out: ShownTables, calls: int, stations: int, scratch: int) -> None:
    """Set `next_train`, and `opposing` where there is such a call."""
    order = rows(scratch, np.int64)
    heads = rows(scratch + _HEADS_AT, np.int64)  # the first row of each list
    for head in range(2 * stations):
        heads[head] = NONE

    # At first a list holds only the newcomers, which are the trains that are not shown at the station before.
    for row in range(calls - 1, -1, -1):
        if row == 0 or out.links[row - 1].next_call == NONE:
            links = out.links[row]
            head = 2 * links.station + out.trains[links.train].up
            links.next_train = heads[head]
            heads[head] = row

    count = 0
    for station in range(stations):
        count = _link_station(out, order, count, heads, 2 * station + _DOWN)
    count = 0
    for station in range(stations - 1, -1, -1):
        count = _link_station(out, order, count, heads, 2 * station + _UP)
    for station in range(stations):
        _link_opposing(out, heads[2 * station + _DOWN], heads[2 * station + _UP])


@inlined
def _link_station(out: ShownTables, order: Any, count_before: int, heads: Any, head: int) -> int:
    """Make one list whole. `order` has the keys of the station before, and gets this one's. Returns their number."""
    count = 0
    for position in range(count_before):
        row = out.links[number_of(order[position])].next_call
        if row != NONE:
            _insert(order, count, _key(out, row))
            count += 1
    row = heads[head]
    while row != NONE:
        _insert(order, count, _key(out, row))
        count += 1
        row = out.links[row].next_train

    following = NONE
    for position in range(count - 1, -1, -1):
        row = number_of(order[position])
        out.links[row].next_train = following
        following = row
    heads[head] = following
    return count


@inlined
def _key(out: ShownTables, row: int) -> int:
    """Sorts calls by departure, and those of one minute by row."""
    return timed(out.calls[row].departure, row)


@inlined
def _insert(order: Any, count: int, key: int) -> None:
    """Add a key to the `count` sorted ones."""
    position = count
    while position > 0 and order[position - 1] > key:
        order[position] = order[position - 1]
        position -= 1
    order[position] = key


@inlined
def _link_opposing(out: ShownTables, down: int, up: int) -> None:
    """Walk the two lists of a station side by side, as in a merge."""
    while down != NONE and up != NONE:
        if _key(out, down) < _key(out, up):
            out.links[down].opposing = up
            down = out.links[down].next_train
        else:
            out.links[up].opposing = down
            up = out.links[up].next_train


@inlined
def link_turnarounds(sim: Sim, out: ShownTables, calls: int, scratch: int) -> None:
    """Set `stock`, from a train's last call to the first call of the train that is formed from it."""
    first_rows = rows(scratch, np.int64)  # by the number of the train
    for train in range(sim.line.trains):
        first_rows[train] = NONE
    for row in range(calls):
        if out.calls[row].joins:
            first_rows[_train_number(out, row)] = row
    for row in range(calls):
        if out.calls[row].calls_left == 0:
            taker = sim.journeys[_train_number(out, row)].taker
            if taker != NONE:
                out.links[row].stock = first_rows[taker]


@inlined
def _train_number(out: ShownTables, row: int) -> int:
    return out.trains[out.links[row].train].number
