"""Trains that are solved together, and what has been proven about them on the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from rail_rescheduling_env import InputError

from . import headways, occupation, single_line, turnarounds
from .formulation import Formulation, Scope
from .problem import CallKey, Problem, Timing
from .program import Solver
from .track_choice import rivals_for_shared_tracks, take_free_tracks


class ProvenPart(NamedTuple):
    """Trains whose knock-on is proven to be at least `bound`. That still holds in any group that grows from them."""

    bound: int
    trains: list[int]
    parts: tuple["ProvenPart", ...] = ()  # those from which it grew, if it is not one train

    def knock_on(self, model: Formulation) -> int:
        """A variable for it. Its bound tells the solver at once how little is left for the other parts."""
        terms = [(1, part.knock_on(model)) for part in self.parts] or model.knock_on(self.trains)
        return model.program.total(("knock_on",), terms, least=self.bound)


@dataclass(eq=False)
class TrainGroup:
    """Trains that the constraints so far link."""

    others: dict[int, int]  # for each train, a lower bound on the knock-on of the rest
    parts: tuple[ProvenPart, ...]
    bound: int = 0  # on the group's share of the objective at hand
    solved: bool = True

    @classmethod
    def of(cls, train: int) -> "TrainGroup":
        return cls(others={train: 0}, parts=(ProvenPart(0, [train]),))

    @property
    def trains(self) -> list[int]:
        return sorted(self.others)

    def absorb(self, other: "TrainGroup") -> None:
        self.others = {train: rest + other.bound for train, rest in self.others.items()}
        self.others |= {train: rest + self.bound for train, rest in other.others.items()}
        self.bound += other.bound
        self.parts += other.parts

    def settle(self) -> None:
        """Record `bound` as the least knock-on of the group as a whole."""
        parts = self.parts if len(self.parts) > 1 else self.parts[0].parts
        self.parts = (ProvenPart(self.bound, self.trains, parts),)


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
        if not self._add_broken_rules(relaxed):
            valid = relaxed.copy()
            impossible = take_free_tracks(self._problem, valid, solver)
            if not impossible:
                return valid
            for overlap in impossible:
                self.let_choose_tracks(rivals_for_shared_tracks(self._problem, overlap))
        if all(group.solved for group in self.groups):  # The solver broke a row that it was given.
            raise InputError(f"{solver.name} is not precise enough for numbers of this size; use solver='cp-sat'")
        return None

    def _add_broken_rules(self, relaxed: Timing) -> bool:
        found = False
        for rules in (headways, turnarounds, single_line):
            for one, other in rules.broken_pairs(self._problem, relaxed):
                found = True
                self._link(one, other)
        for crowd in occupation.crowds(self._problem, relaxed):
            found = True
            self._add_calls(crowd, self.scope.counted)
        return found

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
            self.merge(pair).solved = False

    def merge(self, trains: Iterable[int]) -> TrainGroup:
        """Make one group of the groups of these trains."""
        group, *others = dict.fromkeys(self.group_of[train] for train in trains)
        for other in others:
            group.absorb(other)
            for train in other.others:
                self.group_of[train] = group
        return group
