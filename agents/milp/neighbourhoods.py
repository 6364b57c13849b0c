"""Better schedules from solving a few trains at a time, while the others keep close to their times.

This is slower than annealing, but it knows every rule between the two directions.
"""

import numpy as np

from .formulation import Formulation, Scope, calls_that_choose
from .headways import longest_headway
from .problem import NEVER, Flags, Ints, Pair, Problem, Timing
from .single_line import single_lines
from .solver import Solver
from .track_choice import take_free_tracks
from .windows import Windows

FREEDOM = 40  # minutes by which a free train may move
GIVE = 0  # minutes by which any other may move
WORK = 0.02  # of the solver, for one neighbourhood
FEWEST_TRAINS = 3


class Neighbourhoods:
    """Frees more trains while the solver copes with them, and fewer when it does not."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem = problem
        self._random = np.random.default_rng(seed)
        self._size = 6.0

    def solve_one(self, start: Timing, late: Ints, solver: Solver) -> Timing | None:
        """A wish that beats `start` on the trains round one of the `late` events, which are rows (train, event)."""
        problem = self._problem
        free = self._draw_free_trains(start, late)
        windows = self._windows_round(start, free)
        meets = _may_meet(problem, windows)
        trains = np.flatnonzero(meets[free].any(axis=0)).tolist()
        pairs: set[Pair] = {(one, other) for one, other in np.argwhere(np.triu(meets, 1)).tolist()}
        calls = {(train, place) for train in trains for place in problem.route[train]}
        scope = Scope(pairs=pairs, counted=calls, choosing=calls_that_choose(problem, calls))

        model = Formulation(problem, trains, windows, scope, solver)
        knock_on = int(problem.knock_on(start)[trains].sum())
        model.program.objective = [(1, model.program.total(("knock_on",), model.knock_on(trains), most=knock_on - 1))]
        solution = solver.minimise(model.program, work=WORK)
        self._size = max(FEWEST_TRAINS, self._size + (0.5 if solution.proven else -0.5))
        if solution.values is None:
            return None
        wish = start.copy()
        model.read(solution, wish)
        take_free_tracks(problem, wish, solver)
        return wish

    def _draw_free_trains(self, start: Timing, late: Ints) -> Ints:
        """Those that are at a station, in either direction, at about the time of a late event."""
        problem = self._problem
        train, event = late[self._random.integers(len(late))]
        minute = self._random.integers(problem.earliest[train, event], start.times[train, event] + 1)
        places = [event // 2]
        if problem.two_way:
            places.append(problem.opposite(event // 2))
        away = np.maximum(start.arrivals[:, places] - minute, minute - start.departures[:, places]).clip(0)
        away = np.where(problem.present[:, places], away + 5, NEVER).min(axis=1)
        away = away * self._random.uniform(1, 3, len(away))
        away[train] = 0
        return np.argsort(away)[: round(self._size)]

    def _windows_round(self, start: Timing, free: Ints) -> Windows:
        problem = self._problem
        minutes = np.full((len(problem.trains), 1), GIVE)
        minutes[free] = FREEDOM
        return Windows(
            earliest=np.maximum(start.times - minutes, problem.earliest),
            latest=np.minimum(start.times + minutes, problem.latest),
        )


def _may_meet(problem: Problem, windows: Windows) -> Flags:
    """[train, train], whether a rule might bind between the two. Each train meets itself."""
    rules = problem.instance.rules
    reach = max(longest_headway(problem), rules.track_clearance, rules.opposing_headway)
    meets = np.eye(len(problem.trains), dtype=np.bool_)
    comes = np.where(problem.present, windows.earliest[:, ::2], NEVER)
    has_gone = np.where(problem.present, windows.latest[:, 1::2] + reach, -NEVER)
    for place in range(len(problem.stations)):
        meets |= (comes[:, place, None] < has_gone[:, place]) & (comes[:, place] < has_gone[:, place, None])
        if problem.shared_tracks[place]:
            other = problem.opposite(place)
            meets |= (comes[:, place, None] < has_gone[:, other]) & (comes[:, other] < has_gone[:, place, None])
    for disruption, entry, other in single_lines(problem):
        crosses = (comes[:, entry] < disruption.end) & (has_gone[:, entry] > disruption.start)
        overlap = (comes[:, entry, None] < has_gone[:, other + 1]) & (comes[:, other] < has_gone[:, entry + 1, None])
        meets |= crosses[:, None] & overlap
    for taker, giver in problem.givers.items():
        meets[taker, giver] = True
    return meets | meets.T
