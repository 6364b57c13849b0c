"""The line at one minute: what has happened by then, and where the trains are. Trains and stations are indices."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...model.instance import Instance
from ...model.result import Result
from ...model.schedule import Schedule, ScheduledCall
from .disturbances import DelayMark, DisruptionMark, delay_marks, disruption_marks
from .journeys import Journey, actual_journeys, planned_journeys
from .marks import HoldMark, TurnaroundMark, holds, turnarounds

if TYPE_CHECKING:
    from ...core.python_interface import Simulation

NOT_YET = 2**31 - 1  # the time of an event that is still to be decided
THROAT = 0.9  # A train whose arrival is not known is shown no further along its section than this.


class TrainPlace(NamedTuple):
    train: int
    call: int  # the last that it reached
    station: int  # of that call
    towards: int  # the station that it is running to, or `station` if it is not running
    progress: float  # from 0, at `station`, towards 1
    lateness: int

    def between(self, coordinates: Sequence[float]) -> float:
        """Where it is, given where each station is."""
        here = coordinates[self.station]
        return here + self.progress * (coordinates[self.towards] - here)


class Scene(NamedTuple):
    """The fields hold the whole run. The methods give only what may be shown at `now`."""

    instance: Instance
    plan: Sequence[Journey]
    actual: Sequence[Journey]
    delays: Sequence[DelayMark]
    disruptions: Sequence[DisruptionMark]
    holds: Sequence[HoldMark]
    turnarounds: Sequence[TurnaroundMark]
    online: bool
    now: float

    @property
    def horizon(self) -> float:
        """The dispatcher knows of no delay or disruption beyond this minute."""
        return self.now if self.online else math.inf

    def known_delays(self) -> list[DelayMark]:
        return [delay for delay in self.delays if delay.start <= self.horizon]

    def known_disruptions(self) -> list[DisruptionMark]:
        return [disruption for disruption in self.disruptions if disruption.start <= self.horizon]

    def is_on(self, mark: DelayMark | DisruptionMark | HoldMark | TurnaroundMark) -> bool:
        return mark.start <= self.now < mark.end

    def is_late(self, train: int) -> bool:
        """Whether any of its events has been overdue by now."""
        return self._overdue_minutes(train, self.now) > 0

    def z1(self) -> int:
        """Z1 run up by now. An overdue event adds its train's weight each minute until it happens."""
        now = int(self.now)
        total = sum(train.weight * self._overdue_minutes(n, now) for n, train in enumerate(self.instance.trains))
        return int(total)

    def _overdue_minutes(self, train: int, now: float) -> float:
        plan = self.plan[train]
        actual = self.actual[train]
        if plan.arrival[0] >= now:
            return 0
        events = zip((*plan.arrival, *plan.departure), (*actual.arrival, *actual.departure), strict=True)
        return sum(min(minute, now) - planned for planned, minute in events if planned < now)

    def places(self) -> list[TrainPlace]:
        """The trains on the line, in each section from the front."""
        places = [
            self._place(train)
            for train, journey in enumerate(self.actual)
            if journey.arrival[0] <= self.now < journey.departure[-1] + 1
        ]
        places.sort(key=lambda place: (place.station, place.towards == place.station, place.towards, self._left(place)))
        for number in range(1, len(places)):
            ahead = places[number - 1]
            place = places[number]
            same_section = (ahead.station, ahead.towards) == (place.station, place.towards)
            if same_section and 0 < ahead.progress <= place.progress:  # An estimate must not overtake.
                places[number] = place._replace(progress=0.9 * ahead.progress)
        return places

    def _place(self, train: int) -> TrainPlace:
        plan = self.plan[train]
        actual = self.actual[train]
        call = sum(minute <= self.now for minute in actual.arrival) - 1
        lateness = max(0, int(min(actual.departure[call], self.now)) - plan.departure[call])
        if self.now < actual.departure[call]:
            lateness = max(lateness, actual.arrival[call] - plan.arrival[call])
        station = actual.station[call]
        standing = TrainPlace(train=train, call=call, station=station, towards=station, progress=0, lateness=lateness)
        if self.now <= actual.departure[call] or call + 1 == len(actual.arrival):
            return standing
        return standing._replace(towards=actual.station[call + 1], progress=self._progress(train, call))

    def _left(self, place: TrainPlace) -> float:
        return min(self.actual[place.train].departure[place.call], self.now)

    def _progress(self, train: int, call: int) -> float:
        left = self.actual[train].departure[call]
        arrives = self.actual[train].arrival[call + 1]
        if not self.online and arrives != NOT_YET:
            return (self.now - left) / (arrives - left)
        planned_run = self.plan[train].arrival[call + 1] - self.plan[train].departure[call]
        return min((self.now - left) / planned_run, THROAT)


def scene_of(result: Result, now: float) -> Scene:
    return Scene(
        instance=result.instance,
        plan=planned_journeys(result.instance),
        actual=actual_journeys(result),
        delays=delay_marks(result.instance),
        disruptions=disruption_marks(result.instance),
        holds=holds(result),
        turnarounds=turnarounds(result),
        online=result.information == "online",
        now=now,
    )


def present_scene(simulation: "Simulation") -> Scene:
    """A run at its clock. Events still to come are at `NOT_YET`, so nothing shows a forecast."""
    arrived, left = simulation.progress()
    states = zip(arrived.tolist(), left.tolist(), strict=True)
    trains = []
    for train in simulation.schedule().trains:
        calls = tuple(_so_far(call, *next(states)) for call in train.calls)
        trains.append(train._replace(calls=calls))

    now = simulation.clock
    if simulation.done:
        now = max(train.calls[-1].departure for train in trains)
    result = Result(simulation.instance, Schedule(tuple(trains)), "environment", information=simulation.information)
    return scene_of(result, now)


def _so_far(call: ScheduledCall, has_arrived: bool, has_left: bool) -> ScheduledCall:
    if has_left:
        return call
    if has_arrived:
        return call._replace(departure=NOT_YET)
    return ScheduledCall(call.station, NOT_YET, NOT_YET)
