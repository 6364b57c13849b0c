"""The cheapest times for one train among the others: a compiled shortest path through the minutes of its events."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....core.compiled_interface import compiled, kernel

# What a path pays, in one currency. Moving a published time by a minute outweighs everything else.
MOVE = 1e6
_ADDED_STOP = 3_000.0
_TOO_FAST = 3_000.0  # a minute below the plausible share of the expected run
PLAUSIBLE = 0.6  # that share
_LOST_SUPPLEMENT = 100.0  # a minute
_UNEVEN_RUN = 20.0  # times the squared minutes off the expected run, over its length
_ADDED_DWELL = 4.0  # a minute
_TIGHT_HEADWAY = 3.0  # times the squared minutes short
_DRIFT = 0.01  # a minute from the expected time; it breaks ties

ANY_NUMBER = -1  # of tracks
NO_PARTNER = -1

EVENT = np.dtype(
    [
        ("expected", "f8"),
        ("published", "f8"),  # or NaN
        ("headway", "i8"),
        ("least", "i8"),  # minutes to the next event
        ("wanted", "i8"),  # the same, with the supplements that are not firm
        ("stops", "i8"),
        ("tracks", "i8"),  # or ANY_NUMBER
        ("low", "i8"),  # the first and last minute that it may take
        ("high", "i8"),
    ]
)


class OtherTrains(NamedTuple):
    """The trains nearby. One of them may be the `partner` in an overtake that is asked for at the event `turn`."""

    times: Any  # (event, train), NaN where absent
    prices: Any  # (event, train), for a minute of clash
    stands: Any  # (call, train)
    clearance: int
    partner: int
    turn: int
    leads: bool


class PathScratch(NamedTuple):
    """Room to work in, since compiled code cannot allocate. A minute is counted from its event's `low`."""

    step: Any  # (minute, minute): the cost from one event to the next
    total: Any  # (event, minute): the least cost so far
    came_from: Any  # (event, minute): the minute of the event before


@kernel
def cheapest_path(events: Any, others: OtherTrains, scratch: PathScratch, times: Any) -> bool:
    """Fill `times`, if there is a way."""
    for event in range(len(events)):
        if event % 2 == 1:
            _dwell_costs(events, event - 1, others, scratch.step)
        elif event > 0:
            _run_costs(events, event - 1, others, scratch.step)
        _extend_paths(events, event, others, scratch)
    last = len(events) - 1
    choice = 0
    for minute in range(events[last].high - events[last].low + 1):
        if scratch.total[last, minute] < scratch.total[last, choice]:
            choice = minute
    if scratch.total[last, choice] == math.inf:
        return False
    for event in range(last, -1, -1):
        times[event] = events[event].low + choice
        choice = scratch.came_from[event, choice]
    return True


@compiled
def _extend_paths(events: Any, event: int, others: OtherTrains, scratch: PathScratch) -> None:
    """Find the cheapest way to each minute of this event."""
    here = events[event]
    for minute in range(here.high - here.low + 1):
        best = 0.0
        if event > 0:
            best = math.inf
            for before in range(events[event - 1].high - events[event - 1].low + 1):
                cost = scratch.total[event - 1, before] + scratch.step[before, minute]
                if cost < best:
                    best = cost
                    scratch.came_from[event, minute] = before
        if here.high > here.low:  # An event with one minute costs every path the same.
            best += _event_cost(events, event, here.low + minute, others)
        scratch.total[event, minute] = best


@compiled
def _event_cost(events: Any, event: int, minute: int, others: OtherTrains) -> float:
    here = events[event]
    drift = abs(minute - here.expected)
    cost = _DRIFT * drift
    if not math.isnan(here.published):
        # Of two minutes, a time with seconds keeps the nearer one if it can.
        cost = MOVE * (0.9 * abs(minute - here.published) + 0.1 * drift)
    for other in range(others.times.shape[1]):
        gap = abs(minute - others.times[event, other])
        if gap == 0:
            cost += others.prices[event, other]
        elif gap < here.headway:
            cost += _TIGHT_HEADWAY * (here.headway - gap) * (here.headway - gap)
    return cost


@compiled
def _dwell_costs(events: Any, event: int, others: OtherTrains, step: Any) -> None:
    arrival = events[event]
    departure = events[event + 1]
    for arrives in range(arrival.low, arrival.high + 1):
        crowding = 0.0  # summed over the minutes before `counted`, and carried from one departure to the next
        counted = arrives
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
def _crowding(event: int, minute: int, tracks: int, others: OtherTrains) -> float:
    """The price of standing in a minute when every track is taken."""
    price = 0.0
    for other in range(others.times.shape[1]):
        freed = others.times[event + 1, other] + others.clearance
        if others.stands[event // 2, other] and others.times[event, other] <= minute < freed:
            tracks -= 1
            price = max(price, others.prices[event, other])
    if tracks > 0:
        return 0.0
    return price


@compiled
def _run_costs(events: Any, event: int, others: OtherTrains, step: Any) -> None:
    departure = events[event]
    arrival = events[event + 1]
    expected = arrival.expected - departure.expected
    for leaves in range(departure.low, departure.high + 1):
        for arrives in range(arrival.low, arrival.high + 1):
            run = arrives - leaves
            cost = _UNEVEN_RUN / (expected + 1) * (run - expected) * (run - expected)
            cost += _LOST_SUPPLEMENT * max(departure.wanted - run, 0)
            cost += _TOO_FAST * max(int(PLAUSIBLE * expected) - run, 0)
            if run < departure.least:
                cost = math.inf
            step[leaves - departure.low, arrives - arrival.low] = cost
    for other in range(others.times.shape[1]):
        _add_crossing_costs(events, event, other, others, step)


@compiled
def _add_crossing_costs(events: Any, event: int, other: int, others: OtherTrains, step: Any) -> None:
    """A run that crosses another train's pays for each minute by which it would have to move to be clear of it."""
    departure = events[event]
    arrival = events[event + 1]
    left = others.times[event, other]
    arrived = others.times[event + 1, other]
    always_ahead = left < departure.low and arrived < arrival.low
    always_behind = left > departure.high and arrived > arrival.high
    if math.isnan(left + arrived) or ((always_ahead or always_behind) and other != others.partner):
        return
    price = max(others.prices[event, other], others.prices[event + 1, other])
    must_lead = others.leads == (event < others.turn)
    for leaves in range(departure.low, departure.high + 1):
        for arrives in range(arrival.low, arrival.high + 1):
            to_follow = max(1 + left - leaves, 0.0) + max(1 + arrived - arrives, 0.0)
            to_lead = max(1 + leaves - left, 0.0) + max(1 + arrives - arrived, 0.0)
            depth = 0.0  # A tie is paid for at its event.
            if other == others.partner and must_lead:
                depth = to_lead
            elif other == others.partner:
                depth = to_follow
            elif (leaves - left) * (arrives - arrived) < 0:
                depth = min(to_follow, to_lead)
            if depth > 0:
                step[leaves - departure.low, arrives - arrival.low] += price * depth
