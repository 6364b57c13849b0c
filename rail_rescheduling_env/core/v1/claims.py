"""Conflicts that are not about the order of two trains on the line, and that v0 does not see.

A *claim* is another train's wish for something that the train being decided is about to take: the last vacant track, a
shared track or a single line. `HOLD` leaves it to the claimant. Each `weigh_` function fills a row of CLAIM.
"""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..holds import next_opposing, section_is_given_back
from ..legal_actions import is_legal, may_yield_section
from ..next_move import next_track_freed
from ..rules.sections import faces_oncoming_train
from ..rules.stations import dwell_ends, may_overtake
from ..sim import Sim, call_behind
from ..tables import GONE, HOLD, NONE, STANDING
from ..v0.contested import is_routine
from ..v0.contested_features import gain_share
from ..v0.costs import lasting_cost
from ..v0.rivals import is_stuck, may_come_in_first
from .features import CLAIMS, LAST_TRACK, SECTION, SHARED_TRACK

Claimants = tuple[int, int, int]  # the claimant's call for each kind of claim, or NONE

_LOOKS = 12  # the calls that are looked at in a station's list, beyond those that stand


@compiled
def claimants_of(sim: Sim, station: Any) -> Claimants:
    """For a claim on the section, the call is the one from which the claimant enters it."""
    if not is_legal(sim, HOLD):
        return NONE, NONE, NONE
    call = sim.now.call
    is_about_to_stop = sim.calls[call].phase != STANDING and sim.plan[call].track != NONE

    last_track = NONE
    # The plan has a track for every train, so a train that keeps to it takes none that another needs.
    if is_about_to_stop and station.vacant == 1 and not is_routine(sim):
        last_track = _last_track_claimant(sim, station)
    if not sim.line.two_way:
        return last_track, NONE, NONE

    shared_track = NONE
    if is_about_to_stop and sim.tracks[sim.now.track].shared:
        shared_track = _shared_track_claimant(sim, station)
    section = NONE
    if may_yield_section(sim, station, call) and not faces_oncoming_train(sim, station):
        section = _section_claimant(sim, station)
    return last_track, shared_track, section


@inlined
def any_claim(claimants: Claimants) -> bool:
    return max(claimants[LAST_TRACK], claimants[SHARED_TRACK], claimants[SECTION]) != NONE


@compiled
def expected_leaving(sim: Sim, station: Any) -> int:
    """When the train would leave the offered track. Unlike the forecast, this counts the trains that stand ahead."""
    call = sim.now.call
    minute = max(sim.calls[call].departure, dwell_ends(sim, call, sim.now.stop_time, True))
    other = station.standing
    while other != NONE:
        if not may_overtake(sim, call, other):
            minute = max(minute, sim.calls[other].departure) + sim.line.departure_gap
        other = call_behind(sim, other)
    return minute


@compiled
def _last_track_claimant(sim: Sim, station: Any) -> int:
    """The first train that could come in before this one, and would otherwise have to wait for a track."""
    call = sim.now.call
    free_again = min(expected_leaving(sim, station), next_track_freed(sim, station)) + sim.line.clearance
    claimant = NONE
    other = station.unfinished
    for _ in range(_LOOKS + station.open_tracks):
        if other == NONE:
            break
        if other != call and _wants_track_before(sim, other, free_again) and may_come_in_first(sim, other, call):
            claimant = _earlier_arrival(sim, claimant, other)
        other = sim.links[other].next_unfinished
    return claimant


@compiled
def _shared_track_claimant(sim: Sim, station: Any) -> int:
    """The first opposing train that may find no track while this one stands."""
    opposite = sim.stations[station.opposite]
    free_again = expected_leaving(sim, station) + sim.line.clearance
    first = NONE
    wanted = 0
    other = opposite.unfinished
    for _ in range(_LOOKS + opposite.open_tracks):
        if other == NONE:
            break
        if _wants_track_before(sim, other, free_again):
            first = _earlier_arrival(sim, first, other)
            wanted += 1
        other = sim.links[other].next_unfinished
    if wanted < opposite.vacant:
        return NONE
    return first


@inlined
def _wants_track_before(sim: Sim, call: int, minute: int) -> bool:
    forecast = sim.calls[call]
    is_to_stop = forecast.phase < STANDING and forecast.track != NONE
    return is_to_stop and forecast.arrival < minute and not is_stuck(sim, call)


@inlined
def _earlier_arrival(sim: Sim, first: int, other: int) -> int:
    if first == NONE or sim.calls[other].arrival < sim.calls[first].arrival:
        return other
    return first


@compiled
def _section_claimant(sim: Sim, station: Any) -> int:
    """The next opposing train, if it would have to wait for this one to come through."""
    opposing = next_opposing(sim, station)
    if opposing == NONE or _section_wait(sim, station, opposing - 1) <= 0:
        return NONE
    return opposing - 1


@inlined
def _section_wait(sim: Sim, station: Any, entering: int) -> int:
    """How long an opposing train would wait to enter the section, if the train being decided went first."""
    clear = sim.calls[sim.now.call + 1].arrival + sim.line.opposing_gap
    if not station.track_closes:
        clear = min(clear, station.single_line_until)  # From then on, the other has its own track again.
    return clear - sim.calls[entering].departure


@compiled
def weigh_claims(sim: Sim, station: Any, claimants: Claimants, own: Any, rows: Any) -> None:
    """Fill the row of each claim, and count what yielding to it would save in the feature `hold_gain`."""
    for kind in range(CLAIMS):
        claimant = claimants[kind]
        if claimant == NONE:
            continue
        row = rows[kind]
        if kind == SECTION:
            _weigh_section(sim, station, claimant, row)
        else:
            _weigh_track(sim, station, claimant, row)
        row.present = 1
        row.weight = sim.plan[claimant].weight / sim.plan[sim.now.call].weight
        row.lateness = sim.calls[claimant].departure - sim.plan[claimant].departure
        row.gain_share = gain_share(row.blocking_cost, row.waiting_cost)
        own.hold_gain = max(own.hold_gain, row.blocking_cost - row.waiting_cost)


@inlined
def _weigh_track(sim: Sim, station: Any, claimant: int, row: Any) -> None:
    call = sim.now.call
    theirs = sim.calls[claimant]
    clearance = sim.line.clearance
    leaving = expected_leaving(sim, station)

    their_station = sim.stations[sim.plan[claimant].station]
    their_track_is_free = min(leaving, next_track_freed(sim, their_station)) + clearance
    their_wait = max(0, their_track_is_free - theirs.arrival)
    their_cost = their_wait + lasting_cost(sim, claimant, theirs.departure + their_wait)
    row.wanted_in = max(0, theirs.arrival - sim.now.clock)
    row.kept_waiting = their_wait
    row.blocking_cost = their_cost * sim.plan[claimant].weight / sim.plan[call].weight

    # Waiting outside costs the train only its arrival, for as long as it could not have left in any case.
    my_track_is_free = min(theirs.departure, next_track_freed(sim, station)) + clearance
    arrival = max(sim.now.stop_time, my_track_is_free)
    departure = max(leaving, dwell_ends(sim, call, arrival, True))
    later_departure = lasting_cost(sim, call, departure) - lasting_cost(sim, call, leaving)
    row.waiting_cost = arrival - sim.now.stop_time + later_departure


@inlined
def _weigh_section(sim: Sim, station: Any, claimant: int, row: Any) -> None:
    call = sim.now.call
    weight = sim.plan[call].weight
    their_entry = sim.calls[claimant].departure
    their_wait = _section_wait(sim, station, claimant)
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
