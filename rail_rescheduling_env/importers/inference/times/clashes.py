"""The times of one direction's trains while a plan is made, and where they clash.

A clash is what no plan may have: two arrivals or two departures in one minute, an overtake on the open line, or more
standing trains than tracks. This only guides the search. The checker judges the finished plan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.instance import Rules
from ....model.least_times import arrival_gap, departure_gap, supplements, track_free_at
from ..trains.line_train import LineTrain
from .cheapest_path import ANY_NUMBER, EVENT

# Events come in pairs, and these pick from an array that has one entry for each event of a train.
ARRIVALS = slice(0, None, 2)
DEPARTURES = slice(1, None, 2)
_RUN_STARTS = slice(1, -1, 2)
_RUN_ENDS = slice(2, None, 2)


class Clash(NamedTuple):
    """An event of one train, numbered along its own way, and the train that it clashes with."""

    event: int
    other: int


class NearbyTrains(NamedTuple):
    """Other trains near one train, by that train's events and calls. A train that is absent has NaN."""

    trains: NDArray[np.intp]
    times: NDArray[np.float64]  # (event, train)
    stands: NDArray[np.bool_]  # (call, train)


class DraftPlan:
    """`capacity` is each station's number of tracks, if stated. `firm` has the supplements that a run must allow."""

    def __init__(self, trains: list[LineTrain], rules: Rules, firm: Rules, capacity: list[int | None]) -> None:
        self.trains = trains
        self.headways = (arrival_gap(rules), departure_gap(rules))
        self.clearance = track_free_at(rules, 0)
        self._times = np.full((len(trains), 2 * len(capacity)), np.nan)
        self._stands = np.zeros((len(trains), len(capacity)), bool)
        self._starts = np.zeros(len(trains))
        self._ends = np.zeros(len(trains))
        tracks = [ANY_NUMBER if count is None else count for count in capacity]
        self.events = [self._events(train, rules, firm, tracks) for train in trains]
        for number, train in enumerate(trains):
            self.place(number, train.times)

    def _events(self, train: LineTrain, rules: Rules, firm: Rules, tracks: list[int]) -> NDArray[np.void]:
        events = np.zeros(len(train.times), EVENT)
        events["expected"] = train.expected
        events["published"] = np.array(train.published, float)
        events["headway"] = np.resize(self.headways, len(events))
        events["stops"][ARRIVALS] = train.stops
        events["tracks"][ARRIVALS] = tracks[train.first : train.last + 1]
        events["least"][ARRIVALS] = np.diff(events["published"])[ARRIVALS] >= 1  # A published dwell keeps a minute.
        events["least"][_RUN_STARTS] = _shortest_runs(train, firm)
        events["wanted"][_RUN_STARTS] = _shortest_runs(train, rules)
        return events

    def place(self, number: int, times: list[int]) -> None:
        train = self.trains[number]
        train.times = times
        row = np.array(times)
        self._times[number, 2 * train.first : 2 * train.last + 2] = row
        self._stands[number, train.first : train.last + 1] = (row[DEPARTURES] > row[ARRIVALS]) | train.stops
        self._starts[number] = times[0]
        self._ends[number] = times[-1]

    def nearby(self, number: int, margin: int, calls: range) -> NearbyTrains:
        """The trains that are on the line within `margin` minutes of these calls."""
        train = self.trains[number]
        start = train.arrival(calls[0]) - margin - self.clearance
        end = train.departure(calls[-1]) + margin + self.clearance
        near = (self._starts <= end) & (self._ends >= start)
        near[number] = False
        others = np.flatnonzero(near)
        stations = slice(train.first + calls.start, train.first + calls.stop)
        times = self._times[others, 2 * stations.start : 2 * stations.stop]
        stands = self._stands[others, stations]
        return NearbyTrains(others, np.ascontiguousarray(times.T), np.ascontiguousarray(stands.T))

    def clashes(self, number: int) -> list[Clash]:
        train = self.trains[number]
        near = self.nearby(number, 0, train.calls)
        lead = near.times - np.array(train.times)[:, None]  # (event, other train)
        clashing = lead == 0
        crossing = lead[_RUN_STARTS] * lead[_RUN_ENDS] < 0
        clashing[_RUN_STARTS] |= crossing
        clashing[_RUN_ENDS] |= crossing
        tracks = self.events[number]["tracks"][ARRIVALS]
        if (tracks > 0).any():
            clashing[ARRIVALS] |= self._crowding(train, near, tracks)
        events, columns = np.nonzero(clashing)
        return [Clash(*pair) for pair in zip(events.tolist(), near.trains[columns].tolist(), strict=True)]

    def _crowding(self, train: LineTrain, near: NearbyTrains, tracks: NDArray[np.int64]) -> NDArray[np.bool_]:
        """For each call and each other train, whether it is among those that take all tracks while this one stands."""
        own = np.array(train.times)[:, None]
        arrivals = near.times[ARRIVALS]
        freed = near.times[DEPARTURES] + self.clearance
        beside = near.stands & (arrivals < own[DEPARTURES] + self.clearance) & (freed > own[ARRIVALS])
        crowding = np.zeros_like(beside)
        maybe_full = np.flatnonzero((tracks > 0) & (beside.sum(axis=1) >= tracks))
        for call in filter(train.stands, maybe_full.tolist()):
            # The station is fullest at a minute when some train arrives.
            for minute in np.maximum(arrivals[call, beside[call]], train.arrival(call)):
                standing = beside[call] & (arrivals[call] <= minute) & (freed[call] > minute)
                if standing.sum() >= tracks[call]:
                    crowding[call] |= standing
        return crowding

    def tight_events(self, number: int) -> list[int]:
        """The events of calls with no published departure that are closer to another train's than the headway."""
        train = self.trains[number]
        near = self.nearby(number, self.headways[0], train.calls)
        gaps = np.abs(near.times - np.array(train.times)[:, None])
        tight = (gaps < self.events[number]["headway"][:, None]).any(axis=1)
        departures = train.published[DEPARTURES]
        return [event for event in np.flatnonzero(tight).tolist() if departures[event // 2] is None]


def _shortest_runs(train: LineTrain, rules: Rules) -> list[int]:
    """A minute, and the supplements."""
    stops = train.stops
    return [1 + supplements(rules, starts=stops[call], stops=stops[call + 1]) for call in train.calls[:-1]]
