"""The numbers by which the core knows an instance's calls, stations and tracks. `tables.py` explains their order."""

from ..model.instance import Direction, Instance, Station, Track
from .tables import NONE

_POOL_ORDER = ("down", "both", "up")


class Numbering:
    """The numbers of one line.

    Attributes
    ----------
    two_way
        Whether the core has a second set of stations, for the up direction.
    calls, stations, tracks
        What each number stands for: a train and its call; a station and a direction; a station's name and a track.
    call_numbers
        By the names of a train and a station.
    opposites
        For each station, the number of the same place in the other direction, or NONE.
    """

    def __init__(self, instance: Instance) -> None:
        self.calls = [(train, call) for train in instance.trains for call in train.calls]
        self.call_numbers = {(train.name, call.station): n for n, (train, call) in enumerate(self.calls)}

        self.tracks: list[tuple[str, Track]] = []
        self._pools: dict[str, range] = {}
        for station in instance.stations:
            self._pools[station.name] = range(len(self.tracks), len(self.tracks) + len(station.tracks))
            pool = sorted(station.tracks, key=lambda track: _POOL_ORDER.index(track.direction))
            self.tracks += [(station.name, track) for track in pool]
        self._track_numbers = {(name, track.name): n for n, (name, track) in enumerate(self.tracks)}

        self.two_way = instance.has_up_trains or any(track.direction == "both" for _, track in self.tracks)
        self.stations: list[tuple[Station, Direction]] = [(station, "down") for station in instance.stations]
        self.opposites = [NONE] * len(self.stations)
        if self.two_way:
            self.stations += [(station, "up") for station in reversed(instance.stations)]
            self.opposites = list(reversed(range(len(self.stations))))
        self._station_numbers = {(station.name, direction): n for n, (station, direction) in enumerate(self.stations)}

    def station_number(self, name: str, direction: Direction) -> int:
        """NONE for the up direction of a one-way line."""
        return self._station_numbers.get((name, direction), NONE)

    def track_number(self, station: str, track: str | None) -> int:
        """NONE for no track."""
        if track is None:
            return NONE
        return self._track_numbers[station, track]

    def tracks_at(self, number: int) -> range:
        """The tracks that the trains of a station's direction may use."""
        station, direction = self.stations[number]
        pool = self._pools[station.name]
        usable = sum(track.serves(direction) for track in station.tracks)
        if direction == "down":
            return range(pool.start, pool.start + usable)
        return range(pool.stop - usable, pool.stop)
