"""Trains that are solved together, and what has been proven about them on the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import InputError

from ..bounds import QueueBound
from . import headways, occupation, single_line, turnarounds
from .formulation import Formulation, Scope
from .problem import PASS, CallKey, Problem, Timing
from .solver import Solver
from .track_choice import rivals_for_shared_tracks, take_free_tracks
from .windows import Windows, windows_within

QUEUE_SHARE = 0.7  # of the time left: the most that the bound for one queue may take at once


class ProvenPart(NamedTuple):
    """Trains whose knock-on is proven to be at least `bound`. That still holds in any group that grows from them."""

    bound: int
    trains: list[int]
    parts: tuple["ProvenPart", ...] = ()  # those from which it grew, if it is not one train

    def knock_on(self, model: Formulation) -> int:
        """A variable for it. Its bound tells the solver at once how little is left for the other parts."""
        terms = [(1, part.knock_on(model)) for part in self.parts] or model.knock_on(self.trains)
        return model.program.total(("knock_on",), terms, least=self.bound)


class Queue(NamedTuple):
    """A bound for queues on some trains of a group."""

    trains: list[int]
    bound: QueueBound
    rest: int  # a lower bound on the knock-on of the group's other trains

    def write_wish(self, timing: Timing) -> None:
        """Give the trains the times and stops that the bound suggests. They need not be valid."""
        times, stops = self.bound.wish()
        timing.times[self.trains] = times
        timing.tracks[self.trains] = np.where(stops, 0, PASS)


@dataclass(eq=False)
class TrainGroup:
    """Trains that the constraints so far link. Its bounds hold in every valid schedule."""

    rest: dict[int, int]  # for each train, a lower bound on the knock-on of the others
    parts: tuple[ProvenPart, ...]  # their bounds add up to `bound`
    bound: int = 0  # on its knock-on
    z2_bound: int = 0  # on its part of Z2, where Z1 is least
    solved: bool = True  # whether its solution is the best under the constraints so far
    is_stuck: bool = False  # whether the last try to solve it failed
    effort: int = 1  # the units of work that it gets in its next turn
    queue: Queue | None = None

    @classmethod
    def of(cls, train: int) -> "TrainGroup":
        return cls(rest={train: 0}, parts=(ProvenPart(0, [train]),))

    def __len__(self) -> int:
        return len(self.rest)

    @property
    def trains(self) -> list[int]:
        return sorted(self.rest)

    def absorb(self, other: "TrainGroup") -> None:
        queues = [
            group.queue._replace(rest=group.queue.rest + partner.bound)
            for group, partner in ((self, other), (other, self))
            if group.queue is not None
        ]
        self.queue = max(queues, key=lambda queue: len(queue.trains), default=None)
        self.rest = {train: rest + other.bound for train, rest in self.rest.items()}
        self.rest |= {train: rest + self.bound for train, rest in other.rest.items()}
        self.parts += other.parts
        self.bound += other.bound
        self.z2_bound += other.z2_bound
        self.is_stuck |= other.is_stuck
        self.effort = max(self.effort, other.effort)

    def raise_bound(self, bound: int) -> None:
        """Record a bound on the knock-on of the group as a whole, unless it has a better one."""
        self.bound = max(self.bound, bound)
        parts = self.parts
        if len(parts) == 1:
            parts = parts[0].parts
        self.parts = (ProvenPart(self.bound, self.trains, parts),)

    def windows(self, problem: Problem, knock_on: int) -> Windows:
        """Windows that hold every valid schedule in which the group has at most this knock-on."""
        windows = windows_within(problem, {train: knock_on - rest for train, rest in self.rest.items()})
        if self.queue is not None:
            trains = self.queue.trains
            earliest, latest = self.queue.bound.windows(knock_on - self.queue.rest)
            exists = problem.present[trains].repeat(2, axis=1)
            windows.earliest[trains] = exists * np.maximum(windows.earliest[trains], earliest)
            windows.latest[trains] = exists * np.minimum(windows.latest[trains], latest)
        return windows


class Grouping:
    """The constraints between trains that have been needed so far, and the groups into which they link the trains."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.scope = Scope()
        self.group_of = [TrainGroup.of(train) for train in problem.trains]

    @property
    def groups(self) -> list[TrainGroup]:
        return list(dict.fromkeys(self.group_of))

    def make_valid(self, relaxed: Timing, solver: Solver) -> Timing | None:
        """A relaxed schedule with tracks, if it breaks no rule. Otherwise put what it breaks into the scope."""
        if not self.add_broken_rules(relaxed):
            valid = relaxed.copy()
            impossible = take_free_tracks(self._problem, valid, solver)
            if not impossible:
                return valid
            for overlap in impossible:
                self.let_choose_tracks(rivals_for_shared_tracks(self._problem, overlap))
        if all(group.solved for group in self.groups):  # The solver broke a row that it was given.
            raise InputError(f"{solver.name} is not precise enough for numbers of this size; use solver='cp-sat'")
        return None

    def add_broken_rules(self, relaxed: Timing) -> bool:
        """Put into the scope what a relaxed schedule breaks, shared tracks aside. Returns whether it breaks any."""
        found = False
        for rules in (headways, turnarounds, single_line):
            for one, other in rules.broken_pairs(self._problem, relaxed):
                found = True
                self._link(one, other)
        for crowd in occupation.crowds(self._problem, relaxed):
            found = True
            self._add_calls(crowd, self.scope.counted)
        return found

    def link_all(self, group: TrainGroup) -> None:
        """Put every pair of a group into the scope, and every call."""
        trains = group.trains
        self.scope.pairs.update(combinations(trains, 2))
        self.scope.counted.update((train, place) for train in trains for place in self._problem.route[train])

    def let_choose_tracks(self, together: Iterable[list[CallKey]]) -> None:
        """Model the tracks of each of these sets of stops that stand together."""
        for calls in together:
            self._add_calls(calls, self.scope.choosing)

    def _add_calls(self, calls: list[CallKey], marked: set[CallKey]) -> None:
        for (one, _), (other, _) in combinations(calls, 2):
            self._link(one, other)
        for train, place in calls:
            if (train, place) not in marked:
                marked.add((train, place))
                self.group_of[train].solved = False

    def _link(self, one: int, other: int) -> None:
        """Keep two trains apart from now on, and so in one group."""
        pair = min(one, other), max(one, other)
        if pair not in self.scope.pairs:
            self.scope.pairs.add(pair)
            self._merge(self.group_of[one], self.group_of[other])

    def _merge(self, group: TrainGroup, other: TrainGroup) -> None:
        if other is not group:
            group.absorb(other)
            for train in other.rest:
                self.group_of[train] = group
        group.solved = False
