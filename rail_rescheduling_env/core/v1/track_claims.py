"""Claims on the track that a train is offered: it is the last vacant one, or shared, or the last cheap one."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..next_move import next_track_freed
from ..rules.earliest_moves import offer_track
from ..rules.stations import dwell_ends, may_overtake
from ..rules.tracks import class_bit, is_vacant, track_cost
from ..sim import Sim, call_behind
from ..tables import NONE, STANDING
from ..v0.costs import lasting_cost
from ..v0.rivals import is_stuck, may_come_in_first
from .obstacles import obstacle_ahead

_LOOKS = 12  # the calls that are looked at in a station's list, beyond those that stand
_LONGEST_STOP = 60  # minutes; a train that is planned to leave this long after a minute is taken to arrive after it
_LONGER_STAY = 10  # the minutes by which a train that is off its plan may well stand longer than expected


@compiled
def expected_leaving(sim: Sim, station: Any) -> int:
    """When the train would leave the offered track. Unlike the forecast, this counts the trains that stand ahead."""
    call = sim.now.call
    minute = max(sim.calls[call].departure, dwell_ends(sim, call, sim.now.stop_time, True))
    other = station.standing
    while other != NONE:
        if not may_overtake(sim, call, other):
            minute = max(minute, sim.calls[other].departure + sim.line.departure_gap)
        other = call_behind(sim, other)
    return minute


@compiled
def next_offer(sim: Sim, station: Any) -> tuple[int, int]:
    """The minute and the track that `OTHER_TRACK` would bring."""
    return offer_track(sim, station, sim.now.call, sim.now.refused | class_bit(sim, sim.now.track))


@compiled
def last_track_claimant(sim: Sim, station: Any) -> int:
    """The first train that could come in before this one, and might otherwise have to wait for a track.

    The trains here may be held for longer than the forecast has it, above all if an obstacle lies ahead.
    """
    call = sim.now.call
    free_again = expected_leaving(sim, station) + obstacle_ahead(sim, call).wait + _LONGER_STAY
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
def shared_track_claimant(sim: Sim, station: Any) -> int:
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


@compiled
def cheap_track_claimant(sim: Sim, station: Any, is_off_plan: bool) -> int:
    """The train that would gain most from the offered class of track, if that could lower Z2.

    It is the train being decided itself if another class is cheaper, or if it would leave a shared track at no cost.
    """
    now = sim.now
    call = now.call
    cost = track_cost(sim, station, call, now.track)
    minute, other_track = next_offer(sim, station)
    if minute > now.stop_time:
        return NONE
    other_cost = track_cost(sim, station, call, other_track)
    spares_shared_track = other_cost == cost and sim.tracks[now.track].shared
    if other_cost < cost or spares_shared_track or now.refused != 0:
        return call

    tracks_left = -1  # of the offered class, once the train has taken one
    for track in range(station.first_track, station.end_track):
        tracks_left += is_vacant(sim, track) and class_bit(sim, track) == class_bit(sim, now.track)
    free_again = expected_leaving(sim, station) + sim.line.clearance
    if is_off_plan:
        free_again += 2 * _LONGER_STAY
    heaviest, wanted = _heaviest_to_stop(sim, station, free_again)
    if heaviest == NONE or wanted <= tracks_left:
        return NONE
    costs_differ = sim.plan[call].has_own_costs or sim.plan[heaviest].has_own_costs
    if sim.plan[heaviest].weight > sim.plan[call].weight or wanted > 1 or costs_differ or other_cost == cost:
        return heaviest
    return NONE


@inlined
def _heaviest_to_stop(sim: Sim, station: Any, before: int) -> tuple[int, int]:
    """Of the other trains that are to stop here before a minute: the heaviest, and how many there are."""
    heaviest = NONE
    count = 0
    other = station.unfinished
    for _ in range(_LOOKS + station.open_tracks):
        if other == NONE or sim.plan[other].departure > before + _LONGEST_STOP:
            break
        if other != sim.now.call and sim.calls[other].phase < STANDING and sim.calls[other].track != NONE:
            is_in_time = sim.calls[other].arrival < before
            count += is_in_time
            if is_in_time and (heaviest == NONE or sim.plan[other].weight > sim.plan[heaviest].weight):
                heaviest = other
        other = sim.links[other].next_unfinished
    return heaviest, count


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
def weigh_track(sim: Sim, station: Any, claimant: int, row: Any) -> None:
    """For a claimant of either direction that would find no track."""
    call = sim.now.call
    theirs = sim.calls[claimant]
    clearance = sim.line.clearance
    leaving = expected_leaving(sim, station)

    their_station = sim.stations[sim.plan[claimant].station]
    their_track_is_free = min(leaving, next_track_freed(sim, their_station)) + clearance
    their_wait = max(0, their_track_is_free - theirs.arrival)
    their_cost = their_wait + lasting_cost(sim, claimant, theirs.departure + their_wait)
    row.wanted_in = max(0, theirs.arrival - sim.now.clock)
    row.kept_waiting = their_track_is_free - theirs.arrival
    row.blocking_cost = their_cost * sim.plan[claimant].weight / sim.plan[call].weight

    # Waiting outside costs the train only its arrival, for as long as it could not have left in any case.
    my_track_is_free = min(theirs.departure, next_track_freed(sim, station)) + clearance
    arrival = max(sim.now.stop_time, my_track_is_free)
    departure = max(leaving, dwell_ends(sim, call, arrival, True))
    later_departure = lasting_cost(sim, call, departure) - lasting_cost(sim, call, leaving)
    row.waiting_cost = arrival - sim.now.stop_time + later_departure


@compiled
def weigh_cheap_track(sim: Sim, station: Any, claimant: int, row: Any) -> None:
    """The two costs are in Z2: what the claimant pays for the next class of track, and what the train would."""
    call = sim.now.call
    offered = sim.now.track
    _, other_track = next_offer(sim, station)
    row.waiting_cost = track_cost(sim, station, call, other_track) - track_cost(sim, station, call, offered)
    if claimant == call:
        return
    their_extra = track_cost(sim, station, claimant, other_track) - track_cost(sim, station, claimant, offered)
    row.blocking_cost = their_extra * sim.plan[claimant].weight / sim.plan[call].weight

    class_is_free = expected_leaving(sim, station)
    standing = station.standing
    while standing != NONE:
        if class_bit(sim, sim.calls[standing].track) == class_bit(sim, offered):
            class_is_free = min(class_is_free, sim.calls[standing].departure)
        standing = call_behind(sim, standing)
    row.wanted_in = max(0, sim.calls[claimant].arrival - sim.now.clock)
    row.kept_waiting = class_is_free + sim.line.clearance - sim.calls[claimant].arrival
