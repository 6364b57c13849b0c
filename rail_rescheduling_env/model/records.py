"""The records that an instance is made of. All times are whole minutes since midnight."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from .later_fields import later_fields
from .schedule import Schedule, ScheduledCall, ScheduledTrain

Event = Literal["arrival", "departure"]
Information = Literal["full", "online"]
Direction = Literal["down", "up"]
DisruptionKind = Literal["blockage", "speed_limit", "single_line"]

DIRECTIONS: tuple[Direction, ...] = ("down", "up")


@later_fields("opposing_headway")
class Rules(NamedTuple):
    """Headways and supplements. The defaults are those of the paper's line."""

    arrival_headway: int = 3
    departure_headway: int = 2
    following_headway: int = 4
    start_supplement: int = 2
    stop_supplement: int = 1
    track_clearance: int = 1
    overtaking: Literal["priority", "any"] = "priority"
    opposing_headway: int = 3


@later_fields("direction")
class Track(NamedTuple):
    """An arrival-departure track. Where it lists no routes, it has one of its own."""

    name: str
    cost: int = 1
    receiving_routes: tuple[str, ...] = ()
    departure_routes: tuple[str, ...] = ()
    direction: Literal["down", "up", "both"] = "down"

    def serves(self, direction: Direction) -> bool:
        """Whether trains of this direction may stop on it."""
        return self.direction in (direction, "both")

    @property
    def routes(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The receiving and the departure routes, the track's own included."""
        receiving = self.receiving_routes or (f"{self.name}-in",)
        departure = self.departure_routes or (f"{self.name}-out",)
        return receiving, departure


class Station(NamedTuple):
    """`tracks` are those for trains that stop. `km` is used only for drawing."""

    name: str
    tracks: tuple[Track, ...]
    km: float | None = None


def route_names(station: Station) -> list[str]:
    """Every route of a station, each once."""
    names: list[str] = []
    for track in station.tracks:
        receiving, departure = track.routes
        names += [*receiving, *departure]
    return list(dict.fromkeys(names))


class Call(NamedTuple):
    """A planned stop (with a `track`) or pass (without). `min_run` is None on a train's last call."""

    station: str
    arrival: int
    departure: int
    track: str | None = None
    min_dwell: int | None = None
    min_run: int | None = None
    track_costs: tuple[tuple[str, int], ...] = ()

    def cost_of(self, track: Track) -> int:
        """What a stop on `track` adds to Z2, before the train's weight."""
        if not self.track_costs:
            return track.cost
        return dict(self.track_costs).get(track.name, track.cost)


class Stock(NamedTuple):
    """A turnaround: the train is formed from `train`, at least `minutes` after that one's last arrival."""

    train: str
    minutes: int


@later_fields("direction", "stock")
class Train(NamedTuple):
    """A `down` train runs in the order of the stations and an `up` train against it. Calls are in running order."""

    name: str
    priority: int
    weight: int
    calls: tuple[Call, ...]
    direction: Direction = "down"
    stock: Stock | None = None


class Delay(NamedTuple):
    """The event cannot happen until `minutes` after its planned time.

    `estimate` is the length, in minutes, that an online dispatcher is told to expect.
    """

    train: str
    station: str
    event: Event
    minutes: int
    estimate: int | None = None


class Closure(NamedTuple):
    """A track or a route that is closed for the whole scenario."""

    station: str
    track: str | None = None
    route: str | None = None


class Disruption(NamedTuple):
    """A blockage, a speed limit or single-line working between two neighbouring stations.

    It concerns the trains that leave `from_station` for `to_station` at a time t with `start` <= t < `end`.

    Attributes
    ----------
    kind
        `"blockage"`: no train leaves. `"speed_limit"`: the run takes `min_run` minutes, or less once the limit is
        lifted. `"single_line"`: the section's track is closed, and its trains share the opposite one.
    from_station, to_station
        The section, in running order.
    start, end
        Minutes since midnight. `Instance.with_delays` also takes them as text, such as `"14:50"`.
    min_run
        For a speed limit, the running time under it.
    estimate
        The length, in minutes, that an online dispatcher is told to expect.
    """

    kind: DisruptionKind
    from_station: str
    to_station: str
    start: int
    end: int
    min_run: int | None = None
    estimate: int | None = None


@dataclass(frozen=True, repr=False)
class InstanceParts:
    """The parts of an instance, not yet known to be valid.

    Validation, the checker and the file formats work on these. `Instance` stands on all three.
    """

    name: str
    rules: Rules
    stations: tuple[Station, ...]
    trains: tuple[Train, ...]
    delays: tuple[Delay, ...] = ()
    closed: tuple[Closure, ...] = ()
    disruptions: tuple[Disruption, ...] = ()

    @property
    def format(self) -> int:
        """The format of its file: 2 if it uses disruptions, the second direction or turnarounds, else 1."""
        uses_format_2 = (
            bool(self.disruptions)
            or self.rules.opposing_headway != Rules().opposing_headway
            or any(train.direction != "down" or train.stock is not None for train in self.trains)
            or any(track.direction != "down" for station in self.stations for track in station.tracks)
        )
        return 2 if uses_format_2 else 1

    @property
    def has_up_trains(self) -> bool:
        return any(train.direction == "up" for train in self.trains)

    def names(self) -> str:
        """The text that a table about this instance is likely to hold, which tells its encoding."""
        stations = [station.name for station in self.stations]
        trains = [train.name for train in self.trains]
        return "".join(stations + trains)

    def direction_of(self, disruption: Disruption) -> Direction:
        """The direction of the trains whose track a disruption lies on."""
        names = [station.name for station in self.stations]
        if names.index(disruption.from_station) < names.index(disruption.to_station):
            return "down"
        return "up"

    def open_tracks(self, station: Station, direction: Direction | None = None) -> dict[str, tuple[str, str]]:
        """Each open track's name, with its first open receiving route and departure route.

        With a `direction`, only the tracks that its trains may use.
        """
        closures = [closure for closure in self.closed if closure.station == station.name]
        closed_routes = {closure.route for closure in closures}
        closed_tracks = {closure.track for closure in closures}
        tracks = {}
        for track in station.tracks:
            if track.name in closed_tracks:
                continue
            if direction is not None and not track.serves(direction):
                continue
            receiving, departure = track.routes
            open_receiving = [route for route in receiving if route not in closed_routes]
            open_departure = [route for route in departure if route not in closed_routes]
            if open_receiving and open_departure:
                tracks[track.name] = (open_receiving[0], open_departure[0])
        return tracks

    def plan(self) -> Schedule:
        """The undisturbed timetable as a schedule. It takes no account of closures."""
        first_routes = {}
        for station in self.stations:
            for track in station.tracks:
                receiving, departure = track.routes
                first_routes[station.name, track.name] = (receiving[0], departure[0])

        def as_planned(call: Call) -> ScheduledCall:
            if call.track is None:
                return ScheduledCall(call.station, call.arrival, call.departure)
            routes = first_routes[call.station, call.track]
            return ScheduledCall(call.station, call.arrival, call.departure, call.track, *routes)

        trains = [ScheduledTrain(train.name, tuple(map(as_planned, train.calls))) for train in self.trains]
        return Schedule(tuple(trains))
