"""The features of v1 that show a queue: the trains that wait to leave the station, and what will stop them ahead.

They are filled at a contested decision alone.
"""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..legal_actions import is_legal
from ..rules.stations import may_overtake
from ..sim import Sim
from ..tables import GO, HOLD, NEVER, NONE, STANDING
from ..v0.costs import events_of_delay
from ..v0.rivals import way_to_yield
from .features import WAITING
from .hold_cost import describe_hold
from .obstacles import REACH, obstacle_ahead
from .track_claims import expected_leaving

_LOOKS = 32  # the calls that are looked at in a station's list


@compiled
def describe_queue(sim: Sim, station: Any, row: Any, waiting_rows: Any) -> None:
    call = sim.now.call
    obstacle = obstacle_ahead(sim, call)
    row.obstacle_lasts = obstacle.minutes
    row.obstacle_wait = obstacle.wait
    row.obstacle_distance = obstacle.distance
    row.obstacle_outside = obstacle.outside
    row.obstacle_last_track = obstacle.last_track
    row.stops_ahead = _stops_ahead(sim, call, min(REACH, sim.plan[call].calls_left))
    _describe_backlog(sim, station, row)
    if is_legal(sim, HOLD):
        describe_hold(sim, station, row)
    if sim.now.stop_time != NEVER:
        row.stay = expected_leaving(sim, station) - sim.now.stop_time

    shown = 0
    other = station.unfinished
    while other != NONE and shown < WAITING:
        if other != call:
            _describe_waiting(sim, other, waiting_rows[shown])
            shown += 1
        other = sim.links[other].next_unfinished


@inlined
def _describe_backlog(sim: Sim, station: Any, row: Any) -> None:
    """The trains that would leave one headway after another from now on. Each loses any minute that is wasted here."""
    call = sim.now.call
    next_slot = max(sim.now.clock, sim.calls[call].departure) + sim.line.arrival_gap
    backlog = 0
    weight = 0.0
    other = station.unfinished
    for _ in range(_LOOKS):
        if other == NONE or sim.plan[other].arrival > next_slot:
            break
        if other != call and sim.calls[other].departure <= next_slot:
            backlog += 1
            weight += _cost_of_a_minute(sim, other, next_slot)
            next_slot += sim.line.arrival_gap
        other = sim.links[other].next_unfinished
    row.backlog = backlog
    row.backlog_cost = weight / sim.plan[call].weight


@inlined
def _cost_of_a_minute(sim: Sim, call: int, departure: int) -> float:
    """What a further minute would cost a train that leaves then, weighted."""
    lateness = departure - sim.plan[call].departure
    return sim.plan[call].weight * events_of_delay(sim, call, float(max(0, lateness)))


@inlined
def _describe_waiting(sim: Sim, other: int, row: Any) -> None:
    call = sim.now.call
    mine = sim.calls[call]
    theirs = sim.calls[other]
    row.standing = theirs.phase == STANDING
    row.stops = theirs.track != NONE
    row.can_go_first = way_to_yield(sim, other) != GO
    row.may_overtake = may_overtake(sim, other, call)
    row.departure_gap = theirs.departure - mine.departure
    their_minute = _cost_of_a_minute(sim, other, max(theirs.departure, mine.departure) + sim.line.arrival_gap)
    row.urgency = their_minute / _cost_of_a_minute(sim, call, mine.departure + sim.line.arrival_gap)

    # By how much it would catch up with the train, if both ran as fast as they may.
    gained = 0
    most_gained = 0
    for step in range(min(REACH, sim.plan[call].calls_left, sim.plan[other].calls_left)):
        gained += _least_leg(sim, call + step) - _least_leg(sim, other + step)
        most_gained = max(most_gained, gained)
    row.gains = gained
    row.gains_at_most = most_gained


@inlined
def _least_leg(sim: Sim, call: int) -> int:
    """Roughly the least minutes from this departure to the next."""
    onward = sim.plan[call + 1]
    stop = onward.min_dwell + sim.line.stop_supplement + sim.line.start_supplement
    return sim.plan[call].min_run + stop * (onward.track != NONE)


@inlined
def _stops_ahead(sim: Sim, call: int, stations: int) -> int:
    stops = 0
    for later in range(call + 1, call + stations + 1):
        stops += sim.plan[later].track != NONE
    return stops
