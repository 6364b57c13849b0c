"""Better schedules for the trains of a group that is stuck."""

import math
import time
from contextlib import suppress

import numpy as np

from .annealing.annealer import Annealer
from .dispatch import Dispatcher
from .incumbents import Incumbents
from .neighbourhoods import Neighbourhoods
from .problem import Flags, Ints, Timing
from .solver import OutOfTimeError, Solver
from .traffic import fits_in_memory, traffic_of

# A unit of work is about a tenth of a second for a dozen trains.
MOVES = 20_000  # of the annealer
MOVES_PER_EVENT = 15  # for each late event, if that is more
NEIGHBOURHOODS = 3

LONGEST_RUN = 400  # moves for each late event: beyond this, several runs do better than one


class Improver:
    """Offers what it finds to the incumbents."""

    def __init__(self, dispatcher: Dispatcher, incumbents: Incumbents, seed: int) -> None:
        self._problem = dispatcher.problem
        self._dispatcher = dispatcher
        self._incumbents = incumbents
        self._seed = seed
        self._annealer: Annealer | None = None
        self._neighbourhoods = Neighbourhoods(self._problem, seed)
        self._suggestion: Timing | None = None
        self._has_looked_ahead = False

    def suggest(self, wish: Timing) -> None:
        """A schedule, valid or not, from which a later search may start."""
        self._suggestion = self._dispatcher.repair(wish)
        self._incumbents.offer(self._suggestion)

    def improve(self, trains: list[int], work: float, solver: Solver) -> None:
        """Search round some trains, for `work` units of work or until the solver's deadline."""
        problem = self._problem
        # Other trains that are on time now may be drawn in. Those that are late belong to other groups.
        focus = problem.knock_on(self._incumbents.best) == 0
        focus[trains] = True
        with suppress(OutOfTimeError):
            can_anneal = fits_in_memory(problem, len(problem.trains))
            if can_anneal and not problem.directions_meet:
                self._anneal(focus, work, solver)
                return
            if not self._has_looked_ahead:
                self._has_looked_ahead = True
                self._incumbents.offer(self._dispatcher.search(solver.seconds_left() / 2))
            if can_anneal:
                self._anneal(focus, work / 2, solver.with_share(0.3))
            self._solve_neighbourhoods(focus, work, solver)

    def _late_events(self, focus: Flags) -> Ints:
        """A row (train, event) for each event of the best schedule that has knock-on."""
        return np.argwhere(focus[:, None] & (self._incumbents.best.times > self._problem.earliest))

    def _anneal(self, focus: Flags, work: float, solver: Solver) -> None:
        if self._annealer is None:
            self._annealer = Annealer(traffic_of(self._problem), self._seed)
        late_events = max(1, len(self._late_events(focus)))
        moves = math.ceil(work * max(MOVES, MOVES_PER_EVENT * late_events))
        runs = math.ceil(moves / max(MOVES, LONGEST_RUN * late_events))
        for run in range(runs):
            start = self._incumbents.best
            if run == 1 and self._suggestion is not None:
                start = self._suggestion
            wish = self._annealer.anneal(start, focus, moves // runs, solver.deadline)
            self._incumbents.offer(self._dispatcher.repair(wish))
            if time.perf_counter() >= solver.deadline:
                return

    def _solve_neighbourhoods(self, focus: Flags, work: float, solver: Solver) -> None:
        for _ in range(math.ceil(work * NEIGHBOURHOODS)):
            late = self._late_events(focus)
            if len(late) == 0:
                return
            wish = self._neighbourhoods.solve_one(self._incumbents.best, late, solver)
            if wish is not None:
                self._incumbents.offer(self._dispatcher.follow(wish))
