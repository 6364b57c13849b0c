"""How long trains take along a line and round by other lines. This tells which line a train uses between two stops."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...timetable import PublishedCall, PublishedTrain, numbered, seconds_between

_STARTING_OR_STOPPING = 1  # minutes that each is taken to cost
# Two ways are different lines if one takes this many times as long, and this many minutes more.
_OTHER_LINE_FACTOR = 1.4
_OTHER_LINE_MINUTES = 5
_NEARLY_AS_SLOW = 0.8
# Where no other line is known, a train must be this much faster than all others to be on one.
_TOO_FAST_FACTOR = 2
_TOO_FAST_MINUTES = 10


class Leg(NamedTuple):
    """A train's way from one timed call on the line to its next."""

    start: int  # the stations' places on the line
    end: int
    minutes: float  # on the move, less what its stops cost
    away: tuple[str, ...]  # the stations off the line at which it calls between them
    arrives_at: int  # the place of the second call among the train's own


def are_different_lines(one: float, other: float) -> bool:
    """Of two ways between the same stations, by their minutes."""
    shorter, longer = sorted((one, other))
    return math.inf > longer > _OTHER_LINE_FACTOR * shorter and longer - shorter >= _OTHER_LINE_MINUTES


class RunningTimes:
    """`is_stated` says that a file gives the line, so that only a known other line can take a train off it."""

    def __init__(self, trains: list[PublishedTrain], line: list[str], *, is_stated: bool) -> None:
        self._rank = numbered(line)
        self._is_stated = is_stated
        self.legs_away: dict[str, list[Leg]] = defaultdict(list)  # by each station off the line
        # The least minutes from one station to another: along the line, and along it with a call on the way, and
        # with some part of the way on another line.
        shape = (len(line), len(line))
        self._along = np.full(shape, np.inf)
        self._calling = np.full(shape, np.inf)
        self._around = np.full(shape, np.inf)
        legs_from = defaultdict(list)
        for train in trains:
            for leg in self._legs_either_way(train):
                if leg.start > leg.end:  # The other direction takes much the same time.
                    leg = leg._replace(start=leg.end, end=leg.start)
                legs_from[leg.start].append(leg)
                for station in leg.away:
                    self.legs_away[station].append(leg)
        for start in reversed(range(len(line))):
            self._measure_from(start, legs_from[start])

    def legs(self, train: PublishedTrain) -> list[Leg]:
        """Those that go forward."""
        return [leg for leg in self._legs_either_way(train) if leg.start < leg.end]

    def _legs_either_way(self, train: PublishedTrain) -> list[Leg]:
        legs = []
        start = None
        before = None
        minutes = 0.0
        away: list[str] = []
        for place, call in enumerate(train.calls):
            end = self._rank.get(call.station)
            if end is None and call.station:
                away.append(call.station)
            if not call.is_timed:
                continue
            if before is not None:
                minutes += _minutes_on_the_move(before, call)
            before = call
            if end is None:
                continue
            if start is not None and start != end:
                if self._is_stated and abs(end - start) == 1:  # A stated line may leave out small stations.
                    away = []
                legs.append(Leg(start, end, minutes, tuple(away), place))
            start = end
            minutes = 0.0
            away = []
        return legs

    def _measure_from(self, start: int, legs: list[Leg]) -> None:
        """All later stations are measured. Short legs come first, since they are the yardstick for the long ones."""
        along = self._along[start]
        around = self._around[start]
        along[start] = 0
        distinct = {leg._replace(arrives_at=0) for leg in legs}
        for leg in sorted(distinct, key=lambda leg: (leg.end, not leg.away, leg.minutes)):
            if leg.away:
                onward = np.minimum(self._along[leg.end], self._around[leg.end])
                np.minimum(around, leg.minutes + onward, out=around)
            elif leg.minutes < along[leg.end] and not self.is_elsewhere(leg):
                later = slice(leg.end + 1, None)
                by_this_leg = leg.minutes + self._along[leg.end]
                np.minimum(along, by_this_leg, out=along)
                self._calling[start, later] = np.minimum(self._calling[start, later], by_this_leg[later])
                np.minimum(around, leg.minutes + self._around[leg.end], out=around)

    def minutes_along(self, leg: Leg) -> float:
        """The least that the line is known to take. A train that calls on the way shows it best: it was there."""
        calling = float(self._calling[leg.start, leg.end])
        if calling < math.inf:
            return calling
        return float(self._along[leg.start, leg.end])

    def is_elsewhere(self, leg: Leg) -> bool:
        if leg.away:
            return True
        along = self.minutes_along(leg)
        around = float(self._around[leg.start, leg.end])
        if are_different_lines(along, around):
            halfway = math.sqrt(along * around)
            if around < along:
                return leg.minutes < halfway
            return leg.minutes > max(halfway, _NEARLY_AS_SLOW * around)  # Any line has its slow trains.
        if self._is_stated or along == math.inf or along - leg.minutes < _TOO_FAST_MINUTES:
            return False
        stops = 2 * _STARTING_OR_STOPPING
        return along + stops > _TOO_FAST_FACTOR * (leg.minutes + stops)


def _minutes_on_the_move(before: PublishedCall, after: PublishedCall) -> float:
    minutes = seconds_between(before, after) / 60
    return max(minutes - _STARTING_OR_STOPPING * (before.stops + after.stops), minutes / 2)
