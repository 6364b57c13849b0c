"""The times of all trains while a plan is made, and where they clash."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.instance import Rules
from ..trains.line_trains import Course
from .cheapest_path import EVENT

Floats = NDArray[np.float64]


class Clash(NamedTuple):
    """An event of one train, numbered along its own course, and the train that is in its way."""

    event: int
    other: int


class Neighbours(NamedTuple):
    """Other trains near a course, by that course's events and calls. A train that is absent has NaN."""

    trains: NDArray[np.intp]
    times: Floats  # (event, train)
    stands: NDArray[np.bool_]  # (call, train)


class Diagram:
    """`capacity` is each station's number of tracks, if stated. `firm` holds the supplements that a run must allow."""

    def __init__(self, courses: list[Course], rules: Rules, firm: tuple[int, int], capacity: list[int | None]) -> None:
        self.courses, self.rules, self.firm, self.capacity = courses, rules, firm, capacity
        self._times = np.full((len(courses), 2 * len(capacity)), np.nan)
        self._stands = np.zeros((len(courses), len(capacity)), bool)
        self._spans = np.zeros((2, len(courses)))
        self.events = [self._events(course) for course in courses]
        for train, course in enumerate(courses):
            self.place(train, course.times)

    def _events(self, course: Course) -> NDArray[np.void]:
        events, stops = np.zeros(len(course.times), EVENT), np.array(course.stops)
        events["expected"], events["published"] = course.expected, np.array(course.published, float)
        events["headway"] = np.resize([self.headway(0), self.headway(1)], len(events))
        events["stops"][::2] = stops
        capacity = self.capacity[course.first : course.first + len(stops)]
        events["tracks"][::2] = [-1 if tracks is None else tracks for tracks in capacity]
        events["least"][::2] = np.diff(events["published"])[::2] >= 1
        usual = (self.rules.start_supplement, self.rules.stop_supplement)
        for field, (start, stop) in (("least", self.firm), ("wanted", usual)):
            events[field][1:-1:2] = 1 + start * stops[:-1] + stop * stops[1:]
        return events

    def place(self, train: int, times: list[int]) -> None:
        course = self.courses[train]
        course.times = times
        row = np.array(times)
        self._times[train, 2 * course.first : 2 * course.first + len(times)] = row
        self._stands[train, course.first : course.first + len(course.stops)] = (row[1::2] > row[::2]) | course.stops
        self._spans[:, train] = times[0], times[-1]

    def neighbours(self, train: int, margin: int, calls: range | None = None) -> Neighbours:
        course = self.courses[train]
        calls = calls or range(len(course.stops))
        margin += self.rules.track_clearance
        start, end = course.times[2 * calls.start] - margin, course.times[2 * calls.stop - 1] + margin
        near = (self._spans[0] <= end) & (self._spans[1] >= start)
        near[train] = False
        trains = np.flatnonzero(near)
        first, last = course.first + calls.start, course.first + calls.stop
        times, stands = self._times[trains, 2 * first : 2 * last], self._stands[trains, first:last]
        return Neighbours(trains, np.ascontiguousarray(times.T), np.ascontiguousarray(stands.T))

    def clashes(self, train: int) -> list[Clash]:
        """Two events in one minute, an overtake on the open line, or more standing trains than tracks."""
        course, near = self.courses[train], self.neighbours(train, 0)
        own = np.array(course.times)[:, None]
        lead = near.times - own
        clashing = lead == 0
        crossing = lead[1:-1:2] * lead[2::2] < 0
        clashing[1:-1:2] |= crossing
        clashing[2::2] |= crossing
        tracks = self.events[train]["tracks"][::2]
        if (tracks > 0).any():
            arrivals, freed = near.times[::2], near.times[1::2] + self.rules.track_clearance
            beside = near.stands & (arrivals < own[1::2] + self.rules.track_clearance) & (freed > own[::2])
            for call in np.flatnonzero((tracks > 0) & (beside.sum(axis=1) >= tracks)).tolist():
                for minute in np.maximum(arrivals[call, beside[call]], own[2 * call]) if course.stands(call) else ():
                    standing = beside[call] & (arrivals[call] <= minute) & (freed[call] > minute)
                    if standing.sum() >= tracks[call]:
                        clashing[2 * call] |= standing
        events, others = np.nonzero(clashing)
        return [Clash(*pair) for pair in zip(events.tolist(), near.trains[others].tolist(), strict=True)]

    def tight_events(self, train: int) -> list[int]:
        """The inferred events that are closer to another train's than the headway."""
        course = self.courses[train]
        gaps = np.abs(self.neighbours(train, self.headway(0)).times - np.array(course.times)[:, None])
        tight = (gaps < self.events[train]["headway"][:, None]).any(axis=1)
        return [event for event in np.flatnonzero(tight).tolist() if course.published[event // 2 * 2 + 1] is None]

    def headway(self, event: int) -> int:
        rules = self.rules
        return rules.departure_headway if event % 2 else max(rules.arrival_headway, rules.following_headway)
