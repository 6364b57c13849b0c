"""Loading a simulation's memory just before its step. This changes no result.

A large batch outgrows the processor's cache, and a step then spends most of its time waiting for a few dozen rows.
So a batch calls the three stages here for the environments that come next. Each reads only what the stage before has
asked for, one environment earlier. A row's number may be NONE or one too many: nothing is read from there.
"""

from .compilation.decorators import compiled, inlined
from .compilation.memory import address_of_row, prefetch
from .sim import Sim, is_done
from .tables import NONE, STATION
from .timed import UNTIMED, number_of
from .v0.features import HORIZON, RIVALS

_CACHE_LINE = 64  # bytes
_START_BYTES = 5 * _CACHE_LINE  # `now` and `due` on a line of up to 24 stations
_STATION_BYTES = STATION.itemsize


@inlined
def prefetch_clock(state: int) -> None:
    """The start of a state, up to the minute of each station's next move."""
    _prefetch_bytes(state, _START_BYTES)


@compiled
def prefetch_stations(sim: Sim) -> int:
    """The stations of this decision and, most likely, of the next. Returns the number of the second."""
    first = UNTIMED
    second = UNTIMED
    for number in range(sim.line.stations):
        second = min(second, max(first, sim.due[number]))
        first = min(first, sim.due[number])
    for key in (first, second):
        # With the station after it, which a departure reaches.
        _prefetch_bytes(address_of_row(sim.stations, number_of(key)), 2 * _STATION_BYTES + _CACHE_LINE)
    _prefetch_call(sim, sim.now.call)
    prefetch(address_of_row(sim.log, sim.now.decisions))
    return number_of(second)


@compiled
def prefetch_calls(sim: Sim, next_station: int) -> None:
    """The calls that those two decisions will read."""
    if is_done(sim):
        return
    _prefetch_neighbours(sim, sim.plan[sim.now.call].station, sim.now.call)
    _prefetch_neighbours(sim, next_station, sim.stations[next_station].mover)


@inlined
def _prefetch_neighbours(sim: Sim, number: int, mover: int) -> None:
    station = sim.stations[number]
    prefetch(address_of_row(sim.tracks, station.first_track))
    _prefetch_call(sim, mover - 1)
    _prefetch_call(sim, mover + 2)
    for call in (station.last_departure, station.standing, station.unfinished):
        if call != NONE:
            _prefetch_call(sim, call)
            prefetch(address_of_row(sim.links, call))

    # Trains are usually listed in order of time, so the rivals are the next in the list.
    train = sim.plan[mover].train
    for other in range(train, min(train + RIVALS + 2, sim.line.trains)):
        journey = sim.journeys[other]
        call = journey.origin + number
        prefetch(address_of_row(sim.trains, other))
        prefetch(address_of_row(sim.links, call))
        _prefetch_call(sim, call)
        _prefetch_call(sim, call + min(HORIZON, journey.last_station - number))


@inlined
def _prefetch_call(sim: Sim, call: int) -> None:
    prefetch(address_of_row(sim.calls, call))
    prefetch(address_of_row(sim.plan, call))


@inlined
def _prefetch_bytes(address: int, count: int) -> None:
    for offset in range(0, count, _CACHE_LINE):
        prefetch(address + offset)
