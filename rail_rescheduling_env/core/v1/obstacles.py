"""The late trains ahead that will stop a train, and the claim of a follower that could get past them.

The forecast has a train follow its own leader alone, so it misses a wait behind the trains further on. A train that
runs into such an *obstacle* can shut the line for others that would not have had to wait.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compilation.decorators import compiled, inlined
from ..disturbances import is_delay
from ..rules.sections import believed_end
from ..rules.stations import dwell_ends, may_overtake
from ..sim import Sim, station_of, train_of
from ..tables import GO, HIDDEN, NONE, STANDING
from ..v0.costs import lasting_cost
from ..v0.rivals import way_to_yield

REACH = 8  # stations
_AFTERMATH = 45  # the minutes after a disturbance's end for which trains may still queue there
_LOOKS = 12  # the calls that are looked at in a station's list
_FOLLOWERS = 4  # the most that are weighed
_SHARE_IF_CLEAR = 0.25  # of a follower's wait, if there should be room for it to get past the train


class Obstacle(NamedTuple):
    """What a train can expect at a station ahead. One with nothing in the way has 0 minutes."""

    minutes: int  # for how long the train may be in the way of others there
    until: int  # the minute at which that ends
    wait: int  # beyond its forecast
    distance: int  # in stations
    outside: bool  # It waits on the open line.
    last_track: bool  # It takes the last track.


@compiled
def disturbance_lies_ahead(sim: Sim, call: int) -> bool:
    """A quick test of whether the train could meet an obstacle: it comes to a known disturbance soon after that."""
    plan = sim.plan[call]
    for number in range(sim.now.disturbances):
        disturbance = sim.disturbances[number]
        if disturbance.phase == HIDDEN:
            break
        station = disturbance.place
        if is_delay(disturbance):
            station = sim.plan[disturbance.place].station
        step = station - plan.station
        if 0 <= step <= min(REACH, plan.calls_left):
            there = sim.calls[call + step]
            if disturbance.start <= there.departure and there.arrival < believed_end(disturbance) + _AFTERMATH:
                return True
    return False


@compiled
def obstacle_ahead(sim: Sim, call: int) -> Obstacle:
    """The worst one within reach."""
    worst = _no_obstacle()
    for distance in range(1, min(REACH, sim.plan[call].calls_left) + 1):
        obstacle = _obstacle_at(sim, call, distance)
        if obstacle.minutes > worst.minutes:
            worst = obstacle
    return worst


@inlined
def _no_obstacle() -> Obstacle:
    return Obstacle(minutes=0, until=0, wait=0, distance=0, outside=False, last_track=False)


@compiled
def _obstacle_at(sim: Sim, present_call: int, distance: int) -> Obstacle:
    """The trains that are ahead are lined up at that station in the plan's order, and the train comes last."""
    call = present_call + distance
    station = station_of(sim, call)
    mine = sim.calls[call]
    line_clear = 0  # when the last of them will have come in from the open line
    may_leave = 0  # when the last that the train may not overtake will have left
    tracks_left = station.open_tracks
    blocker = NONE  # the late one that leaves last,
    blocker_leaves = 0  # and when

    other = station.unfinished
    for _ in range(_LOOKS):
        if other == call:
            break  # The list holds it, so its end is never reached.
        if _is_ahead(sim, other, call, sim.plan[present_call].station):
            theirs = sim.calls[other]
            leaves = theirs.departure
            if blocker != NONE and not may_overtake(sim, other, blocker):
                leaves = max(leaves, blocker_leaves + sim.line.departure_gap)
            finds_track = theirs.track != NONE and tracks_left > 0
            if finds_track and leaves > mine.arrival:
                tracks_left -= 1
            if _leads_through_section(sim, other, call):
                comes_in = theirs.arrival if finds_track else leaves
                line_clear = max(line_clear, comes_in + sim.line.arrival_gap)
            if not may_overtake(sim, call, other):
                may_leave = max(may_leave, leaves + sim.line.departure_gap)
            if leaves > max(blocker_leaves, sim.plan[other].departure):
                blocker = other
                blocker_leaves = leaves
        other = sim.links[other].next_unfinished
    if blocker == NONE:
        return _no_obstacle()  # None of them is late, so the plan's gaps hold.

    stops = mine.track != NONE
    if stops and tracks_left == 0:
        line_clear = max(line_clear, blocker_leaves + sim.line.clearance)
    wait = max(0, line_clear - mine.arrival, may_leave - mine.departure)
    outside = not stops or line_clear > mine.arrival
    last_track = stops and tracks_left <= 1 and blocker_leaves > mine.arrival
    minutes = wait
    until = mine.departure + wait + sim.line.arrival_gap
    if last_track and not outside:
        until = min(until, blocker_leaves + sim.line.arrival_gap)
        minutes = max(wait, until - mine.arrival)
    return Obstacle(minutes=minutes, until=until, wait=wait, distance=distance, outside=outside, last_track=last_track)


@inlined
def _is_ahead(sim: Sim, other: int, call: int, present_station: int) -> bool:
    """Of two calls further on, whether `other`'s train is bound to leave the present station first, or joins later."""
    their_present_call = train_of(sim, other).call
    their_station = sim.plan[their_present_call].station
    if their_station != present_station:
        return their_station > present_station
    return sim.calls[their_present_call].phase == STANDING and not may_overtake(sim, call, other)


@inlined
def _leads_through_section(sim: Sim, other: int, call: int) -> bool:
    """Whether `other` is expected to be ahead of `call` on the open line before their station."""
    if sim.plan[other].joins or sim.calls[other].phase >= STANDING:
        return False
    leaves_first = sim.calls[other - 1].departure <= sim.calls[call - 1].departure
    return leaves_first or not may_overtake(sim, call - 1, other - 1)


@inlined
def _obstacle_or_next_stay(sim: Sim) -> Obstacle:
    """With no obstacle, the train is still in the way of those that catch up with it at the next station."""
    obstacle = obstacle_ahead(sim, sim.now.call)
    if obstacle.minutes > 0:
        return obstacle
    until: Any = np.int64(sim.calls[sim.now.call + 1].departure)  # Numba wants each field of one type throughout.
    return Obstacle(minutes=0, until=until, wait=0, distance=1, outside=False, last_track=False)


@compiled
def way_past_claimant(sim: Sim, station: Any) -> int:
    """The first follower that would come to the train's obstacle while the train is still there."""
    if sim.plan[sim.now.call].calls_left == 0:
        return NONE
    obstacle = _obstacle_or_next_stay(sim)
    other = station.unfinished
    for _ in range(_LOOKS):
        if other == NONE:
            break
        if _claims_way_past(sim, other, obstacle):
            return other
        other = sim.links[other].next_unfinished
    return NONE


@inlined
def _claims_way_past(sim: Sim, other: int, obstacle: Obstacle) -> bool:
    if other == sim.now.call or sim.plan[other].calls_left < obstacle.distance:
        return False
    return sim.calls[other + obstacle.distance].arrival < obstacle.until and way_to_yield(sim, other) != GO


@compiled
def weigh_way_past(sim: Sim, station: Any, row: Any) -> None:
    """The row holds the best of letting the first claimant go first, the first two, and so on."""
    obstacle = _obstacle_or_next_stay(sim)
    saved = 0.0
    weighed = 0
    other = station.unfinished
    for _ in range(_LOOKS):
        if other == NONE or weighed == _FOLLOWERS:
            break
        if _claims_way_past(sim, other, obstacle):
            kept_waiting, cost = _cost_of_following(sim, other, obstacle)
            saved += cost / sim.plan[sim.now.call].weight
            waiting_cost = _cost_of_leaving_after(sim, other, obstacle)
            if weighed == 0 or saved - waiting_cost > row.blocking_cost - row.waiting_cost:
                row.wanted_in = max(0, sim.calls[other].departure - sim.now.clock)
                row.kept_waiting = kept_waiting
                row.blocking_cost = saved
                row.waiting_cost = waiting_cost
            weighed += 1
        other = sim.links[other].next_unfinished


@inlined
def _cost_of_following(sim: Sim, other: int, obstacle: Obstacle) -> tuple[int, float]:
    """How long a follower would wait behind the train, beyond what it waits in any case, and the weighted cost."""
    there = other + obstacle.distance
    forecast = sim.calls[there]
    own_wait = _obstacle_at(sim, other, obstacle.distance).wait
    kept_waiting = max(0, obstacle.until - forecast.arrival - own_wait)
    cost = sim.plan[other].weight * (kept_waiting + lasting_cost(sim, there, forecast.departure + kept_waiting))
    is_shut_out = obstacle.outside or (obstacle.last_track and forecast.track != NONE)
    if obstacle.minutes == 0:
        cost = 0.0  # v0's features weigh this.
    elif not is_shut_out:
        cost *= _SHARE_IF_CLEAR
    return kept_waiting, cost


@inlined
def _cost_of_leaving_after(sim: Sim, other: int, obstacle: Obstacle) -> float:
    """A later start costs the train at each event up to the obstacle, and beyond it only what exceeds its stay."""
    call = sim.now.call
    later = max(0, sim.calls[other].departure + sim.line.overtaken_gap - sim.calls[call].departure)
    there = call + obstacle.distance
    forecast = sim.calls[there]
    would_leave = forecast.departure + obstacle.wait
    will_leave = max(would_leave, dwell_ends(sim, there, forecast.arrival + later, forecast.track != NONE))
    beyond = lasting_cost(sim, there, will_leave) - lasting_cost(sim, there, would_leave)
    return later * 2 * obstacle.distance + beyond
