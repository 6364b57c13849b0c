"""Where a relaxed schedule breaks the rules between trains that its model left out."""

from collections.abc import Iterator

import numpy as np

from .problem import PASS, Flags, Ints, Problem, Timing


def clashes(problem: Problem, timing: Timing) -> Iterator[tuple[int, int]]:
    """Each pair of trains that breaks one of rules 4 to 8, once for every station at which it does."""
    moved = (timing.times != problem.plan.times).any(axis=1)
    for s in range(problem.present.shape[1]):
        others = np.flatnonzero(problem.present[:, s])
        trains = others[moved[others]]  # The plan is valid, so one of the two has left it.
        if len(trains):
            one, other = trains[:, None], others[None, :]
            broken = _clash(problem, timing, one, other, s) | _clash(problem, timing, other, one, s)
            for i, j in np.argwhere(broken & (one != other)).tolist():
                yield int(trains[i]), int(others[j])


def _clash(problem: Problem, timing: Timing, leader: Ints, follower: Ints, s: int) -> Flags:
    """Whether `follower` arrives or leaves too soon after `leader`, or gets by it where it may not."""
    rules, times, plan, a, d = problem.instance.rules, timing.times, problem.plan.times, 2 * s, 2 * s + 1
    arrives, leaves = (times[follower, e] - times[leader, e] for e in (a, d))
    planned_arrives, planned_leaves = (plan[follower, e] - plan[leader, e] for e in (a, d))
    overtakes, overtaken = (arrives > 0) & (leaves < 0), (arrives < 0) & (leaves > 0)
    passes = overtakes & (timing.tracks[follower, s] == PASS)
    arrival_headway = np.maximum(rules.following_headway, rules.arrival_headway + rules.stop_supplement * passes)
    departure_headway = rules.departure_headway + rules.start_supplement * overtaken
    broken = np.zeros(arrives.shape, np.bool_)
    for gap, planned, least in (
        (arrives, planned_arrives, arrival_headway),
        (leaves, planned_leaves, departure_headway),
    ):
        least = np.where(planned > 0, np.minimum(planned, least), least)
        broken |= (gap >= 0) & (gap < least)
    if s + 1 < problem.present.shape[1]:
        both_run = problem.present[leader, s + 1] & problem.present[follower, s + 1]
        broken |= both_run & (leaves > 0) & (times[follower, a + 2] < times[leader, a + 2])
    if rules.overtaking == "priority":
        enters = ~problem.present[:, s - 1] if s else problem.present[:, s]
        jumps_queue = enters[leader] & enters[follower] & (planned_arrives > 0) & (arrives < 0)
        outranks = problem.priority[follower] > problem.priority[leader]
        broken |= ~outranks & (jumps_queue | (overtakes & (planned_leaves > 0)))
    return broken


def standing(problem: Problem, timing: Timing, s: int) -> Iterator[list[int]]:
    """For each stop at a station, in order of arrival: the trains that then hold a track, the newcomer last."""
    trains = np.flatnonzero(timing.tracks[:, s] != PASS)
    trains = trains[np.argsort(timing.times[trains, 2 * s], kind="stable")]
    clearance = problem.instance.rules.track_clearance
    held: dict[int, int] = {}
    for train, (arrival, departure) in zip(
        trains.tolist(), timing.times[trains, 2 * s : 2 * s + 2].tolist(), strict=True
    ):
        held = {other: until for other, until in held.items() if until > arrival}
        held[train] = departure + clearance
        yield list(held)


def crowds(problem: Problem, timing: Timing) -> Iterator[tuple[list[int], int]]:
    """Each (trains, station) where more trains stand than there are open tracks (rule 9)."""
    for s, tracks in enumerate(problem.open_tracks):
        for trains in standing(problem, timing, s):
            if len(trains) > len(tracks):
                yield trains, s
