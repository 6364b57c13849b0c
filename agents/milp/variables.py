"""The variables that all rules share, and the kinds of row in which the rules are written."""

from collections.abc import Sequence

from .problem import PASS, CallKey, EventKey, Ints, Problem, Timing, arrival_at, departure_from
from .program import FALSE, TRUE, Program, Solution, Terms


class Variables:
    """A program in which each event of some trains lies in a time window. The modules of the rules add its rows.

    Attributes
    ----------
    earliest[train][event], latest[train][event]
        The window.
    late[train][event]
        The minutes after `earliest` at which the event happens.
    stops[train][place]
        Whether the train stops.
    uses[train, place][track]
        Whether the stop is on that track. Only some stops choose a track.

    Wherever the windows leave no choice, the constant TRUE or FALSE stands for a variable. FALSE is also 0 minutes.
    """

    def __init__(self, problem: Problem, earliest: Ints, latest: Ints, *, for_relaxation: bool) -> None:
        """`for_relaxation` adds rows that are implied, but that tighten the linear relaxation."""
        self.problem = problem
        self.program = Program()
        self.earliest: dict[int, list[int]] = {}
        self.latest: dict[int, list[int]] = {}
        self.late: dict[int, dict[int, int]] = {}
        self.stops: dict[int, dict[int, int]] = {}
        self.uses: dict[CallKey, dict[int, int]] = {}
        self._windows = earliest, latest
        self._for_relaxation = for_relaxation
        self._before: dict[tuple[EventKey, int], int] = {}

    def add_train(self, train: int) -> None:
        earliest, latest = (times[train].tolist() for times in self._windows)
        late = {}
        stops = {}
        for place in self.problem.route[train]:
            arrival = arrival_at(place)
            departure = departure_from(place)
            for event, name in ((arrival, "arrival"), (departure, "departure")):
                late[event] = FALSE
                if latest[event] > earliest[event]:
                    late[event] = self.program.variable((name, train, place), latest[event] - earliest[event])
            if self.problem.must_stop[train, place]:
                stops[place] = TRUE
            elif self.problem.may_stop[train, place] and latest[departure] > earliest[arrival]:
                stops[place] = self.program.variable(("stops", train, place))
            else:
                stops[place] = FALSE
        self.earliest[train] = earliest
        self.latest[train] = latest
        self.late[train] = late
        self.stops[train] = stops

    def gap(self, first: EventKey, second: EventKey, minutes: int, plus: Terms = (), when: Sequence[int] = ()) -> None:
        """`second` is at least `minutes`, plus some terms, after `first`, if every binary in `when` is 1."""
        train, event = first
        other, its_event = second
        terms = [(1, self.late[other][its_event]), (-1, self.late[train][event])]
        terms += [(-more, binary) for more, binary in plus]
        self.program.require(terms, minutes + self.earliest[train][event] - self.earliest[other][its_event], when)

    def follows(self, first: EventKey, second: EventKey, minutes: int, when: Sequence[int]) -> None:
        """As `gap`, between two trains. Most such rows are idle, so it looks at the windows first."""
        train, event = first
        other, its_event = second
        if self.latest[train][event] + minutes <= self.earliest[other][its_event] or FALSE in when:
            return
        least = minutes + self.earliest[train][event] - self.earliest[other][its_event]
        leader = self.late[train][event]
        follower = self.late[other][its_event]
        self.program.require([(1, follower), (-1, leader)], least, when)
        if self._for_relaxation and least > 0 and leader != FALSE and any(when):
            # Implied, but free of the big-M: this row is what gives the linear relaxation a bound.
            self.program.require([(1, follower)], least, when)

    def not_before(self, key: EventKey, minute: int, plus: Terms = (), when: Sequence[int] = ()) -> None:
        """The event is at `minute`, plus some terms, or later, if every binary in `when` is 1."""
        train, event = key
        terms = [(1, self.late[train][event]), *((-more, binary) for more, binary in plus)]
        self.program.require(terms, minute - self.earliest[train][event], when)

    def is_before(self, key: EventKey, minute: int) -> int:
        """A binary that says whether the event happens before `minute`."""
        train, event = key
        if self.latest[train][event] < minute:
            return TRUE
        if self.earliest[train][event] >= minute:
            return FALSE
        if (key, minute) not in self._before:
            before = self.program.variable(("before", train, event // 2, minute))
            most_late = minute - 1 - self.earliest[train][event]
            self.program.require([(-1, self.late[train][event])], -most_late, when=[before])
            self.not_before(key, minute, when=[~before])
            self._before[key, minute] = before
        return self._before[key, minute]

    def read(self, solution: Solution, timing: Timing) -> None:
        """Write a solution into `timing`. A stop that chooses no track gets track 0."""
        for train, events in self.late.items():
            for event, late in events.items():
                timing.times[train, event] = self.earliest[train][event] + solution.value(late)
            for place, stops in self.stops[train].items():
                uses = self.uses.get((train, place), {0: stops})
                timing.tracks[train, place] = next((track for track, use in uses.items() if solution.value(use)), PASS)
