"""Trains that run through an end of the stretch without calling there."""

from collections import defaultdict
from itertools import pairwise
from statistics import median

from ...timetable import PublishedCall, PublishedTrain, Timetable, numbered, seconds_between

ESTIMATED = "an estimated pass"
# A run's time, against that of the trains which call at the end on their way.
_FASTEST_PACE = 0.5
_SLOWEST_PACE = 1.25


class PassesAtEnds:
    """Learns from the trains that call at an end how long before or after it they call at other stations."""

    def __init__(self, timetable: Timetable, line: list[str]) -> None:
        self._rank = numbered(line)
        gaps: dict[str, dict[str, list[int]]] = {end: defaultdict(list) for end in (line[0], line[-1])}
        is_whole_line = timetable.order is not None and len(timetable.order) <= len(line)
        if not is_whole_line:
            for train in filter(self._runs_forward, timetable.trains):
                _add_gaps(train, gaps)
        # For each end, the usual seconds from it to each station: negative before it.
        self._usual = {end: {name: median(seconds) for name, seconds in known.items()} for end, known in gaps.items()}
        self._before_an_end = {name for usual in self._usual.values() for name, gap in usual.items() if gap < 0}

    def _runs_forward(self, train: PublishedTrain) -> bool:
        ranks = [self._rank[call.station] for call in train.calls if call.station in self._rank]
        return len(ranks) > 1 and ranks == sorted(ranks)

    def added_to(self, calls: list[PublishedCall]) -> list[PublishedCall]:
        """The calls, with a pass at each end that lies between two of them."""
        result = calls[:1]
        for before, after in pairwise(calls):
            both_on_line = before.station in self._rank and after.station in self._rank
            if before.station in self._before_an_end and not both_on_line:
                result += self._passes(before, after)
            result.append(after)
        return result

    def _passes(self, before: PublishedCall, after: PublishedCall) -> list[PublishedCall]:
        if before.last_time is None or not after.is_timed:
            return []
        passes = []
        for end, usual in self._usual.items():
            if not usual.get(before.station, 0) < 0 < usual.get(after.station, 0):
                continue
            pace = seconds_between(before, after) / (usual[after.station] - usual[before.station])
            if _FASTEST_PACE <= pace <= _SLOWEST_PACE:
                time = before.last_time - round(pace * usual[before.station])
                passes.append(PublishedCall(end, time, time, ESTIMATED, stops=False))
        return sorted(passes, key=lambda call: call.arrival or 0)


def _add_gaps(train: PublishedTrain, gaps: dict[str, dict[str, list[int]]]) -> None:
    timed = [call for call in train.calls if call.is_timed]
    for place, end in enumerate(timed):
        if end.station not in gaps:
            continue
        for call in timed[:place]:
            gaps[end.station][call.station].append(-seconds_between(call, end))
        gaps[end.station][end.station].append(0)
        for call in timed[place + 1 :]:
            gaps[end.station][call.station].append(seconds_between(end, call))
