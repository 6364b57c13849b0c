"""Which stations come before which, as far as the trains show."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ....errors import InputError

_MAX_STATIONS = 3_000


class Precedence:
    """It never holds a contradiction. `next` has, for each station, those that some train reaches next."""

    def __init__(self) -> None:
        self.next: dict[str, dict[str, None]] = {}
        # Sets of stations are whole numbers with a bit for each, since they are joined thousands of times.
        self._bit: dict[str, int] = {}
        self._later: dict[str, int] = {}

    def before(self, one: str, other: str) -> bool:
        return bool(self._later.get(one, 0) & self._bit.get(other, 0))

    def add(self, path: Sequence[str]) -> bool:
        """Add a path, unless it contradicts what is known."""
        if self._contradicts(path):
            return False
        for station in path:
            if station not in self.next:
                self.next[station] = {}
                self._bit[station] = 1 << len(self._bit)
                self._later[station] = 0
        if len(self.next) > _MAX_STATIONS:
            raise InputError(f"over {_MAX_STATIONS:,} stations could be on the line; choose a shorter stretch")
        for one, other in pairwise(path):
            self._link(one, other)
        return True

    def _contradicts(self, path: Sequence[str]) -> bool:
        earlier = 0
        for station in path:
            if self._later.get(station, 0) & earlier:
                return True
            earlier |= self._bit.get(station, 0)
        return len(set(path)) < len(path)

    def _link(self, one: str, other: str) -> None:
        self.next[one][other] = None
        if self.before(one, other):
            return
        gained = self._later[other] | self._bit[other]
        for station, later in self._later.items():
            if station == one or later & self._bit[one]:
                self._later[station] = later | gained

    def heaviest_path(self, weight: Callable[[str], int], start: str | None = None) -> list[str]:
        """From `start`, or from anywhere, to a station that has none after it."""
        totals: dict[str, int] = {}
        onward: dict[str, str] = {}
        # A station has more stations after it than any of those has, so this order puts it after them all.
        for station in sorted(self.next, key=lambda station: self._later[station].bit_count()):
            totals[station] = weight(station)
            if self.next[station]:
                onward[station] = max(self.next[station], key=totals.__getitem__)
                totals[station] += totals[onward[station]]
        if not totals:
            return []
        path = [start or max(totals, key=totals.__getitem__)]
        while path[-1] in onward:
            path.append(onward[path[-1]])
        return path
