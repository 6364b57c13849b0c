"""The least Z2 among the schedules with the least Z1.

The groups' bounds add up to the least Z1, so in each of those schedules every group has exactly its bound. The search
covers all of them, and models the choice of tracks only where stops compete for the cheap ones.
"""

import numpy as np

from .dispatch import Dispatcher
from .formulation import Formulation
from .groups import QUEUE_SHARE, Grouping, TrainGroup
from .incumbents import Incumbents
from .problem import PASS, Timing
from .solver import OutOfTimeError, Solver
from .track_choice import dear_overlaps, take_cheapest_tracks
from .windows import Windows


class LeastZ2:
    """`grouping` is that of a finished proof of Z1."""

    def __init__(self, dispatcher: Dispatcher, incumbents: Incumbents, grouping: Grouping, solver: Solver) -> None:
        problem = dispatcher.problem
        self._problem = problem
        self._dispatcher = dispatcher
        self._incumbents = incumbents
        self._grouping = grouping
        self._solver = solver
        self._relaxed = incumbents.best.copy()
        self._earliest = problem.earliest.copy()
        self._latest = problem.earliest.copy()
        self._least_costs = problem.costs_of(np.where(problem.must_stop, problem.favourite, PASS)).sum(axis=1)
        for group in grouping.groups:
            trains = group.trains
            if group.bound > 0:
                windows = group.windows(problem, group.bound)
                self._earliest[trains] = windows.earliest[trains]
                self._latest[trains] = windows.latest[trains]
            group.z2_bound = int(self._least_costs[trains].sum())
            group.solved = False

    def prove(self) -> None:
        """Raises `OutOfTimeError` if the deadline comes first."""
        self._count_stops_in_queues()
        while True:
            self._solver.check_deadline()
            valid = self._grouping.make_valid(self._relaxed, self._solver)
            if valid is not None:
                self._price_tracks(valid)
            costs = self._problem.costs_of(self._incumbents.best.tracks).sum(axis=1)
            groups = self._grouping.groups
            for group in groups:
                if not group.solved:
                    self._solve(group, to_beat=int(costs[group.trains].sum()))
            if sum(group.z2_bound for group in groups) == costs.sum():
                return

    def _count_stops_in_queues(self) -> None:
        """Where the bound for queues has proven Z1, the solver would fail on Z2. That bound can count the stops too."""
        wish = self._incumbents.best.copy()
        costs = self._problem.costs_of(wish.tracks).sum(axis=1)
        has_a_new_wish = False
        for group in self._grouping.groups:
            queue = group.queue
            if queue is None or group.z2_bound == costs[group.trains].sum():
                continue
            knock_on = group.bound - queue.rest
            if queue.bound.lower_bound < knock_on:
                continue
            least_cost = queue.bound.least_stop_cost(knock_on, self._solver.deadline_for(QUEUE_SHARE))
            added_cost = least_cost - int(self._least_costs[queue.trains].sum())
            group.z2_bound += max(added_cost, 0)
            if 0 < least_cost < costs[queue.trains].sum():
                queue.write_wish(wish)
                has_a_new_wish = True

        if has_a_new_wish:
            self._incumbents.offer(self._dispatcher.repair(wish))
            self._relaxed = self._incumbents.best.copy()

    def _price_tracks(self, timing: Timing) -> None:
        """Find the best tracks for valid times, and model the tracks wherever stops compete for the cheap ones."""
        try:
            take_cheapest_tracks(self._problem, timing, self._solver)
        finally:
            self._incumbents.offer(timing)
        for overlap in dear_overlaps(self._problem, timing):
            self._grouping.let_choose_tracks(overlap.together)

    def _solve(self, group: TrainGroup, to_beat: int) -> None:
        self._relaxed.adopt(self._incumbents.best, group.trains)
        if group.z2_bound < to_beat:
            self._beat(group, to_beat)
        group.solved = True

    def _beat(self, group: TrainGroup, to_beat: int) -> None:
        windows = Windows(self._earliest, self._latest)
        model = Formulation(self._problem, group.trains, windows, self._grouping.scope, self._solver)
        model.program.objective = model.track_cost()
        model.program.limit(model.program.objective, to_beat - 1)
        for part in group.parts:
            model.program.limit([(1, part.knock_on(model))], part.bound)
        solution = self._solver.minimise(model.program)
        if not solution.proven:
            raise OutOfTimeError
        if solution.values is not None:
            model.read(solution, self._relaxed)
        group.z2_bound = max(group.z2_bound, int(min(solution.bound, to_beat)))
