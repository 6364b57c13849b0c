"""The rules put together: the earliest minute of each kind of move."""

from typing import Any

from ..compilation.decorators import inlined
from ..sim import Sim
from ..tables import NEVER, NONE
from .sections import section_exit
from .stations import after_arrivals, after_departures, dwell_ends, earliest_arrival, earliest_departure, stock_is_ready
from .tracks import best_track


@inlined
def unhindered_arrival(sim: Sim, call: int, stops: bool) -> int:
    """The earliest arrival of a train that has the line to itself."""
    minute = earliest_arrival(sim, call)
    if sim.plan[call].joins:
        return max(minute, stock_is_ready(sim, call))
    before = sim.calls[call - 1]
    return max(minute, section_exit(sim, call - 1, before.departure, before.track != NONE, stops))


@inlined
def ready_to_leave(sim: Sim, station: Any, call: int) -> int:
    """When the station's rules let a standing train leave. `section_entry` has the last word."""
    arrival = sim.calls[call].arrival
    minute = max(sim.now.clock, dwell_ends(sim, call, arrival, True))
    return after_departures(sim, station, call, minute, arrival)


@inlined
def ready_to_pass(sim: Sim, station: Any, call: int) -> int:
    """When the station's rules let a train pass. `section_entry` has the last word."""
    minute = max(sim.now.clock, unhindered_arrival(sim, call, False), earliest_departure(sim, call))
    minute = after_arrivals(sim, station, call, minute, True)
    # A passing train arrives after all that have left, so none of them has overtaken it.
    return after_departures(sim, station, call, minute, NEVER)


@inlined
def offer_track(sim: Sim, station: Any, call: int, refused: int) -> tuple[int, int]:
    """The minute and the track of a stop, outside the refused classes, or (NEVER, NONE) if no track is vacant."""
    minute = max(sim.now.clock, unhindered_arrival(sim, call, True))
    minute = after_arrivals(sim, station, call, minute, False)
    return best_track(sim, station, call, minute, refused)
