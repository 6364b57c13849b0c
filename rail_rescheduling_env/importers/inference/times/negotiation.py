"""Times for every event, such that no two trains clash and each overtake falls at a station.

Trains negotiate. Each in turn takes its cheapest path among the others, and a clash that lasts grows dearer.
Published times stay put until that has failed; then they may move, at a price that only a clash outweighs.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from ....errors import InputError
from ....model.clock import format_time
from ....model.instance import Rules
from ..trains.line_trains import Course, nearest
from .cheapest_path import MOVE
from .clashes import Clash, Diagram
from .retiming import Overtake, Terms, moved_minutes, retime

_INFERRING = Terms(inferred=10, published=0, price=300.0)
_MOVING = Terms(inferred=6, published=4, price=0.45 * MOVE)
_INSISTING = _INFERRING._replace(price=0.03 * MOVE)  # Comfort no longer counts.
_ROUNDS = 8
_MAX_CLASHES = 40  # trains in the way of one train
_OVERHEAD = 20  # Setting up a retiming takes as long as so many calls.
_EFFORT = (60_000, 2)  # calls that a stage may retime: so many, and so many more for each call of the line


def plan_times(
    line: list[str], courses: list[Course], rules: Rules, firm: tuple[int, int], capacity: list[int | None]
) -> None:
    """Set each course's `times`."""
    for course in courses:
        course.times = [nearest(time) for time in course.expected]
    while True:
        _Negotiation(Diagram(courses, rules, firm, capacity), line).plan(range(len(courses)))
        added = [(c, call) for c in courses for call, stops in enumerate(c.stops) if c.stands(call) and not stops]
        if not any(firm) or not added:
            return
        for course, call in added:  # These need their supplements too.
            course.stops[call] = True
            course.added_stops.add(call)


class _Negotiation:
    def __init__(self, diagram: Diagram, line: list[str]) -> None:
        self.diagram, self.courses, self.line = diagram, diagram.courses, line
        self.effort = 0  # what the present stage may still spend
        self.touched: dict[int, list[int]] = {}  # the times that trains had before an attempt

    def plan(self, trains: range) -> None:
        allowance = _EFFORT[0] + _EFFORT[1] * sum(len(course.stops) for course in self.courses)
        for train in trains:
            self._make_runs_possible(train)
        for train in trains:
            clashes = self.diagram.clashes(train)
            if len({clash.other for clash in clashes}) > _MAX_CLASHES:
                raise self._too_crowded(train, clashes[0])
        for train in trains:
            self._retime(train, self.diagram.tight_events(train), _INFERRING, {})
        self.effort = allowance
        unsettled = self._negotiate(self._negotiate(trains, _INFERRING), _INSISTING)
        self.effort = 3 * allowance
        for train in self._negotiate(unsettled, _MOVING):
            self._force(train)
        self.effort = allowance
        for _ in range(3):
            improved = [self._undo_moves(train) for train in trains if moved_minutes(self.courses[train]) > 1e-6]
            if not any(improved):
                break

    def _make_runs_possible(self, train: int) -> None:
        """Every run takes at least a minute, however close its published times are."""
        course = self.courses[train]
        times = list(course.times)
        for event, least in enumerate(self.diagram.events[train]["least"][:-1].tolist()):
            if event % 2 == 0 and not course.stands(event // 2):
                times[event + 1] = times[event]
            times[event + 1] = max(times[event + 1], times[event] + least)
        pushed = [event for event, time in enumerate(times) if time != course.times[event]]
        if pushed:
            self.diagram.place(train, times)
            moves = moved_minutes(course) > 1e-6
            self._retime(train, pushed, _INFERRING._replace(published=_MOVING.published * moves), {})

    def _negotiate(self, trains: Iterable[int], terms: Terms) -> list[int]:
        """Return the trains that still clash."""
        history: dict[int, Counter[Clash]] = defaultdict(Counter)
        waiting = set(trains)
        for _ in range(_ROUNDS if terms.published == 0 else 6 * _ROUNDS):
            if self.effort <= 0:
                break
            turn, waiting = sorted(waiting), set()
            for train in turn:
                clashes = self.diagram.clashes(train)
                if clashes and self.effort > 0:
                    self._retime(train, [clash.event for clash in clashes], terms, history[train])
                    clashes = self.diagram.clashes(train)
                for event, other in clashes:
                    theirs = event + 2 * (self.courses[train].first - self.courses[other].first)
                    history[train][Clash(event, other)] += 1
                    history[other][Clash(theirs, train)] += 1
                    waiting |= {train, other}
        return [train for train in sorted(waiting) if self.diagram.clashes(train)]

    def _retime(self, train: int, events: list[int], terms: Terms, history: dict[Clash, int]) -> None:
        self.touched.setdefault(train, self.courses[train].times)
        for calls in _around(self.courses[train], events, 3 if terms.published else 2):
            self.effort -= _OVERHEAD + len(calls)
            retime(self.diagram, train, calls, terms, history)

    def _force(self, train: int) -> None:
        """Take the nearest free path, however far that is."""
        for reach in (15, 60, 240):
            if not self.diagram.clashes(train):
                return
            retime(self.diagram, train, range(len(self.courses[train].stops)), Terms(reach, reach, math.inf), {})
        if clashes := self.diagram.clashes(train):
            raise self._too_crowded(train, clashes[0])

    def _undo_moves(self, train: int) -> bool:
        """Put a moved train back and let the others make way. Keep an outcome only if less is moved."""
        course = self.courses[train]
        exact = enumerate(course.published)
        moved = [event for event, time in exact if time is not None and nearest(time) != course.times[event]]
        improved = False
        for calls in list(_around(course, moved, 1)):
            events = [event for event in moved if event // 2 in calls]
            stations = range(course.first + calls.start - 2, course.first + calls.stop + 2)
            improved |= any(self._attempt(train, events, station) for station in (None, *stations))
        return improved

    def _attempt(self, train: int, events: list[int], station: int | None) -> bool:
        if self.effort <= 0:
            return False
        self.touched = {}
        self._retime(train, events, _MOVING._replace(price=0.1 * MOVE), {})
        settled = station is None or self._overtake_at(train, station)
        if settled:
            involved = {other for one in self.touched for _, other in self.diagram.clashes(one)} | set(self.touched)
            settled = not self._negotiate(self._negotiate(involved, _INSISTING), _MOVING)
        before, after = self.touched, {one: self.courses[one].times for one in self.touched}
        moved = sum(moved_minutes(self.courses[one]) for one in before)
        self._restore(before)
        if not settled or moved > sum(moved_minutes(self.courses[one]) for one in before) - 1e-6:
            return False
        self._restore(after)
        return True

    def _overtake_at(self, train: int, station: int) -> bool:
        """Steer a clashing pair to change places at one station, which neither may manage alone."""
        clashes = self.diagram.clashes(train)
        if not clashes:
            return False
        event, other = clashes[0]
        one, two = self.courses[train], self.courses[other]
        shared = range(max(one.first, two.first), min(one.first + len(one.stops), two.first + len(two.stops)))
        if station not in shared:
            return False
        start = max(min(station, one.first + event // 2) - 2, shared.start)
        leads = one.times[2 * (start - one.first)] < two.times[2 * (start - two.first)]
        for mover, partner, ahead in ((train, other, leads), (other, train, not leads), (train, other, leads)):
            first = self.courses[mover].first
            events = [2 * (station - first), event + 2 * (one.first - first)]
            self._retime(mover, events, _INSISTING._replace(overtake=Overtake(partner, station, ahead)), {})
        return all(clash.other != other for clash in self.diagram.clashes(train))

    def _restore(self, times: dict[int, list[int]]) -> None:
        for train, own in times.items():
            self.diagram.place(train, own)

    def _too_crowded(self, train: int, clash: Clash) -> InputError:
        course = self.courses[train]
        return InputError(
            f"trains {course.name!r} and {self.courses[clash.other].name!r} clash at "
            f"{self.line[course.first + clash.event // 2]!r} near {format_time(course.times[clash.event])}, and "
            "the line is too crowded to part them; are these the trains of one day, on one pair of tracks?"
        )


def _around(course: Course, events: list[int], anchors: int) -> Iterator[range]:
    """The runs of calls that reach so many published calls either side of the events."""
    size = len(course.stops)

    def reach(call: int, step: int) -> int:
        found = 0
        while found < anchors and 0 <= call + step < size:
            call += step
            found += course.published[2 * call : 2 * call + 2] != [None, None]
        return call

    calls = range(0)
    for call in sorted({event // 2 for event in events}):
        first, end = reach(call, -1), reach(call, 1) + 1
        if calls and first >= calls.stop:
            yield calls
            calls = range(0)
        calls = range(calls.start if calls else first, end)
    if calls:
        yield calls
