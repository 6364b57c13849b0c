"""How far the two directions want more tracks than they have between them.

Retiming takes every shared track to be free for both. The annealer pays for the minutes in which that is not so, since
the simulation will have to make a train wait for about as long.
"""

from rail_rescheduling_env.core.compiled_interface import compiled, inlined

from ...bounds.traffic import FOREVER
from .orders import Limits, Orders


@compiled
def clashing_minutes(limits: Limits, orders: Orders) -> int:
    """Over all stops that begin when every track is taken, the minutes until one is clear."""
    minutes = 0
    for station in limits.links.shared_stations:
        minutes += _waits_at(limits, orders, station["place"], station["opposite"], station["tracks"])
        minutes += _waits_at(limits, orders, station["opposite"], station["place"], station["tracks"])
    return minutes


@inlined
def _waits_at(limits: Limits, orders: Orders, place: int, opposite: int, tracks: int) -> int:
    minutes = 0
    gone = 0  # turns of departure whose tracks are clear, in this direction and the other
    opposing_gone = 0
    opposing_come = 0
    standing = 0
    for turn in range(limits.calling[place]):
        train = orders.train[2 * place, turn]
        if not orders.stops[place, train]:
            continue
        now = orders.minute[2 * place, train]
        opposing_come, stops = _stops_until(limits, orders, 2 * opposite, opposing_come, now)
        standing += 1 + stops
        gone, stops = _stops_until(limits, orders, 2 * place + 1, gone, now - limits.track_clearance)
        standing -= stops
        opposing_gone, stops = _stops_until(
            limits, orders, 2 * opposite + 1, opposing_gone, now - limits.track_clearance
        )
        standing -= stops
        if standing > tracks:
            ours = _next_stop_to_leave(limits, orders, place, gone, train)
            theirs = _next_stop_to_leave(limits, orders, opposite, opposing_gone, train)
            minutes += min(ours, theirs) + limits.track_clearance - now
    return minutes


@inlined
def _stops_until(limits: Limits, orders: Orders, event: int, turn: int, minute: int) -> tuple[int, int]:
    """From `turn` on: the first turn whose event is after `minute`, and the number of stops before it."""
    stops = 0
    while turn < limits.calling[event // 2] and orders.minute[event, orders.train[event, turn]] <= minute:
        stops += orders.stops[event // 2, orders.train[event, turn]]
        turn += 1
    return turn, stops


@inlined
def _next_stop_to_leave(limits: Limits, orders: Orders, place: int, first_turn: int, newcomer: int) -> int:
    """The minute, not counting the newcomer's own."""
    for turn in range(first_turn, limits.calling[place]):
        train = orders.train[2 * place + 1, turn]
        if orders.stops[place, train] and train != newcomer:
            return orders.minute[2 * place + 1, train]
    return FOREVER
