"""The linear formulation of all fourteen rules, over any subset of the trains and of their pairs.

With every train, pair and call in its `Scope` it is the whole problem; with fewer it is a relaxation. Each rule has its
own module: `running`, `headways`, `occupation`, `turnarounds` and `single_line`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from . import headways, occupation, running, single_line, turnarounds
from .problem import CallKey, Pair, Problem
from .program import FALSE, TRUE
from .solver import Solver
from .variables import Variables
from .windows import Windows


@dataclass
class Scope:
    """The constraints between trains that a model holds."""

    pairs: set[Pair] = field(default_factory=set)  # obey every rule for two trains; the lower number is first
    counted: set[CallKey] = field(default_factory=set)  # must find a free track
    choosing: set[CallKey] = field(default_factory=set)  # choose a track


def whole_scope(problem: Problem, *, for_z2: bool) -> Scope:
    calls = {(train, place) for train, place in np.argwhere(problem.may_stop).tolist()}
    # Where the other direction shares some tracks, counting them is not enough even for Z1.
    choosing = {(train, place) for train, place in calls if for_z2 or problem.shared_tracks[place]}
    return Scope(pairs=set(combinations(problem.trains, 2)), counted=calls, choosing=choosing)


class Formulation(Variables):
    """The program for `trains`, without an objective."""

    def __init__(self, problem: Problem, trains: list[int], windows: Windows, scope: Scope, solver: Solver) -> None:
        """Raises `OutOfTimeError` if the solver's deadline passes during the building."""
        super().__init__(problem, *windows, for_relaxation=solver.uses_relaxation)
        self._lateness: dict[int, int] = {}
        self.program.impossible = bool((windows.latest[trains] < windows.earliest[trains]).any())
        for train in trains:
            solver.check_deadline()
            self._add_train(train, scope)

        pairs = sorted(pair for pair in scope.pairs if pair[0] in self.late and pair[1] in self.late)
        tracks = occupation.TrackRows(self, scope.counted)
        for order in headways.add_rows(self, pairs):
            solver.check_deadline()
            tracks.note(order)
        for call in tracks.calls:
            solver.check_deadline()
            tracks.add_rows(*call)
        for pair in pairs:
            turnarounds.add_rows(self, *pair)
            if problem.two_way:
                solver.check_deadline()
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
