"""The railway events: a train arrives, a train leaves."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import expect
from .state import APPROACHING, GONE, NEVER, NONE, PASS, STANDING, Sim
from .stations import review_station
from .timing import track_cost


@compiled
def arrive(sim: Sim, call: int, track: int) -> None:
    """The train comes in now, onto a track or to PASS."""
    plan, mine, clock = sim.plan[call], sim.calls[call], sim.now.clock
    station = sim.stations[plan.station]
    if plan.joins:
        station.joining = _without(sim, station.joining, call)
    else:
        station.approaching = mine.behind
        station.queue -= 1
    departure = clock if track == PASS else max(mine.earliest_departure, clock + plan.min_dwell)
    changed = (track == NONE) != (mine.track == NONE) or clock != mine.arrival or departure != mine.departure
    mine.track, mine.behind, mine.round = track, NONE, NONE
    if changed:
        expect(sim, call, clock, departure, False)
    _count_lateness(sim, call, clock - plan.arrival)
    mine.arrived_after, station.last_arrival = station.last_arrival, call
    station.arrivals_clear = clock + sim.line.passing_gap
    if track == PASS:
        depart(sim, call)
        return
    mine.phase = STANDING
    station.standing = _with_last(sim, station.standing, call)
    station.vacant -= 1
    station.arrival_round += 1
    sim.tracks[track].free_at = NEVER
    sim.now.z2 += plan.weight * track_cost(sim, station, call, track)
    review_station(sim, plan.station)


@compiled
def depart(sim: Sim, call: int) -> None:
    """The train leaves now. That ends every hold at the station."""
    plan, mine, clock = sim.plan[call], sim.calls[call], sim.now.clock
    station = sim.stations[plan.station]
    if mine.phase == STANDING:
        station.standing = _without(sim, station.standing, call)
        station.vacant += 1
        sim.tracks[mine.track].free_at = clock + sim.line.clearance
    mine.phase = GONE
    _finish_call(sim, station, call)
    mine.left_after, station.last_departure = station.last_departure, call
    station.departures_clear = clock + sim.line.overtaken_gap
    station.arrival_round += 1
    station.departure_round += 1
    first_in_line = plan.calls_left > 0 and _enter_section(sim, call + 1)
    leader = sim.trains[plan.train].leader
    if clock != mine.departure or (leader != NONE and sim.trains[leader].owed > 0):
        expect(sim, call, mine.arrival, clock, False)
    _count_lateness(sim, call, clock - plan.departure)
    review_station(sim, plan.station)
    if first_in_line:
        review_station(sim, plan.station + 1)


@inlined
def _enter_section(sim: Sim, call: int) -> bool:
    """Join the queue for the next station (rule 7). Returns whether the train heads it."""
    plan = sim.plan[call]
    station, train = sim.stations[plan.station], sim.trains[plan.train]
    ahead, alone = station.last_approaching, station.approaching == NONE
    train.call, train.leader = call, NONE if ahead == NONE else sim.plan[ahead].train
    if alone:
        station.approaching = call
    else:
        sim.calls[ahead].behind = call
    sim.calls[call].phase = APPROACHING
    station.last_approaching = call
    station.queue += 1
    station.to_come -= 1
    return alone


@inlined
def _count_lateness(sim: Sim, call: int, minutes: int) -> None:
    sim.now.z1 += sim.plan[call].weight * minutes
    sim.trains[sim.plan[call].train].owed -= minutes


@inlined
def _finish_call(sim: Sim, station: Any, call: int) -> None:
    before, after = sim.calls[call].previous_unfinished, sim.calls[call].next_unfinished
    if before == NONE:
        station.unfinished = after
    else:
        sim.calls[before].next_unfinished = after
    if after != NONE:
        sim.calls[after].previous_unfinished = before
    sim.now.calls_left -= 1


@inlined
def _without(sim: Sim, head: int, call: int) -> int:
    """Take a call off a list, and return the list's head."""
    if head == call:
        return sim.calls[call].behind
    other = head
    while sim.calls[other].behind != call:
        other = sim.calls[other].behind
    sim.calls[other].behind = sim.calls[call].behind
    return head


@inlined
def _with_last(sim: Sim, head: int, call: int) -> int:
    if head == NONE:
        return call
    other = head
    while sim.calls[other].behind != NONE:
        other = sim.calls[other].behind
    sim.calls[other].behind = call
    return head
