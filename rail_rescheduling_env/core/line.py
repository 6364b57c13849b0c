"""From an instance to the buffers of the compiled core, and from a state back to names."""

from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..model.instance import Call, Closure, Delay, Instance, Rules, Train
from ..model.schedule import Schedule, ScheduledCall, ScheduledTrain
from .state import ARRIVAL, CALL, DELAY, DEPARTURE, LINE, NEVER, NONE, NOW, PLAN, STATION, TRACK, TRAIN

EVENTS = {"arrival": ARRIVAL, "departure": DEPARTURE}
_STATE_TABLES = {"stations": STATION, "trains": TRAIN, "tracks": TRACK, "calls": CALL, "log": np.dtype("i1")}


class Line:
    """The plan of an instance, laid out for the core. Scenarios of one line share it.

    Attributes
    ----------
    buffer
        The line's tables.
    plan
        The table of planned calls in `buffer`.
    calls, tracks
        The train and call, and the station's and track's name, that each number stands for.
    call_numbers, track_numbers
        The reverse, by `(train, station)` and `(station, track)`.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.calls = [(train, call) for train in instance.trains for call in train.calls]
        self.tracks = [(station.name, track.name) for station in instance.stations for track in station.tracks]
        self.call_numbers = {(train.name, call.station): n for n, (train, call) in enumerate(self.calls)}
        self.track_numbers = {names: n for n, names in enumerate(self.tracks)}
        self._station_numbers = {station.name: n for n, station in enumerate(instance.stations)}
        self.plan, costs = self._planned_calls()
        tables = self._blank_tables(costs)
        self._sizes = {name: len(table) for name, table in tables.items()}
        self._blank, self._starts = _packed({"now": np.zeros(1, NOW), **tables, "delays": np.zeros(0, DELAY)})
        header = self._header()
        self.buffer, starts = _packed({"line": header, "plan": self.plan, "costs": np.array(costs, np.int32)})
        for name, start in (self._starts | starts).items():
            if f"{name}_at" in (LINE.names or ()):
                self.buffer[: LINE.itemsize].view(LINE)[f"{name}_at"] = start
        self.plan = self.buffer[starts["plan"] :][: self.plan.nbytes].view(PLAN)

    def __reduce__(self) -> tuple[Any, ...]:
        return line_of, (self.instance,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Line":
        return self

    def table(self, state: np.ndarray, name: str) -> np.ndarray:
        """A view of `now`, `stations`, `trains`, `tracks`, `calls`, `log` or `delays` in a state."""
        if name == "now":
            return state[: NOW.itemsize].view(NOW)
        if name == "delays":
            dtype, count = DELAY, int(self.table(state, "now")["delays"][0])
        else:
            dtype, count = _STATE_TABLES[name], self._sizes[name]
        return state[self._starts[name] :][: count * dtype.itemsize].view(dtype)

    def unstarted(self, scenario: Instance, online: bool, room: int = 0) -> np.ndarray:
        """The state of a scenario of this line before `begin`, with room for that many more delays."""
        state = np.zeros(len(self._blank) + (len(scenario.delays) + room) * DELAY.itemsize, np.uint8)
        state[: len(self._blank)] = self._blank
        now = self.table(state, "now")
        now["online"], now["delays"] = online, len(scenario.delays)
        delays = self.table(state, "delays")
        for number, (train, station, event, minutes, estimate) in enumerate(scenario.delays):
            call = self.call_numbers[train, station]
            delays[number] = (call, EVENTS[event], 0, minutes, NONE if estimate is None else estimate, 0, 0)
        for name in {closure.station for closure in scenario.closed}:
            affected = scenario.stations[self._station_numbers[name]]
            for track in {track.name for track in affected.tracks} - scenario.open_tracks(affected).keys():
                self.table(state, "tracks")["closed"][self.track_numbers[name, track]] = True
        return state

    def scenario(self, state: np.ndarray, base: Instance) -> Instance:
        """`base` with the delays of a state, and any further track that is closed in it."""
        delays = []
        for call, event, _, minutes, estimate, _, _ in self.table(state, "delays").tolist():
            train, planned = self.calls[call]
            told = None if estimate == NONE else estimate
            delays.append(
                Delay(train.name, planned.station, "arrival" if event == ARRIVAL else "departure", minutes, told)
            )
        closed = list(base.closed)
        for number in np.flatnonzero(self.table(state, "tracks")["closed"]):
            station, track = self.tracks[number]
            if track in base.open_tracks(base.stations[self._station_numbers[station]]):
                closed.append(Closure(station, track=track))
        return base.with_delays(delays, closed=closed)

    def schedule(self, state: np.ndarray, scenario: Instance) -> Schedule:
        """The times and tracks in a state. Those of events still to come are its forecast."""
        routes = {station.name: scenario.open_tracks(station) for station in scenario.stations}
        used = [(track, *routes[station].get(track, (None, None))) for station, track in self.tracks]
        used.append((None, None, None))  # at index NONE
        table = self.table(state, "calls")
        columns = (table[name].tolist() for name in ("arrival", "departure", "track"))
        calls = [
            ScheduledCall(call.station, arrival, departure, *used[track])
            for (_, call), arrival, departure, track in zip(self.calls, *columns, strict=True)
        ]
        spans = pairwise(accumulate((len(train.calls) for train in scenario.trains), initial=0))
        trains = zip(scenario.trains, spans, strict=True)
        return Schedule(tuple(ScheduledTrain(train.name, tuple(calls[a:b])) for train, (a, b) in trains))

    def _header(self) -> np.ndarray:
        rules, header = self.instance.rules, np.zeros(1, LINE)
        values = {name: self._sizes[name] for name in ("stations", "trains", "calls")} | {
            "arrival_gap": max(rules.following_headway, rules.arrival_headway),
            "passing_gap": max(rules.following_headway, rules.arrival_headway + rules.stop_supplement),
            "departure_gap": rules.departure_headway,
            "overtaken_gap": rules.departure_headway + rules.start_supplement,
            "start_supplement": rules.start_supplement,
            "stop_supplement": rules.stop_supplement,
            "clearance": rules.track_clearance,
            "any_overtaking": rules.overtaking == "any",
            "top_priority": self.plan["priority"].max(),
            "top_weight": self.plan["weight"].max(),
            "log_size": self._sizes["log"],
        }
        for name, value in values.items():
            header[name] = value
        return header

    def _planned_calls(self) -> tuple[np.ndarray, list[int]]:
        planned = []
        costs: list[int] = []
        for number, train in enumerate(self.instance.trains):
            for position, (call, endurance) in enumerate(
                zip(train.calls, _endurance(train, self.instance.rules), strict=True)
            ):
                station = self._station_numbers[call.station]
                own_costs = len(costs) if call.track_costs else NONE
                if call.track_costs:
                    costs += [call.cost_of(track) for track in self.instance.stations[station].tracks]
                track = NONE if call.track is None else self.track_numbers[call.station, call.track]
                least = (1 if call.min_dwell is None else call.min_dwell, call.min_run or 0)
                rank = (len(train.calls) - 1 - position, train.weight, train.priority, position == 0, False, False)
                planned.append(
                    (call.arrival, call.departure, own_costs, endurance, station, number, track, *least, *rank)
                )
        return np.array(planned, PLAN), costs

    def _blank_tables(self, costs: list[int]) -> dict[str, np.ndarray]:
        plan = self.plan
        calls = _filled(len(plan), CALL, NONE)
        calls["phase"] = calls["blocked"] = 0
        calls["track"] = plan["track"]
        for event in EVENTS:
            calls[event] = calls[f"earliest_{event}"] = plan[event]
        first = np.flatnonzero(plan["joins"])
        trains = _filled(len(first), TRAIN, NONE)
        trains["owed"], trains["call"], trains["origin"] = 0, first, first - plan["station"][first]
        trains["last_station"] = plan["station"][first] + plan["calls_left"][first]
        stations, tracks = np.zeros(len(self.instance.stations), STATION), np.zeros(len(self.tracks), TRACK)
        for name in ("approaching", "last_approaching", "standing", "last_arrival", "last_departure"):
            stations[name] = NONE
        stations["tracks"] = [len(station.tracks) for station in self.instance.stations]
        stations["first_track"] = np.cumsum(stations["tracks"]) - stations["tracks"]
        for number, station in enumerate(stations):
            here = np.flatnonzero(plan["station"] == number)
            self._link(station, here, calls)
            usual = [track.cost for track in self.instance.stations[number].tracks]
            own = {tuple(costs[start : start + len(usual)]) for start in plan["costs"][here].tolist() if start != NONE}
            columns = list(zip(usual, *own, strict=True))
            rows = [(0, cost, columns.index(column), False) for cost, column in zip(usual, columns, strict=True)]
            tracks[station["first_track"] :][: len(usual)] = rows
            station["mixed_tracks"] = len(set(columns)) > 1
        due = np.full(-(-len(stations) // 8) * 8, NEVER << 32, np.int64)  # Whole vectors are quicker to search.
        log = np.zeros(6 * len(plan) + 256, np.int8)
        return {"due": due, "stations": stations, "trains": trains, "tracks": tracks, "calls": calls, "log": log}

    def _link(self, station: np.void, here: np.ndarray, calls: np.ndarray) -> None:
        """Put the calls at a station in their planned orders."""
        plan = self.plan
        leaving = here[np.argsort(plan["departure"][here])]
        joining = here[plan["joins"][here]]
        joining = joining[np.argsort(plan["arrival"][joining])]
        calls["next_unfinished"][leaving[:-1]], calls["previous_unfinished"][leaving[1:]] = leaving[1:], leaving[:-1]
        calls["behind"][joining[:-1]] = joining[1:]
        for order, head, flag in ((leaving, "unfinished", "outranked"), (joining, "joining", "outranked_joining")):
            station[head] = order[0] if len(order) else NONE
            priorities = plan["priority"][order]
            later = np.maximum.accumulate(priorities[::-1])[::-1][1:]
            plan[flag][order[:-1]] = (later > priorities[:-1]) | (self.instance.rules.overtaking == "any")
        station["to_come"] = len(here) - len(joining)
        station["passing_joiners"] = (plan["track"][joining] == NONE).any()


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
    """The line of a scenario. It holds none of the scenario's delays."""
    return _recent_line(_SamePlan(instance))


@lru_cache(maxsize=8)
def _recent_line(plan: _SamePlan) -> Line:
    return Line(plan.instance.with_delays((), closed=(), name="line"))


def _endurance(train: Train, rules: Rules) -> list[float]:
    def slack(call: Call, onward: Call) -> int:
        supplements = rules.start_supplement * (call.track is not None)
        supplements += rules.stop_supplement * (onward.track is not None)
        return onward.departure - call.departure - (call.min_run or 0) - supplements - (onward.min_dwell or 0)

    slack_left = accumulate(reversed([slack(*section) for section in pairwise(train.calls)]), initial=0)
    return [(2 * calls_left + 1) / (minutes + 0.01) for calls_left, minutes in enumerate(slack_left)][::-1]


def _filled(count: int, dtype: np.dtype[Any], value: int) -> np.ndarray:
    table = np.zeros(count, dtype)  # The padding between fields stays 0, so equal states have equal bytes.
    for name in dtype.names or ():
        table[name] = value
    return table


def _packed(tables: dict[str, np.ndarray]) -> tuple[np.ndarray, dict[str, int]]:
    """The tables in one buffer, and where each starts."""
    starts = list(accumulate((-(-table.nbytes // 8) * 8 for table in tables.values()), initial=0))
    buffer = np.zeros(starts[-1], np.uint8)
    for start, table in zip(starts, tables.values(), strict=False):
        buffer[start : start + table.nbytes] = table.view(np.uint8)
    return buffer, dict(zip(tables, starts, strict=False))
