"""The claim of an opposing train on a single line. The claimant is the call from which it would enter the section."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..holds import next_opposing, section_is_given_back
from ..legal_actions import may_yield_section
from ..rules.sections import faces_oncoming_train
from ..sim import Sim
from ..tables import GONE, NONE
from ..v0.costs import lasting_cost

_LOOKS = 12  # the calls that are looked at in a station's list, beyond those in the section


@compiled
def section_claimant(sim: Sim, station: Any) -> int:
    """The next opposing train, if it would have to wait for this one to come through."""
    if not may_yield_section(sim, station, sim.now.call) or faces_oncoming_train(sim, station):
        return NONE
    opposing = next_opposing(sim, station)
    if opposing == NONE or _kept_waiting(sim, station, opposing - 1) <= 0:
        return NONE
    return opposing - 1


@inlined
def _kept_waiting(sim: Sim, station: Any, entering: int) -> int:
    """How long an opposing train would wait to enter the section, if the train being decided went first."""
    clear = sim.calls[sim.now.call + 1].arrival + sim.line.opposing_gap
    if not station.track_closes:
        clear = min(clear, station.single_line_until)  # From then on, the other has its own track again.
    return clear - sim.calls[entering].departure


@compiled
def weigh_section(sim: Sim, station: Any, claimant: int, row: Any) -> None:
    call = sim.now.call
    weight = sim.plan[call].weight
    their_entry = sim.calls[claimant].departure
    their_wait = _kept_waiting(sim, station, claimant)
    row.wanted_in = max(0, their_entry - sim.now.clock)
    row.kept_waiting = their_wait
    row.blocking_cost = _cost_of_closing(sim, claimant, their_entry + their_wait) / weight
    row.waiting_cost = _cost_of_closing(sim, call, section_is_given_back(sim, station)) / weight


@compiled
def _cost_of_closing(sim: Sim, first: int, until: int) -> float:
    """The weighted cost of keeping all trains out of the section after the call `first` until a minute."""
    onward = sim.stations[sim.plan[first].station + 1]
    entry = until
    cost = 0.0
    call = onward.unfinished
    for _ in range(_LOOKS + onward.queue):
        if call == NONE:
            break
        entering = call - 1
        is_to_enter = not sim.plan[call].joins and sim.calls[entering].phase != GONE
        if is_to_enter and sim.calls[entering].departure < entry:
            cost += sim.plan[entering].weight * lasting_cost(sim, entering, entry)
            entry += sim.line.arrival_gap
        call = sim.links[call].next_unfinished
    return cost
