"""From an instance to the buffers of the compiled core, and from a state back to names."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..model.instance import Closure, Delay, Disruption, DisruptionKind, Event, Instance
from ..model.schedule import Schedule, ScheduledCall, ScheduledTrain
from .compilation.layout import CHANGING, FIXED
from .line_tables import tables_of
from .numbering import Numbering
from .random_disturbances import most_disruptions
from .sim import LAYOUT
from .tables import ARRIVAL, BLOCKAGE, DEPARTURE, DISTURBANCE, LINE, NONE, NOW, SINGLE_LINE, SPEED_LIMIT

EVENTS: dict[int, Event] = {ARRIVAL: "arrival", DEPARTURE: "departure"}
DISRUPTION_KINDS: dict[int, DisruptionKind] = {
    BLOCKAGE: "blockage",
    SPEED_LIMIT: "speed_limit",
    SINGLE_LINE: "single_line",
}
_KIND_NUMBERS = {name: kind for names in (EVENTS, DISRUPTION_KINDS) for kind, name in names.items()}
_ALIGNMENT = 32  # bytes; with it, no row of the tables that are read most straddles two lines of the cache


class Line(Numbering):
    """The plan of an instance, laid out for the core. The scenarios of one line share it.

    Attributes
    ----------
    buffer
        The line's tables.
    plan
        The table of planned calls in `buffer`.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.instance = instance
        tables = tables_of(instance, self)
        tables["disturbances"] = np.zeros(0, DISTURBANCE)
        self._lengths = {name: len(table) for name, table in tables.items()}

        self.buffer, fixed_starts = _packed(tables, FIXED)
        self._blank_state, changing_starts = _packed(tables, CHANGING)
        self._starts = fixed_starts | changing_starts
        header = self.buffer[: LINE.itemsize].view(LINE)
        for name in LAYOUT.tables:
            header[f"{name}_at"] = self._starts[name]
        self.plan = self.table(self.buffer, "plan")

    def __reduce__(self) -> tuple[Any, ...]:
        return line_of, (self.instance,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Line":
        return self

    def table(self, buffer: np.ndarray, name: str) -> np.ndarray:
        """A view of `now`, or of a table of `sim.LAYOUT`, in a state or in the line's own buffer."""
        if name == "now":
            return buffer[: NOW.itemsize].view(NOW)
        length = self._lengths[name]
        if name == "disturbances":
            length = int(self.table(buffer, "now")["disturbances"][0])
        dtype = LAYOUT.tables[name].dtype
        start = self._starts[name]
        return buffer[start : start + length * dtype.itemsize].view(dtype)

    def state_size(self, disturbances: int) -> int:
        """In bytes."""
        return len(self._blank_state) + disturbances * DISTURBANCE.itemsize

    @cached_property
    def shared_tracks(self) -> np.ndarray:
        return np.flatnonzero(self.table(self._blank_state, "tracks")["shared"])

    @cached_property
    def takes_stock(self) -> np.ndarray:
        """For each call, whether it is the first of a train that is formed from another."""
        return self.table(self._blank_state, "calls")["blocked"] != 0

    @cached_property
    def track_places(self) -> np.ndarray:
        """For each track, its place among its station's tracks in the instance."""
        places = np.zeros(len(self.tracks), np.int64)
        for station in self.instance.stations:
            for place, track in enumerate(station.tracks):
                places[self.track_number(station.name, track.name)] = place
        return places

    def tracks_in_places(self, places: np.ndarray) -> np.ndarray:
        """For each call, the track at a place among its station's tracks. A negative place is kept as it is."""
        widest = max(len(station.tracks) for station in self.instance.stations)
        by_place = np.zeros((len(self.stations), widest + 1), np.int64)
        for number, (station, _) in enumerate(self.stations):
            by_place[number, : len(station.tracks)] = [self.track_number(station.name, t.name) for t in station.tracks]
        tracks = by_place[self.plan["station"], np.maximum(places, 0)]
        return np.where(places < 0, places, tracks)

    # ---- From a scenario to a state ----

    def unstarted(self, scenario: Instance, online: bool, draw: np.ndarray | None = None) -> np.ndarray:
        """The state of a scenario of this line, before `begin`.

        With `draw`, an array of one DRAW, it leaves out what the draw replaces, and has room for what that adds.
        """
        delays = scenario.delays
        disruptions = scenario.disruptions
        room = 0
        if draw is not None:
            delays = ()
            room = int(draw["most_delays"][0]) + most_disruptions(draw)
            if most_disruptions(draw) > 0:
                disruptions = ()
        rows = [self._delay_row(delay) for delay in delays]
        rows += [self._disruption_row(scenario, disruption) for disruption in disruptions]

        state = np.zeros(self.state_size(len(rows) + room), np.uint8)
        state[: len(self._blank_state)] = self._blank_state
        now = self.table(state, "now")
        now["online"] = online
        now["disturbances"] = len(rows)
        table = self.table(state, "disturbances")
        for number, row in enumerate(rows):
            for field, value in row.items():
                table[field][number] = value
        self._close_tracks(state, scenario)
        return state

    def _delay_row(self, delay: Delay) -> dict[str, int]:
        call = self.call_numbers[delay.train, delay.station]
        return {
            "kind": _KIND_NUMBERS[delay.event],
            "place": call,
            "start": self.plan[delay.event][call],
            "minutes": delay.minutes,
            "estimate": NONE if delay.estimate is None else delay.estimate,
        }

    def _disruption_row(self, scenario: Instance, disruption: Disruption) -> dict[str, int]:
        place = self.station_number(disruption.from_station, scenario.direction_of(disruption))
        if place == NONE:
            return {"minutes": 0}  # No train runs that way. The core drops a row of no length.
        return {
            "kind": _KIND_NUMBERS[disruption.kind],
            "place": place,
            "start": disruption.start,
            "minutes": disruption.end - disruption.start,
            "estimate": NONE if disruption.estimate is None else disruption.estimate,
            "min_run": disruption.min_run or 0,
        }

    def _close_tracks(self, state: np.ndarray, scenario: Instance) -> None:
        closed = self.table(state, "tracks")["closed"]
        affected = {closure.station for closure in scenario.closed}
        for station in scenario.stations:
            if station.name in affected:
                still_open = scenario.open_tracks(station)
                for track in station.tracks:
                    closed[self.track_number(station.name, track.name)] = track.name not in still_open

    # ---- From a state back to names ----

    def scenario(self, state: np.ndarray, base: Instance) -> Instance:
        """`base` with the delays and disruptions of a state, and any further track that is closed in it."""
        table = self.table(state, "disturbances")
        delays = [self._delay_of(row) for row in table if row["kind"] in EVENTS]
        disruptions = [self._disruption_of(row) for row in table if row["kind"] in DISRUPTION_KINDS]

        closed = list(base.closed)
        stations = {station.name: station for station in base.stations}
        for number in np.flatnonzero(self.table(state, "tracks")["closed"]):
            station, track = self.tracks[number]
            if track.name in base.open_tracks(stations[station]):
                closed.append(Closure(station, track=track.name))
        return base.with_delays(delays, closed=closed, disruptions=disruptions)

    def _delay_of(self, row: np.void) -> Delay:
        train, call = self.calls[row["place"]]
        return Delay(
            train=train.name,
            station=call.station,
            event=EVENTS[row["kind"]],
            minutes=int(row["minutes"]),
            estimate=_estimate_of(row),
        )

    def _disruption_of(self, row: np.void) -> Disruption:
        from_station, _ = self.stations[row["place"]]
        to_station, _ = self.stations[row["place"] + 1]
        return Disruption(
            kind=DISRUPTION_KINDS[row["kind"]],
            from_station=from_station.name,
            to_station=to_station.name,
            start=int(row["start"]),
            end=int(row["start"] + row["minutes"]),
            min_run=int(row["min_run"]) or None,
            estimate=_estimate_of(row),
        )

    def schedule(self, state: np.ndarray, scenario: Instance) -> Schedule:
        """The times and tracks in a state. Those of events still to come are its forecast."""
        routes = {station.name: scenario.open_tracks(station) for station in scenario.stations}
        # For each track, its name and its two routes. The forecast may still have a train on a closed track.
        ways: dict[int, tuple[str | None, ...]] = {NONE: ()}
        for number, (station, track) in enumerate(self.tracks):
            ways[number] = (track.name, *routes[station].get(track.name, ()))

        table = self.table(state, "calls")
        rows = zip(table["arrival"].tolist(), table["departure"].tolist(), table["track"].tolist(), strict=True)
        trains = []
        for train in scenario.trains:
            calls = []
            for call in train.calls:
                arrival, departure, track_number = next(rows)
                calls.append(ScheduledCall(call.station, arrival, departure, *ways[track_number]))
            trains.append(ScheduledTrain(train.name, tuple(calls)))
        return Schedule(tuple(trains))


def _estimate_of(row: np.void) -> int | None:
    if row["estimate"] == NONE:
        return None
    return int(row["estimate"])


def _packed(tables: dict[str, np.ndarray], buffer_number: int) -> tuple[np.ndarray, dict[str, int]]:
    """One of the two buffers, with its header first, and where each of its tables starts."""
    starts = {}
    size = 0
    for name, place in (LAYOUT.headers | LAYOUT.tables).items():
        if place.buffer == buffer_number:
            starts[name] = size
            size += tables[name].nbytes
            size += -size % _ALIGNMENT

    buffer = np.zeros(size, np.uint8)
    for name, start in starts.items():
        buffer[start : start + tables[name].nbytes] = tables[name].view(np.uint8)
    return buffer, starts


class _SamePlan:
    """A cache key. Scenarios of one line share its parts, and hashing those would take as long as building it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.key = (instance.rules, id(instance.stations), id(instance.trains))

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SamePlan) and self.key == other.key


def line_of(instance: Instance) -> Line:
    """The line of a scenario. It holds none of the scenario's disturbances."""
    return _recent_line(_SamePlan(instance))


@lru_cache(maxsize=8)
def _recent_line(plan: _SamePlan) -> Line:
    return Line(plan.instance.with_delays((), closed=(), disruptions=(), name="line"))
