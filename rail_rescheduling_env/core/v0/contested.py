"""Whether a decision is *contested*: going first is expected to delay a train that could be let go first.

Finding that out fills some features of the observation, which are passed in as `own` and `rows`.
"""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..sim import Sim, station_of, train_of
from ..tables import ADD_STOP, GO, NONE, STANDING
from ..timed import UNTIMED, number_of, timed
from .costs import cost_of_going_first, cost_of_waiting, keeps_clear
from .features import RIVALS
from .rivals import Rivals, way_to_yield

FOLLOWERS = 10  # the trains that are looked at behind the rivals
NO_GAIN = -1e3  # the gain of a way to yield that does not exist


@inlined
def is_routine(sim: Sim) -> bool:
    """A train that will keep its times, and is next in the plan, delays nobody."""
    call = sim.now.call
    is_punctual = train_of(sim, call).owed == 0
    is_next_in_plan = station_of(sim, call).unfinished == call
    return is_punctual and is_next_in_plan and not must_wait_to_pass(sim)


@inlined
def must_wait_to_pass(sim: Sim) -> bool:
    """Whether the train could stop sooner than it can pass."""
    call = sim.now.call
    is_passing = sim.plan[call].track == NONE and sim.calls[call].phase != STANDING
    return is_passing and sim.now.pass_time > sim.now.stop_time


@compiled
def weigh_going_first(sim: Sim, station: Any, rivals: Rivals, own: Any, rows: Any) -> bool:
    """Returns whether a decision that is not routine is contested."""
    contested = must_wait_to_pass(sim)
    saved = 0.0  # by yielding to all the rivals
    for place in range(RIVALS):
        other = number_of(rivals[place])
        if rivals[place] == UNTIMED or keeps_clear(sim, sim.now.call, other):
            continue
        row = rows[place]
        row.trailing_cost, row.blocking_cost, row.overtakes_after = cost_of_going_first(sim, station, other)
        if way_to_yield(sim, other) != GO:
            saved += row.blocking_cost
            contested |= row.blocking_cost > 0

    last_rival = rivals[RIVALS - 1]
    if last_rival != UNTIMED:
        _weigh_followers(sim, station, last_rival, saved, own)
        contested |= own.followers > 0 and own.followers_gain + own.followers_trailing > 0
    return contested


@inlined
def _weigh_followers(sim: Sim, station: Any, last_rival: int, saved: float, own: Any) -> None:
    """The trains behind the rivals, and the best of yielding to some of them as well."""
    call = sim.now.call
    best_gain = NO_GAIN
    other = station.unfinished
    for _ in range(FOLLOWERS):
        if other == NONE:
            break
        follower = other
        other = sim.links[other].next_unfinished

        theirs = sim.calls[follower]
        is_behind = theirs.phase != STANDING and timed(theirs.arrival, follower) > last_rival
        if follower == call or not is_behind or keeps_clear(sim, call, follower):
            continue
        way = way_to_yield(sim, follower)
        if way == GO:
            continue
        trailing_cost, blocking_cost, _ = cost_of_going_first(sim, station, follower)
        if blocking_cost <= 0:
            continue

        waiting_cost, departure = cost_of_waiting(sim, station, follower, way == ADD_STOP)
        own.followers += 1
        own.followers_trailing += trailing_cost
        own.followers_blocking += blocking_cost
        gain = saved + own.followers_blocking - waiting_cost
        if gain > best_gain:
            best_gain = gain
            own.followers_gain = gain
            own.followers_wait = departure - sim.calls[call].departure
