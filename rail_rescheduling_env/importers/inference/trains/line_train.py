"""A train as it runs on the chosen line."""

import math
from dataclasses import dataclass, field, replace

from ....model.instance import Direction
from ...timetable import PublishedTrain


def nearest(minutes: float) -> int:
    return math.floor(minutes + 0.5)


@dataclass(eq=False)
class LineTrain:
    """It has a call at every station from the one numbered `first` on, whether it stops or passes.

    Calls are numbered from 0. Event `2 * call` is the arrival at a call, and the next event is the departure.
    """

    name: str
    listings: list[PublishedTrain]  # those that it was made from, in running order
    line: list[str]  # in its own running order
    first: int
    published: list[float | None]  # minutes, for each event
    stops: list[bool]  # for each call
    tracks: list[str | None]  # for each call
    starts_here: bool  # Whether its first call is its origin, and not just where it comes onto the line.
    ends_here: bool
    place: str  # of its first call in the file
    guides: dict[int, float] = field(default_factory=dict)  # a likely time for an end call that has none
    added_stops: set[int] = field(default_factory=set)  # calls among `stops` that were published as passes
    expected: list[float] = field(default_factory=list)  # the published times, and others in between
    times: list[int] = field(default_factory=list)  # the plan

    @property
    def source(self) -> PublishedTrain:
        return self.listings[0]

    @property
    def calls(self) -> range:
        return range(len(self.stops))

    @property
    def last(self) -> int:
        """The number of its last station."""
        return self.first + len(self.stops) - 1

    def station(self, call: int) -> str:
        return self.line[self.first + call]

    def published_at(self, call: int) -> list[float]:
        """The call's published times: none, one or two."""
        return [time for time in self.published[2 * call : 2 * call + 2] if time is not None]

    def arrival(self, call: int) -> int:
        return self.times[2 * call]

    def departure(self, call: int) -> int:
        return self.times[2 * call + 1]

    def dwell(self, call: int) -> int:
        return self.times[2 * call + 1] - self.times[2 * call]

    def run(self, call: int) -> int:
        """The planned minutes to the next call."""
        return self.times[2 * call + 2] - self.times[2 * call + 1]

    def stands(self, call: int) -> bool:
        """Whether the plan has it stop, which it may where it was published to pass."""
        return self.stops[call] or self.dwell(call) > 0

    def part(self, calls: range) -> "LineTrain":
        """A copy with only these calls. It is not yet timed."""
        return replace(
            self,
            first=self.first + calls.start,
            published=self.published[2 * calls.start : 2 * calls.stop],
            stops=self.stops[calls.start : calls.stop],
            tracks=self.tracks[calls.start : calls.stop],
            starts_here=self.starts_here and calls.start == 0,
            ends_here=self.ends_here and calls.stop == len(self.stops),
            guides={call - calls.start: time for call, time in self.guides.items() if call in calls},
            added_stops=set(),
            expected=self.expected[2 * calls.start : 2 * calls.stop],
            times=[],
        )


@dataclass
class DirectionTraffic:
    """The trains of one direction."""

    direction: Direction
    stations: list[str]  # in running order
    trains: list[LineTrain]
    lengths: list[float] = field(default_factory=list)  # of the sections, in any one unit

    def copy(self) -> "DirectionTraffic":
        return replace(self, trains=[train.part(train.calls) for train in self.trains])
