"""Trains that run through an end of the stretch without calling there."""

from itertools import pairwise
from statistics import median

from ....formats.cells import DAY
from ...timetable import Entry, Timetable

ESTIMATED = "an estimated pass"
_PLAUSIBLE = (0.5, 1.25)  # A run's time, against that of the trains which call at the end on their way.


class Approaches:
    """The usual time from the first station to others, and from the last, in seconds: negative before it."""

    def __init__(self, timetable: Timetable, line: list[str]) -> None:
        self._rank = {station: place for place, station in enumerate(line)}
        samples: dict[str, dict[str, list[int]]] = {line[0]: {}, line[-1]: {}}
        for service in timetable.services if timetable.order is None or len(timetable.order) > len(line) else ():
            ranks = [self._rank[entry.station] for entry in service.entries if entry.station in self._rank]
            if len(ranks) < 2 or ranks != sorted(ranks):
                continue
            timed = [entry for entry in service.entries if entry[1:3] != (None, None)]
            for place, end in enumerate(timed):
                for other, entry in enumerate(timed) if end.station in samples else ():
                    gap = _between(end, entry) if other > place else -_between(entry, end) if other < place else 0
                    samples[end.station].setdefault(entry.station, []).append(gap)
        self._usual = {end: {name: median(gaps) for name, gaps in known.items()} for end, known in samples.items()}
        self._before_an_end = {name for usual in self._usual.values() for name, gap in usual.items() if gap < 0}

    def with_ends(self, entries: list[Entry]) -> list[Entry]:
        """With a pass at each end that lies between two of the train's calls."""
        result = entries[:1]
        for before, after in pairwise(entries):
            both_on_line = before.station in self._rank and after.station in self._rank
            if before.station in self._before_an_end and not both_on_line:
                result += self._passes(before, after)
            result.append(after)
        return result

    def _passes(self, before: Entry, after: Entry) -> list[Entry]:
        if (None, None) in (before[1:3], after[1:3]):
            return []
        passes = []
        for end, usual in self._usual.items():
            if usual.get(before.station, 0) < 0 < usual.get(after.station, 0):
                pace = _between(before, after) / (usual[after.station] - usual[before.station])
                if _PLAUSIBLE[0] <= pace <= _PLAUSIBLE[1]:
                    time = _leaves(before) - round(pace * usual[before.station])
                    passes.append(Entry(end, time, time, ESTIMATED, stops=False))
        return sorted(passes, key=lambda entry: entry.arrival or 0)


def _leaves(entry: Entry) -> int:
    return (entry.arrival or 0) if entry.departure is None else entry.departure


def _between(before: Entry, after: Entry) -> int:
    return ((_leaves(after) if after.arrival is None else after.arrival) - _leaves(before)) % DAY
