"""Choosing one line where several join the ends of the stretch, as a high-speed line and an old one do.

The line is the one that most trains follow from end to end, and of two such the one with more calls.
"""

from collections import Counter
from collections.abc import Iterator, Set

from ....errors import InputError
from ...report import ImportReport
from ...timetable import PublishedTrain, Timetable
from .running_times import RunningTimes
from .skipped_stations import CompletedLine, with_skipped_stations
from .station_order import Pattern, calls_at, stations_between

_MOST_TRIED = 12  # patterns of through trains, for each of which a line is tried
_TIER = 10**9  # One reason to take a station outweighs any number of lesser ones.


def line_between(
    timetable: Timetable, patterns: Counter[Pattern], ends: tuple[str, str], via: list[str], report: ImportReport
) -> list[str]:
    line = _LineChoice(timetable, patterns, ends, via).best()
    if not set(via) <= set(line.stations):
        raise InputError(
            f"no train shows one line from {ends[0]!r} to {ends[1]!r} through {' and '.join(map(repr, via))}; "
            "if there is one, state it with an order column in --stations"
        )
    settles = "which an order column in --stations settles"
    report.assumed(f"stations placed by their position alone, {settles}", line.by_position)
    report.assumed(f"stations placed by running time alone, {settles}", line.by_time)
    return line.stations


class _LineChoice:
    def __init__(self, timetable: Timetable, patterns: Counter[Pattern], ends: tuple[str, str], via: list[str]) -> None:
        self._timetable = timetable
        self._first, self._last = ends
        self._via = via
        self._precedence, forward = stations_between(patterns, *ends, via)
        self._calls = calls_at(forward, patterns)
        self._trains = [train for train in timetable.good_trains() if len(self._candidates_of(train)) > 1]
        self._times: dict[Pattern, RunningTimes] = {}
        # The trains that the line should suit. With `via` these are the ones that call there, from end to end or not.
        through = [train for train in self._trains if self._runs_through(train)]
        calling = [train for train in self._trains if not set(via).isdisjoint(self._candidates_of(train))]
        self._voters = calling or through

    def _candidates_of(self, train: PublishedTrain) -> Pattern:
        return tuple(call.station for call in train.calls if call.station in self._precedence.next)

    def _runs_through(self, train: PublishedTrain) -> bool:
        stations = self._candidates_of(train)
        return stations[0] == self._first and stations[-1] == self._last

    def best(self) -> CompletedLine:
        best = None
        most = -1
        tried = set()
        for path, avoided in self._paths():
            if path in tried:
                continue
            tried.add(path)
            served = [name for name in self._precedence.next if self._calls[name] and name not in avoided]
            line = with_skipped_stations(list(path), served, self._precedence, self._along(path), self._timetable)
            suited = self._trains_suited(tuple(line.stations))
            if suited > most:
                best = line
                most = suited
            if suited == len(self._voters):
                break
        assert best is not None
        return best

    def _paths(self) -> Iterator[tuple[Pattern, Set[str]]]:
        """The busiest path, and then those of through trains, each with the stations that it must not have."""
        yield self._path(favoured=frozenset(), avoided=frozenset()), frozenset()
        patterns = Counter(map(self._candidates_of, self._voters))
        example = {self._candidates_of(train): train for train in reversed(self._voters)}
        for pattern, _ in patterns.most_common(_MOST_TRIED):
            avoided: set[str] = set()
            for _ in range(3):  # Each time, drop the stations that the train cannot have passed.
                path = self._path(favoured=frozenset(pattern), avoided=avoided)
                times = self._along(path)
                bypassed = [leg for leg in times.legs(example[pattern]) if times.is_elsewhere(leg) and not leg.away]
                missed = {station for leg in bypassed for station in path[leg.start + 1 : leg.end]}
                if missed <= avoided:
                    break
                avoided |= missed
            yield path, avoided

    def _path(self, favoured: Set[str], avoided: Set[str]) -> Pattern:
        voters_at: Counter[str] = Counter()
        if favoured:
            voters_at.update(station for train in self._voters for station in self._candidates_of(train))

        def weight(station: str) -> int:
            if station in self._via:
                return _TIER**4
            if station in favoured:
                return _TIER**3
            if station in avoided:
                return -(_TIER**2)
            return _TIER * voters_at[station] + self._calls[station] + 1

        return tuple(self._precedence.heaviest_path(weight, start=self._first))

    def _along(self, line: Pattern) -> RunningTimes:
        if line not in self._times:
            self._times[line] = RunningTimes(self._trains, list(line), is_stated=False)
        return self._times[line]

    def _trains_suited(self, line: Pattern) -> int:
        times = self._along(line)
        return sum(not any(map(times.is_elsewhere, times.legs(train))) for train in self._voters)
