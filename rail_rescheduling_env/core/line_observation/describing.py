"""The rows of the line observation, one function for each kind."""

from typing import Any

from ..compilation.decorators import inlined
from ..legal_actions import is_legal
from ..rules.sections import believed_end
from ..rules.tracks import is_vacant, track_cost
from ..sim import Sim, is_done, is_held, station_of, train_of
from ..tables import ACTIONS, BLOCKAGE, LASTING, NEVER, NONE, PASS, STANDING
from .tables import ShownTables, clipped
from .window import ShownPart, place_of


@inlined
def describe_call(sim: Sim, window: ShownPart, call: int, row: Any, links: Any) -> None:
    """All that every call has. This is the hot loop, so it takes no branch."""
    plan = sim.plan[call]
    mine = sim.calls[call]
    row.planned_arrival = clipped(plan.arrival - window.now)
    row.planned_departure = clipped(plan.departure - window.now)
    row.arrival = clipped(mine.arrival - window.now)
    row.departure = clipped(mine.departure - window.now)
    row.arrival_delay = mine.arrival_delay
    row.departure_delay = mine.departure_delay
    row.min_dwell = plan.min_dwell
    row.min_run = plan.min_run
    row.planned_stop = plan.track != NONE
    row.stops = mine.track != NONE
    row.phase = mine.phase
    row.held = False
    row.admitted = False
    row.waits_for = mine.blocked
    row.joins = plan.joins
    row.calls_left = plan.calls_left

    links.planned_track = _track_row(window, plan.track)
    links.track = _track_row(window, mine.track)
    links.opposing = NONE
    links.stock = NONE


@inlined
def describe_order(sim: Sim, window: ShownPart, call: int, row: Any, links: Any) -> None:
    """What the dispatcher has told a train at the call where it is, if that still holds."""
    phase = sim.calls[call].phase
    train = train_of(sim, call)
    row.held = phase <= STANDING and is_held(sim, call)
    if phase < STANDING and train.order >= PASS and train.round == station_of(sim, call).arrival_round:
        row.admitted = True
        row.stops = train.order != PASS
        links.track = _track_row(window, train.order)


@inlined
def _track_row(window: ShownPart, track: int) -> int:
    """NONE lies before the window's tracks, and so stays NONE."""
    if track >= window.end_track:
        return NONE
    return max(track - window.first_track, NONE)


@inlined
def describe_train(sim: Sim, number: int, row: Any) -> None:
    train = sim.trains[number]
    row.number = number
    station = sim.plan[train.call].station
    row.up = place_of(sim, station) != station
    row.priority = sim.plan[train.call].priority
    row.weight = sim.plan[train.call].weight
    row.turnaround = NONE
    if sim.journeys[number].stock_call != NONE:
        row.turnaround = sim.journeys[number].turnaround
    row.delay_lasted = NONE
    row.delay_estimate = NONE
    if train.delay != NONE:
        row.delay_lasted = clipped(sim.now.clock - sim.disturbances[train.delay].start)
        row.delay_estimate = sim.disturbances[train.delay].estimate


@inlined
def describe_track(sim: Sim, window: ShownPart, place: int, number: int, row: Any) -> None:
    track = sim.tracks[number]
    row.station = place - window.first_place
    row.down = sim.stations[place].first_track <= number < sim.stations[place].end_track
    row.up = track.shared or not row.down
    row.closed = track.closed
    row.occupied = not (is_vacant(sim, number) or track.closed)
    row.free_in = NONE
    if is_vacant(sim, number):
        row.free_in = max(0, track.free_at - window.now)
    row.cost = track.cost
    row.cost_now = NONE
    if not is_done(sim):
        station = station_of(sim, sim.now.call)
        if station.first_track <= number < station.end_track:
            row.cost_now = track_cost(sim, station, sim.now.call, number)


@inlined
def describe_disruption(sim: Sim, window: ShownPart, disruption: Any, row: Any) -> None:
    row.kind = disruption.kind - BLOCKAGE
    row.from_station = place_of(sim, disruption.place) - window.first_place
    row.to_station = place_of(sim, disruption.place + 1) - window.first_place
    row.start = clipped(disruption.start - window.now)
    row.end = clipped(believed_end(disruption) - window.now)
    row.end_known = disruption.phase != LASTING
    row.estimate = clipped(disruption.estimate)
    row.min_run = disruption.min_run


@inlined
def describe_decision(sim: Sim, window: ShownPart, out: ShownTables) -> None:
    """All but the row of its call, which is set when that row is written."""
    now = sim.now
    for action in range(ACTIONS):
        out.action_mask[action] = is_legal(sim, action)
    row = out.decision[0]
    row.departing = False
    row.pass_in = NONE
    row.stop_in = NONE
    row.track = NONE
    if is_done(sim):
        return
    row.departing = sim.calls[now.call].phase == STANDING
    row.track = _track_row(window, now.track)
    if now.pass_time != NEVER:
        row.pass_in = clipped(now.pass_time - now.clock)
    if now.stop_time != NEVER:
        row.stop_in = clipped(now.stop_time - now.clock)


@inlined
def describe_rules(sim: Sim, row: Any) -> None:
    line = sim.line
    row.arrival_gap = line.arrival_gap
    row.passing_gap = line.passing_gap
    row.departure_gap = line.departure_gap
    row.overtaken_gap = line.overtaken_gap
    row.opposing_headway = line.opposing_gap
    row.start_supplement = line.start_supplement
    row.stop_supplement = line.stop_supplement
    row.track_clearance = line.clearance
    row.any_overtaking = line.any_overtaking
    row.online = sim.now.online
