"""Tracks for a schedule whose times are fixed. Each run of overlapping stops at a station is a problem of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .conflicts import standing
from .problem import PASS, Ints, Problem, Timing
from .program import OutOfTimeError, Program, Solver


class Overlap(NamedTuple):
    """Stops at one station that are linked by standing there together."""

    station: int
    together: list[list[int]]  # for each arrival, the trains that hold a track, the newcomer last
    costs: dict[int, dict[int, int]]  # [train][track], in order of arrival

    def cost(self, timing: Timing) -> int:
        return sum(costs[timing.tracks[t, self.station]] for t, costs in self.costs.items())

    def is_dear(self, timing: Timing) -> bool:
        """Whether some stop does not have its cheapest track."""
        return self.cost(timing) > sum(min(costs.values()) for costs in self.costs.values())


def overlaps(problem: Problem, timing: Timing) -> Iterator[Overlap]:
    for s in range(len(problem.open_tracks)):
        overlap = Overlap(s, [], {})
        for trains in standing(problem, timing, s):
            if len(trains) == 1 and overlap.together:
                yield overlap
                overlap = Overlap(s, [], {})
            overlap.together.append(trains)
            overlap.costs[trains[-1]] = problem.track_costs(trains[-1], s)
        if overlap.together:
            yield overlap


def track_costs(problem: Problem, timing: Timing) -> Ints:
    """Each train's part of Z2."""
    costs = np.zeros(len(problem.route), np.int64)
    for t, s in np.argwhere(timing.tracks != PASS).tolist():
        costs[t] += problem.track_costs(t, s)[timing.tracks[t, s]]
    return costs


def take_free_tracks(problem: Problem, timing: Timing) -> None:
    """Give each stop in turn its cheapest free track, the planned one among equals. One is free if no crowd is left."""
    for s, together, costs in overlaps(problem, timing):
        for *others, t in together:
            held, planned = timing.tracks[others, s].tolist(), problem.plan.tracks[t, s]
            timing.tracks[t, s] = min((cost, k != planned, k) for k, cost in costs[t].items() if k not in held)[-1]


def take_cheapest_tracks(problem: Problem, timing: Timing, solver: Solver) -> list[Overlap]:
    """Minimise Z2 for these times, and return the overlaps in which some stop still lacks its cheapest track."""
    dear = [overlap for overlap in overlaps(problem, timing) if overlap.is_dear(timing)]
    program = Program()
    uses = [_choose_tracks(program, overlap, timing) for overlap in dear]
    for overlap, chosen in zip(dear, uses, strict=True):
        program.objective += [(overlap.costs[t][k], use) for (t, k), use in chosen.items()]
    _solve(program, dear, uses, timing, solver)
    return [overlap for overlap in dear if overlap.is_dear(timing)]


def keep_planned_tracks(problem: Problem, timing: Timing, solver: Solver) -> None:
    """Change as few planned tracks as these times and this Z2 allow; given the choice, that of the later train."""
    planned = problem.plan.tracks
    changed = (planned != PASS) & (planned != timing.tracks)
    unsettled = [o for o in overlaps(problem, timing) if changed[list(o.costs), o.station].any()]
    program = Program()
    uses = [_choose_tracks(program, overlap, timing) for overlap in unsettled]
    for (s, _, costs), chosen in zip(unsettled, uses, strict=True):
        price = {t: len(costs) ** 2 - place for place, t in enumerate(costs)}
        program.objective += [(price[t], use) for (t, k), use in chosen.items() if planned[t, s] not in (k, PASS)]
    _solve(program, unsettled, uses, timing, solver)


def _choose_tracks(program: Program, overlap: Overlap, timing: Timing) -> dict[tuple[int, int], int]:
    """A variable for each train and track, which together cost no more than the present tracks."""
    uses = {(t, k): program.variable(("uses", t, k)) for t, costs in overlap.costs.items() for k in costs}
    for t, costs in overlap.costs.items():
        program.require([(1, uses[t, k]) for k in costs], 1)
        program.limit([(1, uses[t, k]) for k in costs], 1)
    for trains in overlap.together:
        for k in overlap.costs[trains[-1]]:
            program.limit([(1, uses[t, k]) for t in trains if (t, k) in uses], 1)
    program.limit([(overlap.costs[t][k], use) for (t, k), use in uses.items()], overlap.cost(timing))
    return uses


def _solve(
    program: Program, parts: list[Overlap], uses: list[dict[tuple[int, int], int]], timing: Timing, solver: Solver
) -> None:
    if not parts:
        return
    outcome = solver.minimise(program)
    if outcome.values is not None:
        for overlap, chosen in zip(parts, uses, strict=True):
            for (t, k), use in chosen.items():
                if outcome.value(use):
                    timing.tracks[t, overlap.station] = k
    if not outcome.proven:
        raise OutOfTimeError
