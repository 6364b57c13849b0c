"""The cheapest times for one train among the others: a compiled shortest path through the minutes of its events."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....core.compiled_interface import compiled, kernel

# What a path pays, in one currency. Moving a published time by a minute outweighs everything else.
MOVE = 1e6
_ADDED_STOP = 3_000.0
_TOO_FAST = 3_000.0  # a minute below the plausible share of the expected run
PLAUSIBLE = 0.6
_LOST_SUPPLEMENT = 100.0  # a minute
_UNEVEN_RUN = 20.0  # times the squared minutes off the expected run, over its length
_ADDED_DWELL = 4.0  # a minute
_TIGHT_HEADWAY = 3.0  # times the squared minutes short
_DRIFT = 0.01  # a minute from the expected time; it breaks ties

EVENT = np.dtype(
    [
        ("expected", "f8"),
        ("published", "f8"),  # or NaN
        ("headway", "i8"),
        ("least", "i8"),  # minutes to the next event
        ("wanted", "i8"),  # the same, with the supplements that are not firm
        ("stops", "i8"),
        ("tracks", "i8"),  # or -1, for as many as it takes
        ("low", "i8"),  # the first and last minute that it may take
        ("high", "i8"),
    ]
)


class Others(NamedTuple):
    """The trains nearby. One of them may be the `partner` in an overtake that is asked for at the event `turn`."""

    times: Any  # (event, train), NaN where absent
    prices: Any  # (event, train), for a minute of clash
    stands: Any  # (call, train)
    clearance: int
    partner: int
    turn: int
    leads: bool


@kernel
def cheapest_path(events: Any, others: Others, step: Any, total: Any, came_from: Any, times: Any) -> bool:
    """Fill `times`, if there is a way. `step` is (minute, minute); `total` and `came_from` are (event, minute)."""
    last = len(events) - 1
    for event in range(last + 1):
        here = events[event]
        if event % 2:
            _dwell_costs(events, event - 1, others, step)
        elif event:
            _run_costs(events, event - 1, others, step)
        for after in range(here.high - here.low + 1):
            best = math.inf if event else 0.0
            for before in range(events[event - 1].high - events[event - 1].low + 1 if event else 0):
                cost = total[event - 1, before] + step[before, after]
                if cost < best:
                    best, came_from[event, after] = cost, before
            if here.high > here.low:
                best += _event_cost(events, event, here.low + after, others)
            total[event, after] = best
    choice = 0
    for after in range(events[last].high - events[last].low + 1):
        if total[last, after] < total[last, choice]:
            choice = after
    if total[last, choice] == math.inf:
        return False
    for event in range(last, -1, -1):
        times[event] = events[event].low + choice
        choice = came_from[event, choice]
    return True


@compiled
def _event_cost(events: Any, event: int, minute: int, others: Others) -> float:
    here = events[event]
    drift = abs(minute - here.expected)
    # Of two minutes, a time with seconds keeps the nearer one if it can.
    cost = _DRIFT * drift if math.isnan(here.published) else MOVE * (0.9 * abs(minute - here.published) + 0.1 * drift)
    for other in range(others.times.shape[1]):
        gap = abs(minute - others.times[event, other])
        if gap == 0:
            cost += others.prices[event, other]
        elif gap < here.headway:
            cost += _TIGHT_HEADWAY * (here.headway - gap) * (here.headway - gap)
    return cost


@compiled
def _dwell_costs(events: Any, event: int, others: Others, step: Any) -> None:
    arrival, departure = events[event], events[event + 1]
    for arrives in range(arrival.low, arrival.high + 1):
        crowding, counted = 0.0, arrives
        for leaves in range(departure.low, departure.high + 1):
            dwell = leaves - arrives
            cost = _ADDED_DWELL * abs(dwell - (departure.expected - arrival.expected))
            if dwell < arrival.least or (dwell > 0 and arrival.tracks == 0):
                cost = math.inf
            elif dwell > 0 or arrival.stops:
                while arrival.tracks > 0 and counted < leaves + others.clearance:
                    crowding += _crowding(event, counted, arrival.tracks, others)
                    counted += 1
                cost += crowding + _ADDED_STOP * (1 - arrival.stops)
            step[arrives - arrival.low, leaves - departure.low] = cost


@compiled
def _crowding(event: int, minute: int, tracks: int, others: Others) -> float:
    """The price of standing in a minute when every track is taken."""
    price = 0.0
    for other in range(others.times.shape[1]):
        freed = others.times[event + 1, other] + others.clearance
        if others.stands[event // 2, other] and others.times[event, other] <= minute < freed:
            tracks -= 1
            price = max(price, others.prices[event, other])
    return price if tracks <= 0 else 0.0


@compiled
def _run_costs(events: Any, event: int, others: Others, step: Any) -> None:
    departure, arrival = events[event], events[event + 1]
    expected = arrival.expected - departure.expected
    for leaves in range(departure.low, departure.high + 1):
        for arrives in range(arrival.low, arrival.high + 1):
            run = arrives - leaves
            cost = _UNEVEN_RUN / (expected + 1) * (run - expected) * (run - expected)
            cost += _LOST_SUPPLEMENT * max(departure.wanted - run, 0)
            cost += _TOO_FAST * max(int(PLAUSIBLE * expected) - run, 0)
            step[leaves - departure.low, arrives - arrival.low] = cost if run >= departure.least else math.inf
    for other in range(others.times.shape[1]):
        left, arrived = others.times[event, other], others.times[event + 1, other]
        clear = (left < departure.low and arrived < arrival.low) or (left > departure.high and arrived > arrival.high)
        if math.isnan(left + arrived) or (clear and other != others.partner):
            continue
        price = max(others.prices[event, other], others.prices[event + 1, other])
        for leaves in range(departure.low, departure.high + 1):
            for arrives in range(arrival.low, arrival.high + 1):
                to_follow = max(1 + left - leaves, 0.0) + max(1 + arrived - arrives, 0.0)
                to_lead = max(1 + leaves - left, 0.0) + max(1 + arrives - arrived, 0.0)
                if other == others.partner:
                    depth = to_lead if others.leads == (event < others.turn) else to_follow
                else:  # A tie is paid for at its event.
                    depth = min(to_follow, to_lead) if (leaves - left) * (arrives - arrived) < 0 else 0.0
                if depth > 0:
                    step[leaves - departure.low, arrives - arrival.low] += price * depth
