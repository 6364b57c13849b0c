"""Tracks for a schedule whose times are fixed. Each run of overlapping stops at a station is a problem of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .occupation import Occupation
from .problem import PASS, CallKey, Flags, Problem, Timing
from .program import Program
from .solver import OutOfTimeError, Solver

SMALL_PROGRAM = 40  # variables


class Overlap(NamedTuple):
    """Stops at one station that are linked by standing there together."""

    together: list[list[CallKey]]  # for each arrival, the calls that hold a track, the newcomer last
    costs: dict[CallKey, dict[int, int]]  # [call][track], in order of arrival

    def cost(self, timing: Timing) -> int:
        return sum(costs[timing.tracks[call]] for call, costs in self.costs.items())


def overlaps(problem: Problem, timing: Timing, calls: Flags, least: int = 1) -> list[Overlap]:
    """Those of `least` stops or more that hold one of `calls`. Two directions overlap only where they share a track."""
    pools = np.arange(len(problem.stations))
    for place, shared in enumerate(problem.shared_tracks):
        if shared:
            pools[place] = min(place, problem.opposite(place))
    occupation = Occupation(problem, timing, pools)
    is_first = occupation.load == 1
    firsts = np.append(np.flatnonzero(is_first), len(is_first))
    number_of_stop = is_first.cumsum() - 1
    numbers = np.unique(number_of_stop[calls[occupation.trains, occupation.places]])
    found = []
    for number in numbers[np.diff(firsts)[numbers] >= least].tolist():
        together = [occupation.standing(stop) for stop in range(firsts[number], firsts[number + 1])]
        found.append(Overlap(together, {newcomer: problem.track_costs(*newcomer) for *_, newcomer in together}))
    return found


def dear_overlaps(problem: Problem, timing: Timing) -> list[Overlap]:
    """Those in which some stop does not have its cheapest track."""
    return overlaps(problem, timing, problem.costs_of(timing.tracks) > problem.costs_of(problem.favourite))


def take_free_tracks(problem: Problem, timing: Timing, solver: Solver) -> list[Overlap]:
    """Give each stop a track, and return the overlaps in which that is impossible.

    If neither direction has a crowd, it is impossible only where both need the same shared tracks.
    """
    np.copyto(timing.tracks, problem.favourite, where=timing.tracks != PASS)
    impossible = []
    for overlap in overlaps(problem, timing, problem.present, least=2):
        if _take_in_turn(problem, overlap, timing):
            continue
        choice = _TrackProgram([overlap])
        found = choice.solve(timing, solver)
        if not found:
            impossible.append(overlap)
    return impossible


def _take_in_turn(problem: Problem, overlap: Overlap, timing: Timing) -> bool:
    """Each stop takes its cheapest free track. Returns whether each found one."""
    for *others, newcomer in overlap.together:
        held = {timing.tracks[other] for other in others}
        free = {track: cost for track, cost in overlap.costs[newcomer].items() if track not in held}
        if not free:
            return False
        timing.tracks[newcomer] = problem.cheapest_of(newcomer, free)
    return True


def rivals_for_shared_tracks(problem: Problem, overlap: Overlap) -> list[list[CallKey]]:
    """`overlap.together`, without the stops for which a track of their own direction is always left."""
    rivals = {call for call in overlap.costs if problem.taken[call] in problem.shared_tracks[call[1]]}
    for calls in overlap.together:
        place = calls[-1][1]
        same_way = [call for call in calls if call[1] == place]
        if len(same_way) > len(problem.open_tracks[place]) - len(problem.shared_tracks[place]):
            rivals.update(same_way)
    return [[call for call in calls if call in rivals] for calls in overlap.together]


def take_cheapest_tracks(problem: Problem, timing: Timing, solver: Solver) -> None:
    """Minimise Z2 for these times."""
    choice = _TrackProgram(dear_overlaps(problem, timing))
    choice.cost_no_more_than(timing)
    for overlap in choice.overlaps:
        choice.objective += choice.cost_of(overlap)
    choice.solve(timing, solver)


def keep_planned_tracks(problem: Problem, timing: Timing, solver: Solver) -> None:
    """Change as few planned tracks as these times and this Z2 allow; given the choice, that of the later train."""
    planned = problem.plan.tracks
    choice = _TrackProgram(overlaps(problem, timing, (planned != PASS) & (planned != timing.tracks)))
    choice.cost_no_more_than(timing)
    for overlap in choice.overlaps:
        for turn, call in enumerate(overlap.costs):
            price = len(overlap.costs) ** 2 - turn
            if planned[call] != PASS:
                choice.objective += [(price, use) for track, use in choice.uses[call].items() if track != planned[call]]
    choice.solve(timing, solver)


class _TrackProgram(Program):
    """One track for each stop of some overlaps, and one stop at a time on each track."""

    def __init__(self, overlaps: list[Overlap]) -> None:
        super().__init__()
        self.overlaps = overlaps
        self.uses: dict[CallKey, dict[int, int]] = {}
        for overlap in overlaps:
            for calls in overlap.together:
                newcomer = calls[-1]
                tracks = overlap.costs[newcomer]
                self.uses[newcomer] = {track: self.variable(("uses", *newcomer, track)) for track in tracks}
                self.equate([(1, use) for use in self.uses[newcomer].values()], 1)
                for track in tracks:
                    self.limit([(1, self.uses[call][track]) for call in calls if track in self.uses[call]], 1)

    def cost_of(self, overlap: Overlap) -> list[tuple[int, int]]:
        return [(cost, self.uses[call][k]) for call, costs in overlap.costs.items() for k, cost in costs.items()]

    def cost_no_more_than(self, timing: Timing) -> None:
        for overlap in self.overlaps:
            self.limit(self.cost_of(overlap), overlap.cost(timing))

    def solve(self, timing: Timing, solver: Solver) -> bool:
        """Write the best tracks into `timing`. Returns whether there are any."""
        if not self.overlaps:
            return True
        # Many independent parts make a long search, unless the linear relaxation bounds them all at once.
        solution = replace(solver, stock=len(self.names) > SMALL_PROGRAM).minimise(self)
        if solution.values is not None:
            for call, uses in self.uses.items():
                timing.tracks[call] = next(track for track, use in uses.items() if solution.value(use))
        if not solution.proven:
            raise OutOfTimeError
        return solution.values is not None
