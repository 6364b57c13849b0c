"""Where a relaxed schedule breaks the rules between trains that its model left out."""

from collections.abc import Iterator

import numpy as np

from .problem import NEVER, PASS, Flags, Ints, Problem, Timing

BATCH = 200_000  # pairs times stations, compared at once


def clashes(problem: Problem, timing: Timing) -> Iterator[tuple[int, int]]:
    """Each pair of trains that breaks one of rules 4 to 8, in one order or both."""
    rules, plan = problem.instance.rules, problem.plan.times
    longest_headway = max(rules.following_headway, rules.arrival_headway + rules.stop_supplement)
    longest_headway = max(longest_headway, rules.departure_headway + rules.start_supplement)
    starts = np.where(problem.present, plan[:, ::2], NEVER).min(axis=1)
    ends = timing.times.max(axis=1) + longest_headway
    moved = (timing.times != plan).any(axis=1)  # The plan is valid, so one of the two has left it.
    near = (moved[:, None] | moved) & (starts[:, None] < ends) & (starts < ends[:, None])
    np.fill_diagonal(near, False)
    pairs, size = np.argwhere(near), BATCH // problem.present.shape[1]
    for first in range(0, len(pairs), size):
        batch = pairs[first : first + size]
        yield from map(tuple, batch[_clash(problem, timing, *batch.T)].tolist())


def _clash(problem: Problem, timing: Timing, leader: Ints, follower: Ints) -> Flags:
    """Whether `follower` anywhere arrives or leaves too soon after `leader`, or gets by it where it may not."""
    rules, both = problem.instance.rules, problem.present[leader] & problem.present[follower]
    gaps, planned = (times[follower] - times[leader] for times in (timing.times, problem.plan.times))
    arrives, leaves = gaps[:, ::2], gaps[:, 1::2]
    overtakes, overtaken = (arrives > 0) & (leaves < 0), (arrives < 0) & (leaves > 0)
    passes = overtakes & (timing.tracks[follower] == PASS)
    headways = np.empty_like(gaps)
    headways[:, ::2] = np.maximum(rules.following_headway, rules.arrival_headway + rules.stop_supplement * passes)
    headways[:, 1::2] = rules.departure_headway + rules.start_supplement * overtaken
    close = (gaps >= 0) & (gaps < np.where(planned > 0, np.minimum(planned, headways), headways))
    broken = close[:, ::2] | close[:, 1::2]
    broken[:, :-1] |= both[:, 1:] & (leaves[:, :-1] > 0) & (arrives[:, 1:] < 0)
    if rules.overtaking == "priority":
        enters = problem.present & (problem.present.cumsum(axis=1) == 1)
        jumps_queue = enters[leader] & enters[follower] & (planned[:, ::2] > 0) & (arrives < 0)
        outranks = problem.priority[follower] > problem.priority[leader]
        broken |= ~outranks[:, None] & (jumps_queue | (overtakes & (planned[:, 1::2] > 0)))
    return np.asarray((broken & both).any(axis=1))


class Stops:
    """A schedule's stops, station by station in order of arrival.

    `load` is the number of trains that hold a track there once the stop has begun.
    """

    def __init__(self, problem: Problem, timing: Timing) -> None:
        trains, stations = np.nonzero(timing.tracks != PASS)
        begins, ends = (timing.times[trains, 2 * stations + event] + NEVER * stations for event in (0, 1))
        order = np.argsort(begins, kind="stable")
        self.trains, self.stations, self._begins = trains[order], stations[order], begins[order]
        self._ends = ends[order] + problem.instance.rules.track_clearance
        self.load = np.arange(1, len(order) + 1) - np.searchsorted(np.sort(self._ends), self._begins, side="right")

    def standing(self, stop: int) -> list[int]:
        """The trains that hold a track once a stop has begun, its own last."""
        trains, other = [int(self.trains[stop])], stop
        while len(trains) < self.load[stop]:
            other -= 1
            if self._ends[other] > self._begins[stop]:
                trains.append(int(self.trains[other]))
        return trains[::-1]


def crowds(problem: Problem, timing: Timing) -> Iterator[tuple[list[int], int]]:
    """Each (trains, station) where more trains stand than there are open tracks (rule 9)."""
    stops, room = Stops(problem, timing), np.array([len(tracks) for tracks in problem.open_tracks])
    for stop in np.flatnonzero(stops.load > room[stops.stations]).tolist():
        yield stops.standing(stop), int(stops.stations[stop])
