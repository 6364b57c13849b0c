"""The moves of the decision process in plain words, such as "Hold 8 at S2 for 9"."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core.python_interface import ADD_STOP, GO, HOLD, OTHER_TRACK, PASS, Decision, Simulation
from ...model.instance import Instance, Track
from ...model.schedule import ScheduledCall
from .layout import OPPOSITE
from .names import listing, shortened


class CallTimes(NamedTuple):
    """Where a move leads. Each array has an entry for every call, as `Simulation.call_times` gives them."""

    arrivals: np.ndarray
    departures: np.ndarray
    tracks: np.ndarray


class Wording:
    """Words the moves of one scenario. A call is its number in the order of the instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._stations = {station.name: station for station in instance.stations}
        self._calls = [(train, call) for train in instance.trains for call in train.calls]
        self._numbers = {(train.name, call.station): number for number, (train, call) in enumerate(self._calls)}
        visitors = defaultdict(list)
        for number, (train, call) in enumerate(self._calls):
            visitors[call.station, train.direction].append(number)
        self._visitors = {place: np.array(numbers) for place, numbers in visitors.items()}

    def call_of(self, asked: Decision) -> int:
        return self._numbers[asked.train, asked.station]

    def words(self, run: Simulation, move: int, ending: CallTimes | None, *, whole_wait: bool = False) -> str:
        """A move at the decision where `run` rests. Its `ending`, if known, tells whom a train waits for.

        A hold names the next train that it waits for, or with `whole_wait` all of them.
        """
        asked = run.decision
        train = shortened(asked.train)
        station = shortened(asked.station)
        if move == GO and asked.kind == "departure":
            return f"Dispatch {train} from {station}"
        if move == GO and asked.kind == "pass":
            return f"Let {train} pass {station}"
        if move == HOLD:
            where = "at" if asked.kind == "departure" else "outside"
            return f"Hold {train} {where} {station}{self._purpose_of_hold(run, ending, None if whole_wait else 1)}"

        track = self._track(asked, move, ending)
        if asked.kind == "stop":
            return f"Take {train} into {station} on {track}"
        overtakers = self._overtakers(run, ending)
        if move == ADD_STOP and overtakers:
            return f"Stop {train} at {station}{self._for(overtakers)}"
        return f"Stop {train} at {station} on {track}{self._for(overtakers)}"

    def _track(self, asked: Decision, move: int, ending: CallTimes | None) -> str:
        """The track that the train ends up on, unless a later decision undid this one."""
        tracks = self._stations[asked.station].tracks
        call = self.call_of(asked)
        if ending is not None and ending.tracks[call] != PASS:
            used = tracks[ending.tracks[call]]
            [offered] = [track for track in tracks if track.name == asked.track]
            took_other = not self._are_alike(call, used, offered)
            if took_other == (move == OTHER_TRACK):
                return f"track {shortened(used.name)}"
        if move == OTHER_TRACK:
            return "another track"
        return f"track {shortened(asked.track or '')}"

    def _are_alike(self, call: int, one: Track, other: Track) -> bool:
        planned = self._calls[call][1]
        return planned.cost_of(one) == planned.cost_of(other) and one.direction == other.direction

    def _purpose_of_hold(self, run: Simulation, ending: CallTimes | None, most: int | None) -> str:
        if ending is None:
            return ""
        is_outside = run.decision.kind != "departure"
        awaited = self._moving_first(run, ending, is_outside=is_outside)
        if not awaited and is_outside:
            awaited = self._taking_a_shared_track(run, ending)
        if not awaited:
            return self._purpose_at_single_line(run, ending, most)
        return self._for(awaited[:most])

    def _overtakers(self, run: Simulation, ending: CallTimes | None) -> list[int]:
        if ending is None:
            return []
        arrives = ending.arrivals[self.call_of(run.decision)]
        leaving_first = self._moving_first(run, ending, is_outside=False)
        return [other for other in leaving_first if ending.arrivals[other] > arrives]

    def _moving_first(self, run: Simulation, ending: CallTimes, *, is_outside: bool) -> list[int]:
        """The calls of the same direction and station whose next move comes before this one's, in that order."""
        call = self.call_of(run.decision)
        train, planned = self._calls[call]
        has_arrived, has_left = run.progress()
        others = self._visitors[planned.station, train.direction]
        others = others[~has_left[others] & (others != call)]
        if is_outside:
            minutes = np.where(has_arrived[others], ending.departures[others], ending.arrivals[others])
            return _in_order(others, minutes, until=ending.arrivals[call])
        return _in_order(others, ending.departures[others], until=ending.departures[call])

    def _taking_a_shared_track(self, run: Simulation, ending: CallTimes) -> list[int]:
        """The opposing trains that stop on a shared track of the station before this one comes in."""
        call = self.call_of(run.decision)
        station = self._stations[run.decision.station]
        shared = [number for number, track in enumerate(station.tracks) if track.direction == "both"]
        has_arrived, _ = run.progress()
        others = self._opposing(call, station.name)
        others = others[~has_arrived[others] & np.isin(ending.tracks[others], shared)]
        return _in_order(others, ending.arrivals[others], until=ending.arrivals[call])

    def _purpose_at_single_line(self, run: Simulation, ending: CallTimes, most: int | None) -> str:
        call = self.call_of(run.decision)
        train, planned = self._calls[call]
        if planned is train.calls[-1]:
            return ""
        far_end = self._calls[call + 1][1].station
        for disruption in self._instance.disruptions:
            is_ahead = {disruption.from_station, disruption.to_station} == {planned.station, far_end}
            is_known = run.information == "full" or disruption.start <= run.clock
            if disruption.kind == "single_line" and is_ahead and is_known and run.clock < disruption.end:
                _, has_left = run.progress()
                others = self._opposing(call, far_end)
                others = others[~has_left[others]]
                entering_first = _in_order(others, ending.departures[others], until=ending.departures[call])
                return self._for(entering_first[:most]) or " until both tracks are open"
        return ""

    def _opposing(self, call: int, station: str) -> np.ndarray:
        direction = OPPOSITE[self._calls[call][0].direction]
        return self._visitors.get((station, direction), np.empty(0, int))

    def _for(self, calls: list[int]) -> str:
        if not calls:
            return ""
        return f" for {listing([shortened(self._calls[call][0].name) for call in calls])}"


def usual_words(train: str, call: ScheduledCall, *, is_departure: bool) -> str:
    """A train's arrival or departure at a call where it was not held up on purpose."""
    train = shortened(train)
    station = shortened(call.station)
    if call.track is None:
        return f"Let {train} pass {station}"
    if is_departure:
        return f"Dispatch {train} from {station}"
    return f"Take {train} into {station} on track {shortened(call.track)}"


def _in_order(calls: np.ndarray, minutes: np.ndarray, *, until: int) -> list[int]:
    order = np.argsort(minutes, kind="stable")
    return calls[order][minutes[order] <= until].tolist()
