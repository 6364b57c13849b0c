"""The linear formulation of all fourteen rules, over any subset of the trains and of their pairs.

With every train, pair and call in its `Scope` it is the whole problem; with fewer it is a relaxation. Each rule has its
own module: `running`, `headways`, `occupation`, `turnarounds` and `single_line`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from . import headways, occupation, running, single_line, turnarounds
from .problem import CallKey, Ints, Pair, Problem
from .program import FALSE, TRUE, Solver
from .variables import Variables


@dataclass
class Scope:
    """The constraints between trains that a model holds."""

    pairs: set[Pair] = field(default_factory=set)  # obey every rule for two trains; the lower number is first
    counted: set[CallKey] = field(default_factory=set)  # must find a free track
    choosing: set[CallKey] = field(default_factory=set)  # choose a track


def whole_scope(problem: Problem, *, for_z2: bool) -> Scope:
    calls = {(train, place) for train, place in np.argwhere(problem.may_stop).tolist()}
    choosing = {(train, place) for train, place in calls if for_z2 or problem.shared_tracks[place]}
    return Scope(pairs=set(combinations(problem.trains, 2)), counted=calls, choosing=choosing)


class Windows(NamedTuple):
    """[train, event], the minutes between which a model looks for each event."""

    earliest: Ints
    latest: Ints


class Formulation(Variables):
    """The program for `trains`, without an objective."""

    def __init__(self, problem: Problem, trains: list[int], windows: Windows, scope: Scope, solver: Solver) -> None:
        """Raises `OutOfTimeError` if the solver's deadline passes during the building."""
        super().__init__(problem, *windows, for_relaxation=solver.uses_relaxation)
        self._lateness: dict[int, int] = {}
        for train in trains:
            solver.seconds_left()
            self._add_train(train, scope)

        pairs = sorted(pair for pair in scope.pairs if pair[0] in self.late and pair[1] in self.late)
        tracks = occupation.TrackRows(self, scope.counted)
        for order in headways.add_rows(self, pairs):
            solver.seconds_left()
            tracks.note(order)
        for call in tracks.calls:
            solver.seconds_left()
            tracks.add_rows(*call)
        for pair in pairs:
            turnarounds.add_rows(self, *pair)
            if problem.two_way:
                solver.seconds_left()
                tracks.add_opposing_rows(*pair)
                single_line.add_rows(self, *pair)

    def _add_train(self, train: int, scope: Scope) -> None:
        self.add_train(train)
        running.add_rows(self, train)
        for place in self.problem.route[train]:
            if (train, place) in scope.choosing:
                occupation.add_choice(self, train, place)
        # A solver that can learn bounds on this sum needs far fewer branches.
        minutes = [(1, late) for late in self.late[train].values()]
        before_windows = sum(self.earliest[train]) - int(self.problem.earliest[train].sum())
        self._lateness[train] = self.program.total(("lateness", train), [*minutes, (before_windows, TRUE)])

    def knock_on(self, trains: Iterable[int]) -> list[tuple[int, int]]:
        """Z1 (equation 18) of some trains, less what they would have at their earliest times."""
        return [(int(self.problem.weight[train]), self._lateness[train]) for train in trains]

    def track_cost(self) -> list[tuple[int, int]]:
        """Z2 (equation 19). A stop that chooses no track pays for its cheapest."""
        terms = []
        for train, places in self.stops.items():
            for place, stops in places.items():
                if stops == FALSE:
                    continue
                costs = self.problem.track_costs(train, place)
                if (train, place) in self.uses:
                    terms += [(costs[track], use) for track, use in self.uses[train, place].items()]
                else:
                    terms.append((min(costs.values()), stops))
        return terms
