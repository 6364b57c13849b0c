"""The cheapest times for one train among the others: a shortest path through the minutes of its events."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .courses import Course, nearest
from .diagram import Clash, Diagram, Floats

# What a path pays, in one currency. Moving a published time by a minute outweighs everything else.
MOVE = 1e6
_UNEVEN_RUN = 20.0  # times the squared minutes off the expected run, over its length
_TIGHT_HEADWAY = 3.0  # times the squared minutes short
_LOST_SUPPLEMENT = 100.0  # a minute
_ADDED_STOP = 3_000.0
_TOO_FAST = 3_000.0  # a minute below the plausible share of the expected run
_PLAUSIBLE = 0.6
_ADDED_DWELL = 4.0  # a minute
_DRIFT = 0.01  # a minute from the expected time; it breaks ties


class Overtake(NamedTuple):
    """A train is asked to lead `other`, or to follow it, as far as a station, and to do the opposite after."""

    other: int
    station: int
    leads: bool


class Terms(NamedTuple):
    """How many minutes inferred and published times may shift, and the price of a minute of clash."""

    inferred: int
    published: int
    price: float  # infinite where no clash is allowed
    overtake: Overtake | None = None


def moved_minutes(course: Course) -> float:
    """How far the published times are from the plan, beyond rounding."""
    pairs = zip(course.times, course.published, strict=True)
    return sum(abs(time - exact) - abs(nearest(exact) - exact) for time, exact in pairs if exact is not None)


def thread(diagram: Diagram, train: int, calls: range, terms: Terms, history: Mapping[Clash, int]) -> bool:
    """Retime some calls of a train, and say whether there was a way. A clash costs more each time it recurs."""
    course = diagram.courses[train]
    events = range(2 * calls.start, 2 * calls.stop)
    minutes = _choices(diagram, course, events, terms)
    costs = _Costs(diagram, train, terms, history)
    total = costs.of_event(events[0], minutes[0])
    steps = []
    for event, before, after in zip(events, minutes, minutes[1:], strict=False):
        if len(before) == len(after) == 1:
            steps.append(np.zeros(1, np.intp))
            continue
        through = total[:, None] + (costs.of_run if event % 2 else costs.of_dwell)(event, before, after)
        steps.append(through.argmin(axis=0))
        total = through.min(axis=0) + costs.of_event(event + 1, after)
    choice = int(total.argmin())
    if not math.isfinite(total[choice]):
        return False
    times = list(course.times)
    for place in reversed(range(len(events))):
        times[events[place]] = int(minutes[place][choice])
        choice = steps[place - 1][choice] if place else choice
    diagram.place(train, times)
    return True


def _choices(diagram: Diagram, course: Course, events: range, terms: Terms) -> list[Floats]:
    """The minutes that each event may take. The present one is always among them."""
    low, high = [], []
    for event in events:
        joins_the_rest = event in (events[0], events[-1]) and 0 < event < len(course.times) - 1
        reach = 0 if joins_the_rest else terms.inferred if course.published[event] is None else terms.published
        low.append(max(course.times[event] - reach, 0))
        high.append(course.times[event] + reach)
    least = [diagram.least_step(course, event) for event in events[:-1]]
    for place, step in enumerate(least):
        low[place + 1] = max(low[place + 1], low[place] + step)
    for place, step in reversed(list(enumerate(least))):
        high[place] = min(high[place], high[place + 1] - step)
    return [np.arange(first, last + 1.0) for first, last in zip(low, high, strict=True)]


class _Costs:
    def __init__(self, diagram: Diagram, train: int, terms: Terms, history: Mapping[Clash, int]) -> None:
        self.diagram, self.course = diagram, diagram.courses[train]
        self.near = diagram.neighbours(train, max(terms.inferred, terms.published) + diagram.headway(0))
        self.forbidden = math.isinf(terms.price)
        self.prices = np.full(self.near.times.shape, terms.price)
        columns = {other: column for column, other in enumerate(self.near.trains.tolist())}
        self.overtake = terms.overtake
        self.partner = columns.get(terms.overtake.other) if terms.overtake else None
        for (event, other), count in history.items():
            if other in columns:
                self.prices[event, columns[other]] *= 1.5**count

    def of_event(self, event: int, minutes: Floats) -> Floats:
        if len(minutes) == 1:
            return np.zeros(1)
        drift, exact = np.abs(minutes - self.course.expected[event]), self.course.published[event]
        # Of two minutes, a time with seconds keeps the nearer one if it can.
        cost = _DRIFT * drift if exact is None else MOVE * (0.9 * np.abs(minutes - exact) + 0.1 * drift)
        others, headway = self.near.times[event], self.diagram.headway(event)
        close = (others > minutes[0] - headway) & (others < minutes[-1] + headway)
        if close.any():
            gaps = np.abs(minutes[:, None] - others[close])
            tight = _TIGHT_HEADWAY * np.maximum(headway - gaps, 0) ** 2
            cost += np.where(gaps == 0, self.prices[event, close], tight).sum(axis=1)
        return cost

    def of_dwell(self, event: int, arrivals: Floats, departures: Floats) -> Floats:
        course, call = self.course, event // 2
        dwell = departures - arrivals[:, None]
        stands = (dwell > 0) | course.stops[call]
        cost = _ADDED_DWELL * np.abs(dwell - (course.expected[event + 1] - course.expected[event]))
        if not course.stops[call]:
            cost += _ADDED_STOP * stands
        cost[dwell < self.diagram.least_step(course, event)] = np.inf
        tracks = self.diagram.capacity[course.first + call]
        if tracks == 0:
            cost[stands] = np.inf
        elif tracks is not None and len(self.near.trains):
            full = self._minutes_full(call, arrivals, departures, tracks) * stands
            cost[full > 0] += self.prices[event].max() * full[full > 0]
        return cost

    def _minutes_full(self, call: int, arrivals: Floats, departures: Floats, tracks: int) -> Floats:
        """For how much of each possible stop all the tracks are taken."""
        clearance = self.diagram.rules.track_clearance
        taken, left = self.near.times[2 * call : 2 * call + 2, self.near.stands[call]]
        minutes = np.arange(arrivals[0], departures[-1] + clearance)
        standing = np.searchsorted(np.sort(taken), minutes, "right") - np.searchsorted(
            np.sort(left + clearance), minutes, "right"
        )
        full = np.concatenate([[0.0], np.cumsum(standing >= tracks)])
        return full[(departures + clearance - minutes[0]).astype(int)] - full[: len(arrivals), None]

    def of_run(self, event: int, departures: Floats, arrivals: Floats) -> Floats:
        course, rules, call = self.course, self.diagram.rules, event // 2
        run = arrivals - departures[:, None]
        expected = course.expected[event + 1] - course.expected[event]
        wanted = 1 + rules.start_supplement * course.stops[call] + rules.stop_supplement * course.stops[call + 1]
        cost = _UNEVEN_RUN / (expected + 1) * (run - expected) ** 2 + _LOST_SUPPLEMENT * np.maximum(wanted - run, 0)
        cost += _TOO_FAST * np.maximum(int(_PLAUSIBLE * expected) - run, 0)
        cost[run < self.diagram.least_step(course, event)] = np.inf
        left, arrived = self.near.times[event : event + 2]
        met = ((left >= departures[0]) & (arrived <= arrivals[-1])) | (
            (left <= departures[-1]) & (arrived >= arrivals[0])
        )
        if self.partner is not None:
            met[self.partner] = not math.isnan(left[self.partner] + arrived[self.partner])
        for other in np.flatnonzero(met):
            behind_out, behind_in = departures[:, None] - left[other], arrivals - arrived[other]
            to_follow = np.maximum(1 - behind_out, 0) + np.maximum(1 - behind_in, 0)
            to_lead = np.maximum(1 + behind_out, 0) + np.maximum(1 + behind_in, 0)
            depth = np.minimum(to_follow, to_lead) * (behind_out * behind_in < 0)  # A tie is paid for at its event.
            if self.overtake and other == self.partner:
                depth = to_lead if self.overtake.leads == (course.first + call < self.overtake.station) else to_follow
            if self.forbidden:
                cost[depth > 0] = np.inf
            else:
                cost += self.prices[event : event + 2, other].max() * depth
        return cost
