"""The times of all trains while a plan is made, and where they clash."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.instance import Rules
from .courses import Course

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
        for train, course in enumerate(courses):
            self.place(train, course.times)

    def place(self, train: int, times: list[int]) -> None:
        course = self.courses[train]
        course.times = times
        row = np.array(times)
        self._times[train, 2 * course.first : 2 * course.first + len(times)] = row
        self._stands[train, course.first : course.first + len(course.stops)] = (row[1::2] > row[::2]) | course.stops
        self._spans[:, train] = times[0], times[-1]

    def neighbours(self, train: int, margin: int) -> Neighbours:
        course = self.courses[train]
        margin += self.rules.track_clearance
        near = (self._spans[0] <= course.times[-1] + margin) & (self._spans[1] >= course.times[0] - margin)
        near[train] = False
        trains = np.flatnonzero(near)
        first, end = course.first, course.first + len(course.stops)
        return Neighbours(trains, self._times[trains, 2 * first : 2 * end].T, self._stands[trains, first:end].T)

    def clashes(self, train: int) -> list[Clash]:
        """Two events in one minute, an overtake on the open line, or more standing trains than tracks."""
        course, near = self.courses[train], self.neighbours(train, 0)
        own = np.array(course.times)[:, None]
        lead = near.times - own
        clashing = lead == 0
        crossing = lead[1:-1:2] * lead[2::2] < 0
        clashing[1:-1:2] |= crossing
        clashing[2::2] |= crossing
        for call, tracks in enumerate(self.capacity[course.first : course.first + len(course.stops)]):
            if tracks is not None and course.stands(call):
                arrivals, freed = near.times[2 * call], near.times[2 * call + 1] + self.rules.track_clearance
                start, end = course.times[2 * call], course.times[2 * call + 1] + self.rules.track_clearance
                beside = near.stands[call] & (arrivals < end) & (freed > start)
                for minute in np.maximum(arrivals[beside], start):
                    standing = beside & (arrivals <= minute) & (freed > minute)
                    if standing.sum() >= tracks:
                        clashing[2 * call] |= standing
        events, others = np.nonzero(clashing)
        return [Clash(*pair) for pair in zip(events.tolist(), near.trains[others].tolist(), strict=True)]

    def tight_events(self, train: int) -> list[int]:
        """The inferred events that are closer to another train's than the headway."""
        course = self.courses[train]
        gaps = np.abs(self.neighbours(train, self.headway(0)).times - np.array(course.times)[:, None])
        tight = (gaps < np.resize([self.headway(0), self.headway(1)], len(gaps))[:, None]).any(axis=1)
        return [event for event in np.flatnonzero(tight).tolist() if course.published[event // 2 * 2 + 1] is None]

    def headway(self, event: int) -> int:
        rules = self.rules
        return rules.departure_headway if event % 2 else max(rules.arrival_headway, rules.following_headway)

    def least_step(self, course: Course, event: int) -> int:
        """The fewest minutes from an event to the next."""
        call = event // 2
        if event % 2:
            return 1 + self.firm[0] * course.stops[call] + self.firm[1] * course.stops[call + 1]
        arrival, departure = course.published[event : event + 2]
        return int(arrival is not None and departure is not None and departure - arrival >= 1)
