"""Loading an environment's memory just before its step. This changes no result.

A large batch outgrows the processor's cache, and a step then spends most of its time waiting for a few dozen rows.
Each stage here reads only what the stage before has asked for, one environment earlier.
"""

from ..core.compiler import compiled, inlined
from ..core.features import HORIZON, RIVALS
from ..core.memory import address_of, prefetch
from ..core.state import NEVER, NONE, Sim

_LINE = 64  # bytes


@inlined
def warm_clock(state: int) -> None:
    """The start of a state, up to the minute of each station's next move."""
    for offset in range(0, 5 * _LINE, _LINE):
        prefetch(state + offset)


@compiled
def warm_stations(sim: Sim) -> int:
    """The stations of this decision and, most likely, of the next. Returns the number of the second."""
    first = second = NEVER << 32
    for number in range(sim.line.stations):
        key = sim.due[number]
        first, second = min(first, key), min(second, max(first, key))
    for number in (first & 0xFFFF, second & 0xFFFF):
        for offset in range(0, 4 * _LINE, _LINE):
            prefetch(address_of(sim.stations[number]) + offset)
    prefetch(address_of(sim.plan[sim.now.call]))
    prefetch(address_of(sim.calls[sim.now.call]))
    prefetch(address_of(sim.calls[sim.line.calls]) + sim.now.decisions)  # the log
    return second & 0xFFFF


@compiled
def warm_calls(sim: Sim, next_station: int) -> None:
    """The calls that those two decisions will read."""
    if sim.now.call == NONE:
        return
    _warm_station(sim, sim.plan[sim.now.call].station, sim.now.call)
    _warm_station(sim, next_station, sim.stations[next_station].mover)


@inlined
def _warm_station(sim: Sim, number: int, mover: int) -> None:
    station = sim.stations[number]
    prefetch(address_of(sim.tracks[station.first_track]))
    _warm_call(sim, mover - 1)
    _warm_call(sim, mover + 1)
    for call in (station.last_departure, station.standing, station.unfinished):
        _warm_call(sim, call)
    # Trains are usually listed in order of time, so the rivals are the next in the list.
    train = sim.plan[max(mover, 0)].train
    for other in range(train, min(train + RIVALS + 2, sim.line.trains)):
        call = sim.trains[other].origin + number
        _warm_call(sim, call)
        _warm_call(sim, call + min(HORIZON, sim.trains[other].last_station - number))


@inlined
def _warm_call(sim: Sim, call: int) -> None:
    prefetch(address_of(sim.calls[call]))
    prefetch(address_of(sim.calls[call + 1]) - 1)
    prefetch(address_of(sim.plan[call]) + 16)
