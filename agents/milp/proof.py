"""The whole search: the least Z1, then the least Z2, then the planned tracks. docs/milp.md gives the argument."""

from collections.abc import Iterable
from contextlib import suppress

from .dispatch import Dispatcher
from .incumbents import Incumbents
from .least_z1 import USUAL_WORK, LeastZ1, Work
from .least_z2 import LeastZ2
from .problem import Timing
from .solver import OutOfTimeError, Solver
from .track_choice import keep_planned_tracks


class Proof:
    """The search for the best schedule. `best` and `lower_bound` are valid whenever it stops.

    `hints` are earlier plans. They may no longer be valid, but their order of trains may still be a good one.
    """

    def __init__(
        self, dispatcher: Dispatcher, solver: Solver, hints: Iterable[Timing] = (), work: Work = USUAL_WORK
    ) -> None:
        self._problem = dispatcher.problem
        self._dispatcher = dispatcher
        self._solver = solver
        self._incumbents = Incumbents(self._problem, [*dispatcher.rules(), *map(dispatcher.follow, hints)])
        self.least_z1 = LeastZ1(dispatcher, self._incumbents, solver, work)
        self.optimal = False

    @property
    def best(self) -> Timing:
        return self._incumbents.best

    @property
    def lower_bound(self) -> int:
        """On Z1."""
        return self._problem.unavoidable_z1 + self.least_z1.bound

    def run(self) -> None:
        with suppress(OutOfTimeError):
            self.least_z1.prove()
            LeastZ2(self._dispatcher, self._incumbents, self.least_z1.grouping, self._solver).prove()
            self.optimal = True
            keep_planned_tracks(self._problem, self.best, self._solver)
