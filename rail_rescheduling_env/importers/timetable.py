"""What every reader gives: trains as they are published, before a stretch or a direction is chosen."""

import math
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple


class Entry(NamedTuple):
    """One published call. Times are seconds as written, so they may wrap at midnight. `place` is for messages."""

    station: str
    arrival: int | None
    departure: int | None
    place: str | int
    stops: bool = True
    track: str | None = None
    km: float | None = None


class Service(NamedTuple):
    """A train from its origin to its destination, on the line or off it."""

    name: str
    entries: list[Entry]
    kind: str = ""
    priority: int | None = None
    weight: int | None = None

    def shifted(self, seconds: int) -> "Service":
        def shift(time: int | None) -> int | None:
            return None if time is None else time + seconds

        entries = [e._replace(arrival=shift(e.arrival), departure=shift(e.departure)) for e in self.entries]
        return self._replace(entries=entries)


@dataclass
class StationFacts:
    """What the user knows of a station. `tracks` includes the reserves, which come last."""

    km: float | None = None
    tracks: tuple[str, ...] | None = None
    reserve_tracks: int = 0
    position: tuple[float, float] | None = None  # latitude, longitude


class Ruler(NamedTuple):
    """The least running time of a section and its supplements, in seconds."""

    run: float
    start: float
    stop: float


@dataclass
class Timetable:
    name: str
    services: list[Service] = field(default_factory=list)
    stations: dict[str, StationFacts] = field(default_factory=dict)
    ids: dict[str, str] = field(default_factory=dict)  # other names of the stations
    order: list[str] | None = None  # the line, in either direction, if the file states it
    rulers: dict[tuple[str, str], Ruler] = field(default_factory=dict)
    daily: bool = True  # Whether the same trains also set out on the day before.
    row_label: str = "row"

    def facts(self, station: str) -> StationFacts:
        return self.stations.setdefault(station, StationFacts())

    def where(self, entry: Entry) -> str:
        return entry.place if isinstance(entry.place, str) else f"{self.row_label} {entry.place}"

    def station_names(self) -> list[str]:
        called = (entry.station for service in self.services for entry in service.entries if entry.station)
        return list(dict.fromkeys([*(self.order or ()), *dict.fromkeys(called)]))


def spelling_key(station: str) -> str:
    return unicodedata.normalize("NFKC", station).casefold().replace(" ", "").replace(".", "")


def crow_flies(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Kilometres between two positions that are close enough for the earth to be flat."""
    east = (one[1] - other[1] + 180) % 360 - 180
    return 111.2 * math.hypot(one[0] - other[0], east * math.cos(math.radians((one[0] + other[0]) / 2)))
