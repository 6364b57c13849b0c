"""The links between the calls of different trains. They join only rows that are shown."""

import numpy as np

from ...model.limits import MAX_STATIONS, MAX_TRAINS
from ..compilation.decorators import inlined
from ..compilation.memory import rows
from ..sim import Sim
from ..tables import NONE
from .tables import Tables

# Room for a row number, of two bytes, for each direction of each station, or else for each train.
SCRATCH_BYTES = 2 * max(2 * MAX_STATIONS, MAX_TRAINS)


@inlined
def link_stations(out: Tables, calls: int, stations: int, scratch: int) -> None:
    """Set `next_train` and `opposing`, which follow the order of departure at each station."""
    # `next_train` makes a list of the calls of one direction at one station. These are the lists' first rows.
    heads = rows(scratch, np.int16)
    for head in range(2 * stations):
        heads[head] = NONE

    # Trains are mostly listed in order of time. So, taken from the last, most calls go straight to a list's head.
    for row in range(calls - 1, -1, -1):
        links = out.links[row]
        links.opposing = NONE
        head = 2 * links.station + out.trains[links.train].up
        heads[head] = _insert(out, heads[head], row)

    for station in range(stations):
        _link_opposing(out, heads[2 * station], heads[2 * station + 1])


@inlined
def link_turnarounds(sim: Sim, out: Tables, calls: int, scratch: int) -> None:
    """Set `stock`, from a train's last call to the first call of the train that is formed from it."""
    first_rows = rows(scratch, np.int16)  # by the number of the train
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
def _train_number(out: Tables, row: int) -> int:
    return out.trains[out.links[row].train].number


@inlined
def _insert(out: Tables, head: int, row: int) -> int:
    """Put a row into its place in a list, and return the list's head."""
    before = NONE
    after = head
    while after != NONE and _leaves_first(out, after, row):
        before = after
        after = out.links[after].next_train
    out.links[row].next_train = after
    if before == NONE:
        return row
    out.links[before].next_train = row
    return head


@inlined
def _link_opposing(out: Tables, down: int, up: int) -> None:
    """Walk the two lists of a station side by side, as in a merge."""
    while down != NONE and up != NONE:
        if _leaves_first(out, down, up):
            out.links[down].opposing = up
            down = out.links[down].next_train
        else:
            out.links[up].opposing = down
            up = out.links[up].next_train


@inlined
def _leaves_first(out: Tables, one: int, other: int) -> bool:
    """Of two that are expected in the same minute, the one in the lower row counts as first."""
    if out.calls[one].departure == out.calls[other].departure:
        return one < other
    return out.calls[one].departure < out.calls[other].departure
