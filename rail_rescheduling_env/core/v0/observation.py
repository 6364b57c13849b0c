"""What an agent sees of a decision. `features.py` names each value. Looking changes nothing in the state."""

from typing import Any

import numpy as np

from ..compilation.decorators import compiled, inlined
from ..compilation.memory import rows
from ..legal_actions import is_legal
from ..rules.stations import dwell_ends, may_overtake
from ..rules.tracks import track_cost
from ..sim import Sim, is_done, station_of, train_of
from ..tables import ADD_STOP, GO, HOLD, NEVER, NONE, OTHER_TRACK, STANDING
from ..timed import UNTIMED, number_of
from .contested import is_routine, weigh_going_first
from .contested_features import LONGEST_GAP, describe_contest
from .costs import events_of_delay, far_gap, lasting_cost
from .features import OWN, RIVAL, RIVALS, RIVALS_AT, SCALES, SIZE
from .rivals import Rivals, nearest_rivals, way_to_yield

_USUAL_EXTRA_DELAY = 3  # minutes; the feature `endurance` is for a train that is this much later than expected


@compiled
def observe_v0(sim: Sim, address: int, contested_only: bool) -> bool:
    """As `observing.observe`."""
    if contested_only and (is_done(sim) or is_routine(sim)):
        return False
    clear(address, SIZE)
    if is_done(sim):
        return False

    station = station_of(sim, sim.now.call)
    rivals = nearest_rivals(sim, station, sim.now.call)
    own = rows(address, OWN)[0]
    rival_rows = rows(address + RIVALS_AT, RIVAL)
    contested = False
    if not is_routine(sim):
        contested = weigh_going_first(sim, station, rivals, own, rival_rows)
    if contested:
        describe_contest(sim, station, rivals, own, rival_rows)
    elif contested_only:
        return False
    describe_decision(sim, station, rivals, own, rival_rows)
    squash(address, SCALES)
    return contested


@inlined
def clear(address: int, count: int) -> None:
    values = rows(address, np.float32)
    for number in range(count):
        values[number] = 0


@inlined
def squash(address: int, scales: np.ndarray) -> None:
    """Bring each value between -1 and 1."""
    values = rows(address, np.float32)
    for number in range(len(scales)):
        values[number] = values[number] / (abs(values[number]) + scales[number])


@compiled
def describe_decision(sim: Sim, station: Any, rivals: Rivals, own: Any, rival_rows: Any) -> None:
    """The features that are filled at every decision."""
    _describe_question(sim, own)
    _describe_train(sim, own)
    _describe_station(sim, station, own)
    _describe_next_station(sim, own)
    for place in range(RIVALS):
        if rivals[place] != UNTIMED:
            _describe_rival(sim, number_of(rivals[place]), rival_rows[place])


@inlined
def _describe_question(sim: Sim, own: Any) -> None:
    call = sim.now.call
    stands = sim.calls[call].phase == STANDING
    own.departing = stands
    own.passing = sim.calls[call].track == NONE
    own.joining = sim.plan[call].joins and not stands
    own.can_go = is_legal(sim, GO)
    own.can_hold = is_legal(sim, HOLD)
    own.can_add_stop = is_legal(sim, ADD_STOP)
    own.can_change_track = is_legal(sim, OTHER_TRACK)
    own.online = sim.now.online
    own.any_overtaking = sim.line.any_overtaking
    own.headway = sim.line.arrival_gap
    own.supplements = sim.line.start_supplement + sim.line.stop_supplement


@inlined
def _describe_train(sim: Sim, own: Any) -> None:
    call = sim.now.call
    plan = sim.plan[call]
    events_left = 2 * plan.calls_left + 2 - (sim.calls[call].phase == STANDING)
    own.weight = plan.weight / sim.line.top_weight
    own.calls_left = plan.calls_left
    own.lateness_ahead = train_of(sim, call).owed / events_left
    own.leaves_in = max(0, sim.calls[call].departure - sim.now.clock)
    _describe_lateness(sim, call, own)


@inlined
def _describe_station(sim: Sim, station: Any, own: Any) -> None:
    now = sim.now
    call = now.call
    forecast = sim.calls[call]
    own.vacant = station.vacant
    own.standing = station.open_tracks - station.vacant - (forecast.phase == STANDING)
    own.queue = station.queue
    if now.stop_time == NEVER:
        return

    own.stop_in = now.stop_time - now.clock
    own.track_cost = track_cost(sim, station, call, now.track)
    own.cheapest_track = own.track_cost
    if station.mixed_tracks:
        own.cheapest_track = _cheapest_track(sim, station, call)
    if forecast.track == NONE:
        # Starting from a stop costs as much, at every later event, as leaving that much later would.
        supplement = sim.line.start_supplement
        departure = dwell_ends(sim, call, now.stop_time, True) + supplement
        own.stop_cost = now.stop_time - forecast.arrival + lasting_cost(sim, call, departure) - supplement


@inlined
def _cheapest_track(sim: Sim, station: Any, call: int) -> int:
    cost = NEVER
    for track in range(station.first_track, station.end_track):
        if not sim.tracks[track].closed:
            cost = min(cost, track_cost(sim, station, call, track))
    return cost


@inlined
def _describe_next_station(sim: Sim, own: Any) -> None:
    call = sim.now.call
    plan = sim.plan[call]
    own.leader_gap = LONGEST_GAP
    if plan.calls_left == 0:
        return
    onward = sim.stations[plan.station + 1]
    own.next_run = plan.min_run
    own.next_stops = sim.plan[call + 1].track != NONE
    own.next_tracks = onward.open_tracks
    own.next_vacant = onward.vacant
    if onward.last_approaching != NONE:
        leader_left = sim.calls[onward.last_approaching - 1].departure
        own.leader_gap = min(LONGEST_GAP, sim.now.clock - leader_left)


@inlined
def _describe_rival(sim: Sim, other: int, row: Any) -> None:
    call = sim.now.call
    theirs = sim.calls[other]
    way = way_to_yield(sim, other)
    row.present = 1
    row.by_hold = way == HOLD
    row.by_stop = way == ADD_STOP
    row.may_overtake = may_overtake(sim, other, call)
    row.may_be_overtaken = may_overtake(sim, call, other)
    row.standing = theirs.phase == STANDING
    row.stops = theirs.track != NONE
    row.distance = other - train_of(sim, other).call
    row.arrives_in = max(0, theirs.arrival - sim.now.clock)
    row.departure_gap = theirs.departure - sim.calls[call].departure
    row.far_gap = far_gap(sim, call, other)
    row.weight = sim.plan[other].weight / sim.plan[call].weight
    _describe_lateness(sim, other, row)


@inlined
def _describe_lateness(sim: Sim, call: int, row: Any) -> None:
    """The features that the train and its rivals have alike."""
    lateness = sim.calls[call].departure - sim.plan[call].departure
    row.lateness = lateness
    row.endurance = events_of_delay(sim, call, float(lateness + _USUAL_EXTRA_DELAY))
    number = train_of(sim, call).delay
    if number != NONE:
        delay = sim.disturbances[number]
        row.delayed = 1
        row.delay_lasted = sim.now.clock - delay.start
        row.delay_estimate = max(0, delay.estimate)
