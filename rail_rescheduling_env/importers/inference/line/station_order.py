"""The order of the stations, worked out from the order in which trains call at them."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ....errors import InputError
from ...report import Report
from ...timetable import Timetable, crow_flies

Pattern = tuple[str, ...]
_MAX_CANDIDATES = 3_000
_MAX_DETOUR = 1.15  # A station is on the line if calling there lengthens its section by no more than this.


class Precedence:
    """Which stations come before which. It never holds a contradiction."""

    def __init__(self) -> None:
        self.next: dict[str, dict[str, None]] = {}
        self._bit: dict[str, int] = {}
        self._later: dict[str, int] = {}  # as a set of bits

    def before(self, one: str, other: str) -> bool:
        return bool(self._later.get(one, 0) & self._bit.get(other, 0))

    def add(self, path: Sequence[str]) -> bool:
        """Add a path, unless it contradicts what is known."""
        seen = 0
        for station in path:
            if self._later.get(station, 0) & seen:
                return False
            seen |= self._bit.get(station, 0)
        if len(set(path)) < len(path):
            return False
        for station in path:
            if station not in self.next:
                self.next[station], self._bit[station], self._later[station] = {}, 1 << len(self._bit), 0
        if len(self.next) > _MAX_CANDIDATES:
            raise InputError(f"over {_MAX_CANDIDATES:,} stations could be on the line; choose a shorter stretch")
        for one, other in pairwise(path):
            self.next[one][other] = None
            if not self.before(one, other):
                gained, bit = self._later[other] | self._bit[other], self._bit[one]
                for station, later in self._later.items():
                    if station == one or later & bit:
                        self._later[station] = later | gained
        return True

    def busiest_chain(self, calls: Counter[str]) -> list[str]:
        """The path through the stations with the most calls."""
        best: dict[str, tuple[int, list[str]]] = {}
        for station in sorted(self.next, key=lambda station: self._later[station].bit_count()):
            total, onward = max((best[s] for s in self.next[station]), key=lambda pair: pair[0], default=(0, []))
            best[station] = (total + calls[station] + 1, [station, *onward])
        return max(best.values(), key=lambda pair: pair[0], default=(0, []))[1]


def patterns_of(timetable: Timetable) -> Counter[Pattern]:
    """How many trains call at each sequence of stations. A train that comes back to a station starts anew."""
    patterns: Counter[Pattern] = Counter()
    for whole, count in Counter(tuple(e.station for e in s.entries) for s in timetable.services).items():
        part: dict[str, None] = {}
        for station in filter(None, whole):
            if station in part and station != (last := next(reversed(part))):
                patterns[tuple(part)] += count
                part = {last: None}
            part[station] = None
        patterns[tuple(part)] += count
    return Counter({pattern: count for pattern, count in patterns.items() if len(pattern) > 1})


def main_line(timetable: Timetable, patterns: Counter[Pattern]) -> tuple[list[str], bool]:
    """The longest line in the file, and whether trains run along it both ways."""
    line = timetable.order
    if line is None:
        precedence = Precedence()
        for pattern in sorted(patterns, key=len, reverse=True):
            if not precedence.add(pattern):
                precedence.add(pattern[::-1])
        line = precedence.busiest_chain(_calls(patterns, patterns))
    rank = {station: place for place, station in enumerate(line)}
    ways = {a < b for pattern in patterns for a, b in pairwise(rank[s] for s in pattern if s in rank)}
    return line[::-1] if ways == {False} else line, len(ways) > 1


def line_between(timetable: Timetable, patterns: Counter[Pattern], first: str, last: str, report: Report) -> list[str]:
    if timetable.order is not None:
        for end in (first, last):
            if end not in timetable.order:
                raise InputError(f"{end!r} is not on the line from {timetable.order[0]!r} to {timetable.order[-1]!r}")
        order = timetable.order[:: 1 if timetable.order.index(first) < timetable.order.index(last) else -1]
        return order[order.index(first) : order.index(last) + 1]
    ranked = [pattern for pattern, _ in patterns.most_common()]
    precedence = Precedence()
    for pattern in ranked:
        if first in pattern and last in pattern[pattern.index(first) :]:
            precedence.add(pattern[pattern.index(first) : pattern.index(last) + 1])
    if not precedence.next:
        precedence.add(_by_changing_trains(ranked, first, last))
    forward = _grow(precedence, ranked)
    calls = _calls(forward, patterns)
    line = precedence.busiest_chain(calls)
    _add_skipped(line, [station for station in precedence.next if calls[station]], precedence, timetable, report)
    return line


def _calls(chosen: Iterable[Pattern], patterns: Counter[Pattern]) -> Counter[str]:
    calls: Counter[str] = Counter()
    for pattern in chosen:
        calls.update(dict.fromkeys(pattern, patterns[pattern]))
    return calls


def _by_changing_trains(patterns: list[Pattern], first: str, last: str) -> list[str]:
    onward: dict[str, dict[str, None]] = {}
    for pattern in patterns:
        for one, other in pairwise(pattern):
            onward.setdefault(one, {})[other] = None
    came_from = {first: first}
    queue = deque([first])
    while queue:
        station = queue.popleft()
        for other in onward.get(station, ()):
            if other not in came_from:
                came_from[other] = station
                queue.append(other)
    if last not in came_from:
        raise InputError(f"no train runs from {first!r} towards {last!r}")
    path = [last]
    while path[-1] != first:
        path.append(came_from[path[-1]])
    return path[::-1]


def _grow(precedence: Precedence, patterns: list[Pattern]) -> list[Pattern]:
    """Add the stations that any train serves between two known ones. Return the patterns that run forward."""
    forward: dict[Pattern, None] = {}
    size = 0
    while size < len(precedence.next):
        size = len(precedence.next)
        for pattern in patterns:
            known = [place for place, station in enumerate(pattern) if station in precedence.next]
            steps = [(pattern[a], pattern[b]) for a, b in pairwise(known)]
            ahead = sum(precedence.before(a, b) - precedence.before(b, a) for a, b in steps)
            if ahead > 0:
                forward[pattern] = None
            for a, b in pairwise(known) if ahead else ():
                precedence.add(pattern[a : b + 1][:: 1 if ahead > 0 else -1])
    return list(forward)


def _add_skipped(
    line: list[str], served: list[str], precedence: Precedence, timetable: Timetable, report: Report
) -> None:
    """No train shows where these stations lie among the others: they are on a branch, or skipped in turns."""
    aside = [station for station in served if station not in line]
    unserved = [s for s, facts in timetable.stations.items() if facts.km is not None and s not in served + line]
    guessed = []
    for station in aside + unserved:
        after = max((place for place, other in enumerate(line) if precedence.before(other, station)), default=0)
        until = min((p for p, other in enumerate(line) if precedence.before(station, other)), default=len(line) - 1)
        detours = [_detour(timetable, line[place], station, line[place + 1]) for place in range(after, until)]
        if measured := [(detour, place) for place, detour in enumerate(detours, after + 1) if detour is not None]:
            if min(measured)[0] <= _MAX_DETOUR:
                line.insert(min(measured)[1], station)
        elif station in aside and not any(
            s in precedence.next[station] or station in precedence.next[s] for s in aside
        ):
            shares = [
                _share(timetable, line[after], other, line[until]) for other in (station, *line[after + 1 : until])
            ]
            line.insert(after + 1 + sum(share < shares[0] for share in shares[1:]), station)
            guessed.append(station)
    report.assumed("stations placed by running time alone, which an order column in --stations settles", guessed)


def _detour(timetable: Timetable, before: str, station: str, after: str) -> float | None:
    a, b, c = (timetable.facts(name) for name in (before, station, after))
    if a.km is not None and b.km is not None and c.km is not None:
        return 1 if min(a.km, c.km) < b.km < max(a.km, c.km) else float("inf")
    if a.position and b.position and c.position:
        direct = max(crow_flies(a.position, c.position), 0.01)
        return (crow_flies(a.position, b.position) + crow_flies(b.position, c.position)) / direct
    return None


def _share(timetable: Timetable, before: str, station: str, after: str) -> float:
    """How far from `before` to `after` the station lies, by the times of a train that calls at all three."""
    for service in timetable.services:
        times = {e.station: e.departure or e.arrival for e in service.entries if e.station in (before, station, after)}
        start, middle, end = times.get(before), times.get(station), times.get(after)
        if start is not None and middle is not None and end is not None and start != end:
            return (middle - start) / (end - start)
    return 0.5
