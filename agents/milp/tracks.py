"""Tracks for a schedule whose times are fixed. Each run of overlapping stops at a station is a problem of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .conflicts import Stops
from .problem import PASS, Flags, Problem, Timing
from .program import OutOfTimeError, Program, Solver

SMALL_PROGRAM = 40  # variables


class Overlap(NamedTuple):
    """Stops at one station that are linked by standing there together."""

    station: int
    together: list[list[int]]  # for each arrival, the trains that hold a track, the newcomer last
    costs: dict[int, dict[int, int]]  # [train][track], in order of arrival

    def cost(self, timing: Timing) -> int:
        return sum(costs[timing.tracks[t, self.station]] for t, costs in self.costs.items())


def overlaps(problem: Problem, timing: Timing, calls: Flags, least: int = 1) -> list[Overlap]:
    """Those of `least` stops or more that hold one of `calls`."""
    stops, found = Stops(problem, timing), []
    firsts = np.append(np.flatnonzero(stops.load == 1), len(stops.load))
    numbers = np.unique((stops.load == 1).cumsum()[calls[stops.trains, stops.stations]]) - 1
    for number in numbers[np.diff(firsts)[numbers] >= least].tolist():
        s = int(stops.stations[firsts[number]])
        together = [stops.standing(stop) for stop in range(firsts[number], firsts[number + 1])]
        found.append(Overlap(s, together, {trains[-1]: problem.track_costs(trains[-1], s) for trains in together}))
    return found


def dear_overlaps(problem: Problem, timing: Timing) -> list[Overlap]:
    """Those in which some stop does not have its cheapest track."""
    return overlaps(problem, timing, problem.costs_of(timing.tracks) > problem.costs_of(problem.favourite))


def take_free_tracks(problem: Problem, timing: Timing) -> None:
    """Give each stop in turn its cheapest free track, the planned one among equals. One is free if no crowd is left."""
    np.copyto(timing.tracks, problem.favourite, where=timing.tracks != PASS)
    for s, together, costs in overlaps(problem, timing, problem.present, least=2):
        for *others, t in together:
            held, planned = timing.tracks[others, s].tolist(), problem.plan.tracks[t, s]
            timing.tracks[t, s] = min((cost, k != planned, k) for k, cost in costs[t].items() if k not in held)[-1]


def take_cheapest_tracks(problem: Problem, timing: Timing, solver: Solver) -> None:
    """Minimise Z2 for these times."""
    dear = dear_overlaps(problem, timing)
    program = Program()
    uses = [_choose_tracks(program, overlap, timing) for overlap in dear]
    for overlap, chosen in zip(dear, uses, strict=True):
        program.objective += [(overlap.costs[t][k], use) for (t, k), use in chosen.items()]
    _solve(program, dear, uses, timing, solver)


def keep_planned_tracks(problem: Problem, timing: Timing, solver: Solver) -> None:
    """Change as few planned tracks as these times and this Z2 allow; given the choice, that of the later train."""
    planned = problem.plan.tracks
    unsettled = overlaps(problem, timing, (planned != PASS) & (planned != timing.tracks))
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
    # Many independent parts make a long search, unless the linear relaxation bounds them all at once.
    outcome = replace(solver, stock=len(program.names) > SMALL_PROGRAM).minimise(program)
    if outcome.values is not None:
        for overlap, chosen in zip(parts, uses, strict=True):
            for (t, k), use in chosen.items():
                if outcome.value(use):
                    timing.tracks[t, overlap.station] = k
    if not outcome.proven:
        raise OutOfTimeError
