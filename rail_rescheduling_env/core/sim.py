"""`Sim`: a simulation as compiled code sees it, and the small questions that every part of the core asks of it."""

from typing import Any, Protocol

import numpy as np

from .compilation.decorators import inlined
from .compilation.layout import CHANGING, FIXED, BufferLayout, Header, TablePlace
from .compilation.memory import address_of, address_of_row, copy_bytes, view_of, view_type
from .tables import (
    CALL,
    DISTURBANCE,
    HELD,
    JOURNEY,
    LINE,
    LINKS,
    NONE,
    NOW,
    PLAN,
    STANDING,
    STATION,
    TRACK,
    TRAIN,
)

LAYOUT = BufferLayout(
    headers={"line": Header(LINE, FIXED), "now": Header(NOW, CHANGING)},
    tables={
        "plan": TablePlace(PLAN, FIXED, ("line", "calls")),
        "journeys": TablePlace(JOURNEY, FIXED, ("line", "trains")),
        "first_costs": TablePlace(np.dtype("i4"), FIXED, ("line", "calls")),
        "costs": TablePlace(np.dtype("i4"), FIXED, ("line", "costs")),
        # For each station, a `timed` key of the minute of its next move and its number.
        "due": TablePlace(np.dtype("i8"), CHANGING, ("line", "due_slots")),
        "stations": TablePlace(STATION, CHANGING, ("line", "stations")),
        "trains": TablePlace(TRAIN, CHANGING, ("line", "trains")),
        "tracks": TablePlace(TRACK, CHANGING, ("line", "tracks")),
        "calls": TablePlace(CALL, CHANGING, ("line", "calls")),
        "links": TablePlace(LINKS, CHANGING, ("line", "calls")),
        # For each decision, the action that was taken.
        "log": TablePlace(np.dtype("i1"), CHANGING, ("line", "log_size")),
        # Last in the buffer, since their number varies from one scenario to the next.
        "disturbances": TablePlace(DISTURBANCE, CHANGING, ("now", "disturbances")),
    },
)
_SIM_TYPE = view_type(LAYOUT)


class Sim(Protocol):
    """Its attributes are the headers and tables of LAYOUT, as in `sim.now.clock` and `sim.calls[call].arrival`."""

    def __getattr__(self, name: str) -> Any: ...


@inlined
def view_at(line_address: int, state_address: int) -> Sim:
    return view_of(_SIM_TYPE, line_address, state_address)


@inlined
def view(line: np.ndarray, state: np.ndarray) -> Sim:
    return view_at(address_of(line), address_of(state))


@inlined
def state_size(sim: Sim) -> int:
    """In bytes."""
    end = address_of_row(sim.disturbances, sim.now.disturbances)
    return end - address_of(sim.now)


@inlined
def copy_to(sim: Sim, spare: np.ndarray) -> Sim:
    """A copy of the simulation in `spare`, which must be as large as its state."""
    copy_bytes(address_of(spare), address_of(sim.now), state_size(sim))
    return view_at(address_of(sim.line), address_of(spare))


@inlined
def is_done(sim: Sim) -> bool:
    return sim.now.call == NONE


@inlined
def station_of(sim: Sim, call: int) -> Any:
    return sim.stations[sim.plan[call].station]


@inlined
def train_of(sim: Sim, call: int) -> Any:
    return sim.trains[sim.plan[call].train]


@inlined
def call_behind(sim: Sim, call: int) -> int:
    """The next call in the list that this one is on: `joining`, `approaching` or `standing`."""
    return sim.trains[sim.plan[call].train].behind


@inlined
def is_hold(order: int) -> bool:
    """Whether an order is HELD or YIELDING."""
    return order <= HELD


@inlined
def is_held(sim: Sim, call: int) -> bool:
    """Whether the train has a hold at this call, on its track or outside, that has not lapsed."""
    train = train_of(sim, call)
    if train.call != call or not is_hold(train.order):
        return False
    station = station_of(sim, call)
    if sim.calls[call].phase == STANDING:
        return train.round == station.departure_round
    return train.round == station.arrival_round
