"""Better schedules for the trains of a group that is stuck."""

import math
import time

from .annealing.annealer import Annealer
from .dispatch import Dispatcher
from .incumbents import Incumbents
from .problem import Timing
from .single_line import single_lines
from .traffic import fits_in_memory, traffic_of

# A unit of work is about a tenth of a second for a dozen trains.
MOVES = 20_000  # of the annealer
MOVES_PER_EVENT = 15  # for each late event, if that is more
LONGEST_RUN = 400  # moves for each late event: beyond this, several runs do better than one
# With a single line each move is slower, and moves seldom change the number of convoys. The ant colony often does.
MOVES_WITH_SINGLE_LINE = 1 / 4  # of the usual number
COLONY_ITERATIONS = 20


class Improver:
    """Offers what it finds to the incumbents."""

    def __init__(self, dispatcher: Dispatcher, incumbents: Incumbents, seed: int) -> None:
        self._problem = dispatcher.problem
        self._dispatcher = dispatcher
        self._incumbents = incumbents
        self._seed = seed
        self._annealer: Annealer | None = None
        self._colony = dispatcher.colony(seed)
        self._other_start: Timing | None = None  # for a run of the annealer, beside the best schedule
        self._has_looked_ahead = False

    def suggest(self, wish: Timing) -> None:
        """A schedule, valid or not, from which a later search may start."""
        self._other_start = self._dispatcher.repair(wish)
        self._incumbents.offer(self._other_start)

    def improve(self, trains: list[int], work: float, deadline: float) -> None:
        """Search round some trains, for `work` units of work or until `deadline`."""
        if not fits_in_memory(self._problem, len(self._problem.trains)):
            self._look_ahead_once(deadline)
        elif single_lines(self._problem):
            halfway = (time.perf_counter() + deadline) / 2
            self._run_colony(math.ceil(work * COLONY_ITERATIONS), halfway)
            self._anneal(trains, work, MOVES_WITH_SINGLE_LINE, deadline)
        else:
            self._anneal(trains, work, 1, deadline)

    def _look_ahead_once(self, deadline: float) -> None:
        if not self._has_looked_ahead:
            self._has_looked_ahead = True
            self._incumbents.offer(self._dispatcher.search(deadline - time.perf_counter()))

    def _run_colony(self, iterations: int, deadline: float) -> None:
        for _ in range(iterations):
            timing = next(self._colony)
            if time.perf_counter() >= deadline:
                break
        self._other_start = timing
        self._incumbents.offer(timing)

    def _anneal(self, trains: list[int], work: float, share_of_moves: float, deadline: float) -> None:
        problem = self._problem
        if self._annealer is None:
            self._annealer = Annealer(traffic_of(problem), self._seed)
        is_late = self._incumbents.best.times > problem.earliest
        # Other trains that are on time now may be drawn in. Those that are late belong to other groups.
        focus = is_late.sum(axis=1) == 0
        focus[trains] = True
        late_events = int(is_late[trains].sum())
        moves = work * max(MOVES, MOVES_PER_EVENT * late_events)
        runs = math.ceil(moves / max(MOVES, LONGEST_RUN * late_events))
        for run in range(runs):
            start = self._incumbents.best
            if run == 1 and self._other_start is not None:
                start = self._other_start
            wish = self._annealer.anneal(start, focus, math.ceil(share_of_moves * moves / runs), deadline)
            self._incumbents.offer(self._dispatcher.repair(wish))
            if time.perf_counter() >= deadline:
                return
