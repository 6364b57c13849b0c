"""The least Z1, proven on relaxations that grow only where their solutions conflict.

Trains that no constraint links yet are solved apart, in groups. The groups' bounds add up to a lower bound, and once
their solutions fit together they are optimal for the whole line.

Most groups are solved at the first try. One that is not is *stuck*. It then gets turns of growing length, each with a
search for a better schedule, the bound for queues, and another try.
"""

from typing import NamedTuple

import numpy as np

from ..bounds import QueueBound
from .dispatch import Dispatcher
from .formulation import Formulation
from .groups import QUEUE_SHARE, Grouping, Queue, TrainGroup
from .improvement import Improver
from .incumbents import Incumbents
from .problem import PASS, Timing
from .solver import Solver
from .traffic import fits_in_memory, traffic_of
from .windows import count_meetings


class Work(NamedTuple):
    """What a group gets in a turn, for each unit of its `effort`. These are counts, so that a run can be repeated."""

    solving: float = 0.05  # as in `Solver.minimise`
    meetings: int = 3000  # the size of the largest program that is built, as in `count_meetings`
    search: float = 1  # as in `Improver.improve`
    rounds: int = 20  # of the bound for queues


USUAL_WORK = Work()

HARD_GROUP = 8  # trains: from here on, a good schedule to beat saves more time than it takes to find
REACH = 15  # minutes, as in `_is_within_reach`
LONG_SHOT = 16  # Out of reach, the solver's effort is divided by this.

# Under a time limit, no step of a turn may take more than its share of the time left.
SEARCH_SHARE = 0.4
SOLVER_SHARE = 0.7


class LeastZ1:
    def __init__(self, dispatcher: Dispatcher, incumbents: Incumbents, solver: Solver, work: Work) -> None:
        problem = dispatcher.problem
        self._problem = problem
        self._dispatcher = dispatcher
        self._incumbents = incumbents
        self._solver = solver
        self._work = work
        self._improver = Improver(dispatcher, incumbents, solver.seed)
        self._has_searched = False
        self.grouping = Grouping(problem)
        # Each group's solution, side by side. It may break rules between trains, but never those of one train.
        self._relaxed = Timing(problem.earliest.copy(), np.where(problem.must_stop, 0, PASS))
        # A train whose departure is delayed where it should pass has a choice to make, even by itself.
        undecided = ~problem.must_stop & (problem.earliest[:, 1::2] > problem.earliest[:, ::2])
        for train in np.flatnonzero(undecided.any(axis=1)):
            group = self.grouping.group_of[train]
            group.solved = False
            self._adopt_incumbent(group)

    @property
    def bound(self) -> int:
        """On the knock-on of every valid schedule."""
        return sum(group.bound for group in self.grouping.groups)

    def prove(self) -> None:
        """Raises `OutOfTimeError` if the deadline comes first."""
        while self.bound < self._incumbents.knock_on:
            self._solver.check_deadline()
            waiting = [group for group in self.grouping.groups if not group.solved]
            untried = [group for group in waiting if not group.is_stuck]
            stuck = [group for group in waiting if group.is_stuck]
            most_urgent = max(stuck, key=self._urgency, default=None)
            if most_urgent is not None and self._urgency(most_urgent) >= sum(map(self._urgency, untried)):
                self._give_turn(most_urgent)
            else:
                self._try_each(untried)
            self._fit_together()

    def _gap(self, group: TrainGroup) -> int:
        to_beat, _ = self._incumbents.best_for(group.trains)
        return to_beat - group.bound

    def _urgency(self, group: TrainGroup) -> float:
        """The most that a turn can gain, for each unit of work."""
        return self._gap(group) / group.effort

    def _try_each(self, groups: list[TrainGroup]) -> None:
        """Up to the first that gets stuck, since that may swallow the others."""
        for group in sorted(groups, key=self._gap, reverse=True):
            if len(group) >= HARD_GROUP:
                self._search_everywhere()
            self._try_to_solve(group)
            if group.is_stuck:
                self._search_everywhere()
                self._surround(group)
                return

    def _fit_together(self) -> None:
        """Make a schedule of the groups' solutions, and link the trains between which they break a rule."""
        valid = self.grouping.make_valid(self._relaxed, self._solver)
        if valid is None:
            valid = self._dispatcher.repair(self._relaxed)
        self._incumbents.offer(valid)

    def _search_everywhere(self) -> None:
        """Once: the simple rules' schedules would give wide windows, and groups that are too large."""
        if not self._has_searched:
            self._has_searched = True
            self._improver.improve(
                list(self._problem.trains), self._work.search, self._solver.deadline_for(SEARCH_SHARE)
            )

    def _search(self, group: TrainGroup) -> None:
        self._improver.improve(group.trains, group.effort * self._work.search, self._solver.deadline_for(SEARCH_SHARE))

    def _surround(self, group: TrainGroup) -> TrainGroup:
        """Grow a group until it holds every train that its best schedule would disturb: a proof will need them."""
        train = group.trains[0]
        size = 0
        while len(group) > size:
            self._solver.check_deadline()
            size = len(group)
            self._adopt_incumbent(group)
            self.grouping.add_broken_rules(self._relaxed)
            group = self.grouping.group_of[train]
        return group

    def _give_turn(self, group: TrainGroup) -> None:
        self._search(group)
        group = self._surround(group)
        self._raise_queue_bound(group)
        group = self.grouping.group_of[group.trains[0]]  # It may have grown.
        group.effort *= 2
        self._try_to_solve(group)

    def _raise_queue_bound(self, group: TrainGroup) -> None:
        trains = group.trains
        if not fits_in_memory(self._problem, len(trains)):
            return
        if group.queue is None or group.queue.trains != trains:
            group.queue = Queue(trains, QueueBound(traffic_of(self._problem, trains)), rest=0)
        queue_bound = group.queue.bound
        to_beat, _ = self._incumbents.best_for(trains)
        deadline = self._solver.deadline_for(QUEUE_SHARE)
        queue_bound.improve(to_beat, deadline, rounds=self._work.rounds * group.effort)
        group.raise_bound(queue_bound.lower_bound)

        wish = self._incumbents.best.copy()
        group.queue.write_wish(wish)
        self._improver.suggest(wish)
        if self._problem.knock_on(wish)[trains].sum() == group.bound:
            # The wish may be the group's optimum. If so, the trains that are in its way must join the group.
            self._relaxed.adopt(wish, trains)
            self.grouping.add_broken_rules(self._relaxed)

    def _adopt_incumbent(self, group: TrainGroup) -> int:
        """Take the best known schedule for the group's solution. Returns its knock-on."""
        knock_on, incumbent = self._incumbents.best_for(group.trains)
        self._relaxed.adopt(incumbent, group.trains)
        return knock_on

    def _try_to_solve(self, group: TrainGroup) -> None:
        """Look for a solution that beats every incumbent on the group's trains. If there is none, that is the proof."""
        to_beat = self._adopt_incumbent(group)
        group.solved = group.bound == to_beat
        if not group.solved:
            self._beat(group, to_beat)
        group.is_stuck = not group.solved

    def _is_within_reach(self, group: TrainGroup) -> bool:
        """Whether the solver has a fair chance. Its work grows steeply with the gap that it must close."""
        trains = group.trains
        events = 2 * self._problem.present[trains].sum(axis=1)
        one_minute = (self._problem.weight[trains] * events).mean()  # for an average train, at every event
        return len(group) < HARD_GROUP or self._gap(group) <= REACH * one_minute

    def _beat(self, group: TrainGroup, to_beat: int) -> None:
        effort = group.effort
        if not self._is_within_reach(group):
            effort //= LONG_SHOT
        if effort == 0:
            return
        windows = group.windows(self._problem, to_beat - 1)
        if count_meetings(self._problem, group.trains, windows) > self._work.meetings * effort:
            return
        if group.is_stuck:  # Adding its constraints a few at a time would mean many long solves.
            self.grouping.link_all(group)
        model = Formulation(self._problem, group.trains, windows, self.grouping.scope, self._solver)
        parts = [(1, part.knock_on(model)) for part in group.parts]
        model.program.objective = [(1, model.program.total(("knock_on",), parts, most=to_beat - 1))]
        solution = self._solver.minimise(model.program, share=SOLVER_SHARE, work=self._work.solving * effort)
        if solution.values is not None:
            model.read(solution, self._relaxed)
        group.raise_bound(int(min(solution.bound, to_beat)))
        group.solved = solution.proven
