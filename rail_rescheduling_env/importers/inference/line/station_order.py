"""The order of the stations, worked out from the order in which trains call at them."""

from collections import Counter, deque
from collections.abc import Iterable
from itertools import pairwise

from ....errors import InputError
from ...timetable import PublishedTrain, numbered
from .precedence import Precedence

Pattern = tuple[str, ...]  # the stations at which a train calls, in order


def patterns_of(trains: list[PublishedTrain]) -> Counter[Pattern]:
    """How many trains have each pattern. A train that comes back to a station starts a new one."""
    journeys = Counter(tuple(call.station for call in train.calls if call.station) for train in trains)
    patterns: Counter[Pattern] = Counter()
    for journey, count in journeys.items():
        part: dict[str, None] = {}
        last = ""
        for station in journey:
            if station in part and station != last:
                patterns[tuple(part)] += count
                part = {last: None}
            part[station] = None
            last = station
        patterns[tuple(part)] += count
    return Counter({pattern: count for pattern, count in patterns.items() if len(pattern) > 1})


def calls_at(chosen: Iterable[Pattern], patterns: Counter[Pattern]) -> Counter[str]:
    """How many trains of the chosen patterns call at each station."""
    calls: Counter[str] = Counter()
    for pattern in chosen:
        calls.update(dict.fromkeys(pattern, patterns[pattern]))
    return calls


def main_line(stated: list[str] | None, patterns: Counter[Pattern]) -> tuple[list[str], bool]:
    """The longest line in the file, and whether trains run along it both ways."""
    line = stated
    if line is None:
        precedence = Precedence()
        for pattern in sorted(patterns, key=len, reverse=True):
            fits = precedence.add(pattern)
            if not fits:
                precedence.add(pattern[::-1])
        calls = calls_at(patterns, patterns)
        line = precedence.heaviest_path(lambda station: calls[station] + 1)
    rank = numbered(line)
    goes_forward: set[bool] = set()
    for pattern in patterns:
        ranks = [rank[station] for station in pattern if station in rank]
        goes_forward.update(before < after for before, after in pairwise(ranks))
    if goes_forward == {False}:
        line = line[::-1]
    return line, len(goes_forward) > 1


def stations_between(
    patterns: Counter[Pattern], first: str, last: str, via: list[str]
) -> tuple[Precedence, list[Pattern]]:
    """All stations on any way from `first` to `last`, and the patterns that run in that direction among them."""
    commonest_first = [pattern for pattern, _ in patterns.most_common()]
    precedence = Precedence()
    for pattern in commonest_first:
        if first in pattern and last in pattern[pattern.index(first) :]:
            precedence.add(pattern[pattern.index(first) : pattern.index(last) + 1])
    if not precedence.next:
        path = _by_changing_trains(commonest_first, first, last, avoiding=set())
        if path is None:
            raise InputError(f"no train runs from {first!r} towards {last!r}")
        precedence.add(path)
    forward = _grow(precedence, commonest_first)
    for station in via:
        if station not in precedence.next:
            _add_way_through(station, precedence, commonest_first, first, last)
            forward = _grow(precedence, commonest_first)
    return precedence, forward


def _add_way_through(station: str, precedence: Precedence, patterns: list[Pattern], first: str, last: str) -> None:
    """No one train takes this way, but several may."""
    there = _by_changing_trains(patterns, first, station, avoiding={last})
    onward = _by_changing_trains(patterns, station, last, avoiding={first})
    is_beyond = any(_lies_beyond(station, pattern, first, last) for pattern in patterns)
    if there is not None and onward is not None and not is_beyond:
        precedence.add(there + onward[1:])
    if station not in precedence.next:
        raise InputError(f"no line from {first!r} to {last!r} runs through {station!r}")


def _lies_beyond(station: str, pattern: Pattern, first: str, last: str) -> bool:
    found = [other for other in pattern if other in (station, first, last)]
    return len(found) == 3 and found[1] != station


def _by_changing_trains(patterns: list[Pattern], first: str, last: str, avoiding: set[str]) -> list[str] | None:
    """The way with the fewest calls."""
    onward: dict[str, dict[str, None]] = {}
    for pattern in patterns:
        for one, other in pairwise(pattern):
            onward.setdefault(one, {})[other] = None
    came_from = {first: first}
    queue = deque([first])
    while queue:
        station = queue.popleft()
        for other in onward.get(station, ()):
            if other not in came_from and other not in avoiding:
                came_from[other] = station
                queue.append(other)
    if last not in came_from:
        return None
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
            steps = [pattern[start : end + 1] for start, end in pairwise(known)]
            ahead = sum(precedence.before(step[0], step[-1]) - precedence.before(step[-1], step[0]) for step in steps)
            if ahead > 0:
                forward[pattern] = None
                for step in steps:
                    precedence.add(step)
            elif ahead < 0:
                for step in steps:
                    precedence.add(step[::-1])
    return list(forward)
