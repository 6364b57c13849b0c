"""The linear formulation of the ten rules, over any subset of the trains and of their pairs.

With every train, pair and call in its `Scope` it is the whole problem; with fewer it is a relaxation.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from .problem import PASS, Ints, Problem, Timing
from .program import FALSE, TRUE, Outcome, Program, Solver

Pair = tuple[int, int]  # two trains, the lower number first
CallKey = tuple[int, int]  # a train and a station


@dataclass
class Scope:
    """The constraints between trains that a model holds."""

    pairs: set[Pair] = field(default_factory=set)  # kept apart at every station that they share
    counted: set[CallKey] = field(default_factory=set)  # must find a free track
    priced: set[CallKey] = field(default_factory=set)  # choose a track, for Z2


def shared_stations(problem: Problem, i: int, j: int) -> range:
    one, other = problem.route[i], problem.route[j]
    return range(max(one.start, other.start), min(one.stop, other.stop))


def whole_scope(problem: Problem, *, priced: bool) -> Scope:
    pairs = {pair for pair in combinations(range(len(problem.route)), 2) if shared_stations(problem, *pair)}
    calls = {(t, s) for t, s in np.argwhere(problem.may_stop).tolist()}
    return Scope(pairs, calls, calls if priced else set())


class Formulation:
    """The program for `trains`, each event of which lies between its earliest time and `latest`.

    Variables
    ---------
    late[t][e]
        Minutes after its earliest time at which event `e` of train `t` happens.
    lateness[t]
        The sum of those minutes. A solver that can learn bounds on it needs far fewer branches.
    stops[t][s]
        Train `t` stops at station `s`.
    ahead
        Of a pair, the first train reaches a station before the second, and so left the one before it first (rule 7).
    meets
        A train arrives to stop before another has cleared its track.
    uses[t, s][k]
        The stop is on track `k`.
    """

    def __init__(self, problem: Problem, trains: list[int], latest: Ints, scope: Scope, solver: Solver) -> None:
        """Raises `OutOfTimeError` if the solver's deadline passes during the building."""
        self.problem, self.trains, self.scope, self.rules = problem, trains, scope, problem.instance.rules
        self.program, self.cuts = Program(), solver.uses_relaxation
        self.planned, self.earliest, self.latest, self.dwell = (
            dict(zip(trains, array[trains].tolist(), strict=True))
            for array in (problem.plan.times, problem.earliest, latest, problem.dwell)
        )
        self.late: dict[int, dict[int, int]] = {}
        self.lateness: dict[int, int] = {}
        self.stops: dict[int, dict[int, int]] = {}
        self.uses: dict[CallKey, dict[int, int]] = {}
        self.before: dict[CallKey, list[tuple[int, int, int]]] = defaultdict(list)
        for train in trains:
            solver.seconds_left()
            self._run(train)
            self.lateness[train] = self.program.total(("lateness", train), [(1, x) for x in self.late[train].values()])
        for i, j in sorted(scope.pairs):
            if i in self.late and j in self.late:
                solver.seconds_left()
                self._keep_apart(i, j)
        for (train, station), others in self.before.items():
            solver.seconds_left()
            self._find_track(train, station, others)

    def knock_on(self, trains: Iterable[int]) -> list[tuple[int, int]]:
        """Z1 (equation 18) of some trains, less what they would have at their earliest times."""
        return [(int(self.problem.weight[t]), self.lateness[t]) for t in trains]

    def track_cost(self) -> list[tuple[int, int]]:
        """Z2 (equation 19). A stop that chooses no track pays for its cheapest."""
        terms = []
        for t in self.trains:
            for s, stops in self.stops[t].items():
                if stops != FALSE:
                    costs = self.problem.track_costs(t, s)
                    uses = self.uses.get((t, s), {min(costs, key=costs.__getitem__): stops})
                    terms += [(costs[k], use) for k, use in uses.items()]
        return terms

    def read(self, outcome: Outcome, timing: Timing) -> None:
        """Write a solution into `timing`."""
        for t in self.trains:
            for e, late in self.late[t].items():
                timing.times[t, e] = self.earliest[t][e] + outcome.value(late)
            for s, stops in self.stops[t].items():
                uses = self.uses.get((t, s), {0: stops})
                timing.tracks[t, s] = next((k for k, use in uses.items() if outcome.value(use)), PASS)

    def _run(self, t: int) -> None:
        """Rules 1 to 3: one train by itself."""
        problem, program, earliest = self.problem, self.program, self.earliest[t]
        late, stops = self.late.setdefault(t, {}), self.stops.setdefault(t, {})
        for s in problem.route[t]:
            a, d = 2 * s, 2 * s + 1
            for e, kind in ((a, "arrival"), (d, "departure")):
                room = self.latest[t][e] - earliest[e]
                late[e] = program.variable((kind, t, s), room) if room else FALSE
            if problem.must_stop[t, s]:
                stops[s] = TRUE
            elif problem.may_stop[t, s] and self.latest[t][d] > earliest[a]:
                stops[s] = program.variable(("stops", t, s))
            else:
                stops[s] = FALSE
            self._gap((t, a), (t, d), 0, plus=[(self.dwell[t][s], stops[s])])
            program.require([(1, late[a]), (-1, late[d])], earliest[d] - earliest[a], when=[~stops[s]])
            if s - 1 in stops:
                supplements = [(self.rules.start_supplement, stops[s - 1]), (self.rules.stop_supplement, stops[s])]
                self._gap((t, a - 1), (t, a), int(problem.run[t, s - 1]), plus=supplements)
            if (t, s) in self.scope.priced and stops[s] != FALSE:
                self.uses[t, s] = {k: program.variable(("uses", t, s, k)) for k in problem.track_costs(t, s)}
                one_track = [(-1, stops[s]), *((1, use) for use in self.uses[t, s].values())]
                program.require(one_track, 0)
                program.limit(one_track, 0)

    def _gap(self, first: Pair, second: Pair, minutes: int, plus: Iterable[tuple[int, int]] = ()) -> None:
        """The second (train, event) is at least `minutes`, plus some terms, after the first."""
        (i, e), (j, f) = first, second
        terms = [(1, self.late[j][f]), (-1, self.late[i][e]), *((-more, binary) for more, binary in plus)]
        self.program.require(terms, minutes + self.earliest[i][e] - self.earliest[j][f])

    def _follows(self, first: Pair, second: Pair, minutes: int, when: list[int]) -> None:
        """As `_gap`, under conditions."""
        (i, e), (j, f) = first, second
        if self.latest[i][e] + minutes <= self.earliest[j][f] or FALSE in when:
            return
        least = minutes + self.earliest[i][e] - self.earliest[j][f]
        self.program.require([(1, self.late[j][f]), (-1, self.late[i][e])], least, when)
        if self.cuts and least > 0 and self.late[i][e] != FALSE and any(when):
            # Implied, but free of the big-M: this row is what gives the linear relaxation a bound.
            self.program.require([(1, self.late[j][f])], least, when)

    def _headway(self, leader: int, follower: int, e: int, extra: int = 0) -> int:
        """Rules 4 to 6, with the supplement of an overtake as `extra`."""
        rules = self.rules
        least = (
            rules.departure_headway + extra if e % 2 else max(rules.following_headway, rules.arrival_headway + extra)
        )
        planned_gap = self.planned[follower][e] - self.planned[leader][e]
        return planned_gap if 0 < planned_gap < least else least

    def _may_lead(self, leader: int, follower: int, shared: range) -> dict[int, bool]:
        """Whether the time windows let `leader` be ahead on the way to each shared station, and beyond the last."""
        earliest, latest = self.earliest[leader], self.latest[follower]
        possible = dict.fromkeys(range(shared.start, shared.stop + 1), True)
        for e in range(2 * shared.start, 2 * shared.stop):
            if earliest[e] + self._headway(leader, follower, e) > latest[e]:
                possible[(e + 1) // 2] = False
        e, route = 2 * shared.start, self.problem.route
        if route[leader].start == route[follower].start and not self._outranks(leader, follower):
            possible[shared.start] &= self.planned[leader][e] < self.planned[follower][e]  # rule 8
        return possible

    def _outranks(self, one: int, other: int) -> bool:
        trains = self.problem.instance.trains
        return self.rules.overtaking == "any" or trains[one].priority > trains[other].priority

    def _may_overtake(self, one: int, other: int, s: int) -> bool:
        """Rule 8."""
        planned_first = self.planned[one][2 * s + 1] < self.planned[other][2 * s + 1]
        return self.stops[other][s] != FALSE and (planned_first or self._outranks(one, other))

    def _order(self, i: int, j: int, shared: range) -> dict[int, int]:
        """`ahead` for each shared station and the next: a constant wherever only one order is possible."""
        leads = {i: self._may_lead(i, j, shared), j: self._may_lead(j, i, shared)}
        overtakes = {x: {s: self._may_overtake(x, y, s) for s in shared} for x, y in ((i, j), (j, i))}
        for s in shared:
            for x, y in ((i, j), (j, i)):
                leads[x][s + 1] &= leads[x][s] or (leads[y][s] and overtakes[x][s])
        for s in reversed(shared):
            for x, y in ((i, j), (j, i)):
                leads[x][s] &= leads[x][s + 1] or (leads[y][s + 1] and overtakes[y][s])
        ahead: dict[int, int] = {}
        for s in range(shared.start, shared.stop + 1):
            if not (leads[i][s] and leads[j][s]):
                ahead[s] = TRUE if leads[i][s] else FALSE
                self.program.impossible |= not (leads[i][s] or leads[j][s])
            elif s - 1 in ahead and not (overtakes[i][s - 1] or overtakes[j][s - 1]):
                ahead[s] = ahead[s - 1]
            else:
                ahead[s] = self.program.variable(("ahead", i, j, s))
        return ahead

    def _keep_apart(self, i: int, j: int) -> None:
        """Rules 4 to 8 for one pair, in both orders."""
        shared = shared_stations(self.problem, i, j)
        ahead = self._order(i, j, shared)
        for s in shared:
            a, d = 2 * s, 2 * s + 1
            for x, y, arrives_first, leaves_first in (
                (i, j, ahead[s], ahead[s + 1]),
                (j, i, ~ahead[s], ~ahead[s + 1]),
            ):
                self._follows((x, a), (y, a), self._headway(x, y, a), [arrives_first])
                self._follows((x, d), (y, d), self._headway(x, y, d), [leaves_first])
                if arrives_first == FALSE:
                    continue
                if leaves_first not in (arrives_first, TRUE):
                    self._overtake(y, x, s, arrives_first, ~leaves_first)
                in_the_way = self.latest[x][d] + self.rules.track_clearance > self.earliest[y][a]
                if in_the_way and FALSE not in (self.stops[x][s], self.stops[y][s]):
                    self.before[y, s].append((x, arrives_first, leaves_first))

    def _overtake(self, fast: int, slow: int, s: int, arrives_later: int, leaves_first: int) -> None:
        """What it takes for `fast` to overtake `slow` at station `s`."""
        a, d, when = 2 * s, 2 * s + 1, [arrives_later, leaves_first]
        if not self._may_overtake(fast, slow, s):
            self.program.require([], 1, when)
            return
        arriving, leaving = self._headway(slow, fast, a), self._headway(fast, slow, d, self.rules.start_supplement)
        passing = self._headway(slow, fast, a, self.rules.stop_supplement)
        if passing > arriving:
            self._follows((slow, a), (fast, a), passing, [*when, ~self.stops[fast][s]])
        if leaving > self._headway(fast, slow, d):
            self._follows((fast, d), (slow, d), leaving, when)
        # Implied: the slow train stops, for as long as the fast one needs to come and go.
        self.program.require([(1, self.stops[slow][s])], 1, when)
        usual = self.dwell[slow][s] * (self.stops[slow][s] == TRUE)
        more = arriving + self.dwell[fast][s] * (self.stops[fast][s] == TRUE) + leaving - usual
        if more > 0:
            self._gap((slow, a), (slow, d), usual - more, plus=[(more, arrives_later), (more, leaves_first)])

    def _find_track(self, t: int, s: int, others: list[tuple[int, int, int]]) -> None:
        """Rule 9. Stops are intervals, so tracks can be found if each arrival meets fewer trains than tracks."""
        program, tracks = self.program, len(self.problem.open_tracks[s])
        counted = (t, s) in self.scope.counted and len(others) >= tracks
        met = []
        for other, arrives_first, leaves_first in others:
            priced = (t, s) in self.uses and (other, s) in self.uses
            if not (counted or priced):
                continue
            meets = program.variable(("meets", t, other, s)) if tracks > 1 else FALSE
            met.append((1, meets))
            when = [arrives_first, self.stops[other][s], self.stops[t][s], ~meets]
            self._follows((other, 2 * s + 1), (t, 2 * s), self.rules.track_clearance, when)
            program.require([(1, meets)], 1, [arrives_first, ~leaves_first, self.stops[t][s]])  # implied
            if priced:
                for k in self.uses[t, s].keys() & self.uses[other, s].keys():
                    program.limit([(1, meets), (1, self.uses[t, s][k]), (1, self.uses[other, s][k])], 2)
        program.limit(met, tracks - 1)
