"""Z1 and then Z2, proven on relaxations that grow only where their solutions conflict.

Trains that no constraint links yet are solved apart, in groups. The groups' optima add up to a lower bound, and once
their solutions fit together they are optimal for the whole line. docs/milp.md gives the argument in full.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from .dispatch import Dispatcher
from .formulation import Formulation, Windows
from .groups import Grouping, TrainGroup
from .problem import PASS, Timing
from .program import OutOfTimeError, Solver
from .running import latest_within, least_minutes_from_start
from .track_choice import dear_overlaps, keep_planned_tracks, take_cheapest_tracks

HARD_GROUP = 8  # trains: from here on a better schedule to beat saves more time than `lookahead` takes to find it
SEARCH_SHARE = 0.4  # of the time left, at most


class Proof:
    """The search for the best schedule. `best` and `lower_bound` are valid whenever it stops.

    `hints` are schedules, valid or not, whose order of trains may be a good one.
    """

    def __init__(self, dispatcher: Dispatcher, solver: Solver, hints: Iterable[Timing] = ()) -> None:
        problem, incumbents = dispatcher.problem, [*dispatcher.rules(), *map(dispatcher.repair, hints)]
        self.problem, self.solver, self.dispatcher = problem, solver, dispatcher
        self.grouping = Grouping(problem)
        self.reach = least_minutes_from_start(problem)
        self.windows = Windows(problem.earliest, problem.latest.copy())
        self.incumbents = [(problem.knock_on(timing), timing) for timing in incumbents]
        self.best = min((timing for _, timing in self.incumbents), key=self._score)
        self.lower_bound = problem.unavoidable_z1
        self.optimal = self.searched = False

    def run(self) -> None:
        with suppress(OutOfTimeError):
            self._minimise_z1()
            self._minimise_z2()
            self.optimal = True
            keep_planned_tracks(self.problem, self.best, self.solver)

    @property
    def groups(self) -> list[TrainGroup]:
        return self.grouping.groups

    def _score(self, timing: Timing) -> tuple[int, int]:
        return int(self.problem.knock_on(timing).sum()), int(self.problem.costs_of(timing.tracks).sum())

    def _offer(self, timing: Timing) -> None:
        knock_on = self.problem.knock_on(timing)
        self.incumbents.append((knock_on, timing))
        gain = self.problem.knock_on(self.best).sum() - knock_on.sum()
        if gain > 0 or (gain == 0 and self._score(timing) < self._score(self.best)):
            self.best = timing

    def _minimise_z1(self) -> None:
        problem = self.problem
        relaxed = Timing(problem.earliest.copy(), np.where(problem.must_stop, 0, PASS))
        # A train whose departure is delayed where it should pass has a choice to make, even by itself.
        undecided = ~problem.must_stop & (problem.earliest[:, 1::2] > problem.earliest[:, ::2])
        for train in np.flatnonzero(undecided.any(axis=1)):
            self.grouping.group_of[train].solved = False
        while self.lower_bound < problem.unavoidable_z1 + problem.knock_on(self.best).sum():
            self.solver.seconds_left()
            waiting = sorted((group for group in self.groups if not group.solved), key=lambda g: len(g.others))
            if not self.searched and waiting and len(waiting[-1].others) >= HARD_GROUP:
                self.searched = True
                self._offer(self.dispatcher.search(SEARCH_SHARE * self.solver.seconds_left()))
            for place, group in enumerate(waiting):
                self._solve_z1(group, relaxed, share=1 / (len(waiting) - place))
                self.lower_bound = problem.unavoidable_z1 + sum(group.bound for group in self.groups)
            valid = self.grouping.make_valid(relaxed, self.solver)
            self._offer(self.dispatcher.repair(relaxed) if valid is None else valid)

    def _solve_z1(self, group: TrainGroup, relaxed: Timing, share: float) -> None:
        """Look for a solution that beats every incumbent on the group's trains. If there is none, that is the proof."""
        trains = group.trains
        knock_on, incumbent = min(self.incumbents, key=lambda known: known[0][trains].sum())
        to_beat = int(knock_on[trains].sum())
        relaxed.adopt(incumbent, trains)
        group.solved = group.bound == to_beat
        if group.solved:
            return
        self._set_windows(group, to_beat - 1)
        model = Formulation(self.problem, trains, self.windows, self.grouping.scope, self.solver)
        parts = [(1, part.knock_on(model)) for part in group.parts]
        model.program.objective = [(1, model.program.total(("knock_on",), parts, most=to_beat - 1))]
        outcome = self.solver.minimise(model.program, share)
        if outcome.values is not None:
            model.read(outcome, relaxed)
        group.bound = max(group.bound, int(min(outcome.bound, to_beat)))
        group.solved = outcome.proven
        group.settle()

    def _set_windows(self, group: TrainGroup, knock_on: int) -> None:
        """A train has at most what is left of the group's knock-on once the others have had their least."""
        for train, others in group.others.items():
            self.windows.latest[train] = latest_within(self.problem, self.reach, train, knock_on - others)

    def _minimise_z2(self) -> None:
        """In any schedule with the least Z1, each group has exactly its bound: search all of those."""
        problem = self.problem
        least = problem.costs_of(np.where(problem.must_stop, problem.favourite, PASS))
        for group in self.groups:
            self._set_windows(group, group.bound)
            group.settle()
            group.bound, group.solved = int(least[group.trains].sum()), False
        relaxed = self.best.copy()
        while True:
            self.solver.seconds_left()
            valid = self.grouping.make_valid(relaxed, self.solver)
            if valid is not None:
                self._price_tracks(valid)
            costs = problem.costs_of(self.best.tracks)
            for group in self.groups:
                if not group.solved:
                    self._solve_z2(group, relaxed, to_beat=int(costs[group.trains].sum()))
            if sum(group.bound for group in self.groups) == costs.sum():
                return

    def _price_tracks(self, timing: Timing) -> None:
        """Find the best tracks for valid times, and model the tracks wherever stops compete for the cheap ones."""
        try:
            take_cheapest_tracks(self.problem, timing, self.solver)
        finally:
            self._offer(timing)
        for overlap in dear_overlaps(self.problem, timing):
            self.grouping.let_choose_tracks(overlap.together)

    def _solve_z2(self, group: TrainGroup, relaxed: Timing, to_beat: int) -> None:
        trains = group.trains
        relaxed.adopt(self.best, trains)
        if group.bound < to_beat:
            model = Formulation(self.problem, trains, self.windows, self.grouping.scope, self.solver)
            model.program.objective = model.track_cost()
            model.program.limit(model.program.objective, to_beat - 1)
            for part in group.parts:
                model.program.limit([(1, part.knock_on(model))], part.bound)
            outcome = self.solver.minimise(model.program)
            if not outcome.proven:
                raise OutOfTimeError
            if outcome.values is not None:
                model.read(outcome, relaxed)
            group.bound = int(min(outcome.bound, to_beat))
        group.solved = True
