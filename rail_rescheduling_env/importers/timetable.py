"""What every reader gives: trains as they are published, before a stretch or a direction is chosen."""

import math
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from ..formats.cells import DAY

Position = tuple[float, float]  # latitude and longitude
_KM_A_DEGREE = 111.2


class PublishedCall(NamedTuple):
    """Times are seconds as they are written, so they may wrap at midnight.

    `place` is for messages: a row's number, or words. A call with no `station` says that the train leaves the line.
    """

    station: str
    arrival: int | None
    departure: int | None
    place: str | int
    stops: bool = True
    track: str | None = None
    km: float | None = None
    utc_offset: int | None = None

    @property
    def first_time(self) -> int | None:
        if self.arrival is None:
            return self.departure
        return self.arrival

    @property
    def last_time(self) -> int | None:
        if self.departure is None:
            return self.arrival
        return self.departure

    @property
    def is_timed(self) -> bool:
        return self.arrival is not None or self.departure is not None

    def shifted(self, seconds: int) -> "PublishedCall":
        return self._replace(arrival=_later(self.arrival, seconds), departure=_later(self.departure, seconds))


def _later(time: int | None, seconds: int) -> int | None:
    if time is None:
        return None
    return time + seconds


def seconds_between(before: PublishedCall, after: PublishedCall) -> int:
    """From leaving one timed call to reaching another, perhaps over midnight."""
    return ((after.first_time or 0) - (before.last_time or 0)) % DAY


class PublishedTrain(NamedTuple):
    """A train from its origin to its destination, on the line or off it."""

    name: str
    calls: list[PublishedCall]
    kind: str = ""
    priority: int | None = None
    weight: int | None = None
    key: str = ""  # What other trains know it by. Names need not be unique.
    forms: tuple[str, ...] = ()  # the keys of the trains that its stock works next
    fault: str | None = None  # why it cannot be used, with the place

    def times(self) -> list[int]:
        return [time for call in self.calls for time in (call.arrival, call.departure) if time is not None]

    def shifted(self, seconds: int) -> "PublishedTrain":
        return self._replace(calls=[call.shifted(seconds) for call in self.calls])


@dataclass
class StationFacts:
    """What the files say of a station. None is for what they do not say."""

    km: float | None = None
    position: Position | None = None
    track_names: tuple[str, ...] | None = None  # of the whole station, where a diagram lists them
    tracks: int | None = None  # that each direction has to itself
    down_tracks: int | None = None
    up_tracks: int | None = None
    shared_tracks: int | None = None
    reserve_tracks: int | None = None  # among those that a direction can use


class Ruler(NamedTuple):
    """The least running time of a section and its supplements, in seconds."""

    run: float
    start: float
    stop: float


@dataclass
class Timetable:
    name: str
    trains: list[PublishedTrain] = field(default_factory=list)
    stations: dict[str, StationFacts] = field(default_factory=dict)
    ids: dict[str, str] = field(default_factory=dict)  # other names of the stations
    order: list[str] | None = None  # the line, in either direction, if a file states it
    rulers: dict[tuple[str, str], Ruler] = field(default_factory=dict)
    daily: bool = True  # Whether the same trains also set out on the day before.
    row_label: str = "row"

    def facts(self, station: str) -> StationFacts:
        return self.stations.setdefault(station, StationFacts())

    def where(self, call: PublishedCall) -> str:
        if isinstance(call.place, str):
            return call.place
        return f"{self.row_label} {call.place}"

    def good_trains(self) -> list[PublishedTrain]:
        return [train for train in self.trains if train.fault is None]

    def station_names(self) -> list[str]:
        names = dict.fromkeys(self.order or ())
        names.update(dict.fromkeys(call.station for train in self.trains for call in train.calls))
        return [name for name in names if name]


def numbered(line: list[str]) -> dict[str, int]:
    """Each station's place along the line."""
    return {station: place for place, station in enumerate(line)}


def spelling_key(station: str) -> str:
    return unicodedata.normalize("NFKC", station).casefold().replace(" ", "").replace(".", "")


def crow_flies(one: Position, other: Position) -> float:
    """Kilometres between two positions that are close enough for the earth to be flat."""
    north = one[0] - other[0]
    east = (one[1] - other[1] + 180) % 360 - 180
    latitude = math.radians((one[0] + other[0]) / 2)
    return _KM_A_DEGREE * math.hypot(north, east * math.cos(latitude))
