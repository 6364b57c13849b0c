"""The valid schedules found so far."""

from collections.abc import Iterable

from .problem import Ints, Problem, Timing


class Incumbents:
    """`best` has the least Z1, and then the least Z2. The others are kept, since each may be best on some trains."""

    def __init__(self, problem: Problem, timings: Iterable[Timing]) -> None:
        self._problem = problem
        self._known: list[tuple[Ints, Timing]] = [(problem.knock_on(timing), timing) for timing in timings]
        self.best = min((timing for _, timing in self._known), key=self._score)

    @property
    def knock_on(self) -> int:
        """That of `best`."""
        return int(self._problem.knock_on(self.best).sum())

    def offer(self, timing: Timing) -> None:
        self._known.append((self._problem.knock_on(timing), timing))
        if self._score(timing) < self._score(self.best):
            self.best = timing

    def best_for(self, trains: list[int]) -> tuple[int, Timing]:
        """The least knock-on that any schedule has on these trains, and that schedule."""
        knock_on, timing = min(self._known, key=lambda known: known[0][trains].sum())
        return int(knock_on[trains].sum()), timing

    def _score(self, timing: Timing) -> tuple[int, int]:
        return int(self._problem.knock_on(timing).sum()), int(self._problem.costs_of(timing.tracks).sum())
