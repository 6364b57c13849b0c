"""The features that are filled at a contested decision alone: what yielding would cost, and what lies ahead."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..rules.stations import earliest_departure, may_overtake
from ..sim import Sim
from ..tables import ADD_STOP, GO, HOLD, NONE
from ..timed import UNTIMED, number_of
from .contested import FOLLOWERS, NO_GAIN
from .costs import cost_of_waiting, lasting_cost, leaders_cost
from .features import HORIZON, RIVALS
from .rivals import Rivals, way_to_yield

LONGEST_GAP = 240  # minutes; a longer gap is shown as this


@compiled
def describe_contest(sim: Sim, station: Any, rivals: Rivals, own: Any, rows: Any) -> None:
    """`weigh_going_first` must have filled its part of `own` and `rows`."""
    own.contested = 1
    _weigh_waits(sim, station, rivals, own, rows)
    _describe_way_ahead(sim, own)
    _describe_leader(sim, own)
    _describe_pressure(sim, station, own)


@inlined
def gain_share(saved: float, waiting_cost: float) -> float:
    """A gain as a share of what is at stake, between -1 and 1. Either cost may be negative."""
    return (saved - waiting_cost) / (abs(saved) + abs(waiting_cost) + 1)


@inlined
def _weigh_waits(sim: Sim, station: Any, rivals: Rivals, own: Any, rows: Any) -> None:
    """What yielding to each rival would cost the train, and the trains behind it."""
    call = sim.now.call
    weight = sim.plan[call].weight
    own.hold_gain = NO_GAIN
    own.stop_gain = NO_GAIN
    own.leader_cost = leaders_cost(sim, station, call) / weight

    saved = 0.0  # by yielding to this rival and to those before it
    for place in range(RIVALS):
        if rivals[place] == UNTIMED:
            break
        other = number_of(rivals[place])
        row = rows[place]
        _describe_gaps_ahead(sim, other, row)
        if row.blocking_cost <= 0 and place > 0:
            continue
        way = way_to_yield(sim, other)
        if way == GO:
            continue

        row.waiting_cost, departure = cost_of_waiting(sim, station, other, way == ADD_STOP)
        row.gain = row.blocking_cost - row.waiting_cost
        row.gain_share = gain_share(row.blocking_cost, row.waiting_cost)
        row.leader_cost = leaders_cost(sim, station, other) / weight
        row.knock_on = _knock_on(sim, rivals, place, departure) / weight
        saved += row.blocking_cost
        row.joint_share = gain_share(saved, row.waiting_cost)
        if way == HOLD:
            own.hold_gain = max(own.hold_gain, saved - row.waiting_cost)
        else:
            own.stop_gain = max(own.stop_gain, saved - row.waiting_cost)


@inlined
def _knock_on(sim: Sim, rivals: Rivals, favoured: int, departure: int) -> float:
    """What it costs the rivals that stay behind the train, if it waits until `departure` for the favoured one."""
    gap = sim.line.departure_gap
    cost = 0.0
    for place in range(RIVALS):
        if rivals[place] == UNTIMED:
            break
        other = number_of(rivals[place])
        stays_behind = place > favoured or way_to_yield(sim, other) == GO
        if stays_behind:
            sooner = max(sim.calls[other].departure, sim.calls[sim.now.call].departure + gap)
            later = max(sooner, departure + gap)
            cost += sim.plan[other].weight * (lasting_cost(sim, other, later) - lasting_cost(sim, other, sooner))
    return cost


@inlined
def _describe_gaps_ahead(sim: Sim, other: int, row: Any) -> None:
    call = sim.now.call
    row.calls_left = sim.plan[other].calls_left
    common = min(sim.plan[call].calls_left, sim.plan[other].calls_left)
    if common > 0:
        mine = sim.calls[call + 1]
        theirs = sim.calls[other + 1]
        row.next_stops = theirs.track != NONE
        row.next_arrival_gap = theirs.arrival - mine.arrival
        row.next_departure_gap = theirs.departure - mine.departure
        my_run = sim.plan[call].min_run
        their_run = sim.plan[other].min_run
        row.slower = (their_run - my_run) / (their_run + my_run)
    if common > 1:
        row.second_gap = sim.calls[other + 2].arrival - sim.calls[call + 2].arrival


@inlined
def _describe_way_ahead(sim: Sim, own: Any) -> None:
    """The train's next stop, and the greatest setback in its forecast."""
    call = sim.now.call
    plan = sim.plan[call]
    own.stop_added = plan.track == NONE and sim.calls[call].track != NONE

    stop_after = HORIZON + 1
    setback = 0
    left_late = sim.calls[call].departure - plan.departure
    for step in range(1, min(HORIZON, plan.calls_left) + 1):
        planned = sim.plan[call + step]
        forecast = sim.calls[call + step]
        if planned.track != NONE:
            stop_after = min(stop_after, step)

        arrives_late = forecast.arrival - planned.arrival
        lost_on_line = arrives_late - left_late
        left_late = forecast.departure - planned.departure
        lost_in_station = left_late - arrives_late
        if step == 1:
            own.next_run_change = lost_on_line
            own.next_dwell_change = lost_in_station
        if max(lost_on_line, lost_in_station) > setback:
            setback = max(lost_on_line, lost_in_station)
            own.setback_after = step
            # A pass that is held up by its own late departure could become a stop, which clears the line.
            is_held_by_own_delay = earliest_departure(sim, call + step) >= forecast.departure
            own.setback_on_line = lost_on_line > lost_in_station and not is_held_by_own_delay
    own.stop_after = stop_after
    own.setback = setback


@inlined
def _describe_leader(sim: Sim, own: Any) -> None:
    """The last train to have entered the section ahead."""
    call = sim.now.call
    plan = sim.plan[call]
    if plan.calls_left == 0:
        return
    onward = sim.stations[plan.station + 1]
    leader = onward.last_approaching
    if leader == NONE:
        return
    own.next_queue = onward.queue
    own.leader_weight = sim.plan[leader].weight / plan.weight
    own.leader_next_gap = min(LONGEST_GAP, sim.calls[call + 1].arrival - sim.calls[leader].arrival)
    own.leader_lateness = sim.calls[leader].departure - sim.plan[leader].departure


@inlined
def _describe_pressure(sim: Sim, station: Any, own: Any) -> None:
    """The weight of the trains that are due to leave soon after the train."""
    call = sim.now.call
    other = station.unfinished
    for _ in range(FOLLOWERS):
        if other == NONE:
            break
        if other != call:
            gap = max(0, sim.calls[other].departure - sim.calls[call].departure)
            weight = sim.plan[other].weight / sim.plan[call].weight
            near = weight * max(0.0, 1 - gap / 20)
            far = weight * max(0.0, 1 - gap / 60)
            if may_overtake(sim, other, call) and sim.plan[other].priority >= sim.plan[call].priority:
                own.faster_near += near
                own.faster_far += far
            else:
                own.slower_near += near
                own.slower_far += far
        other = sim.links[other].next_unfinished
