"""The line at one minute: what has happened by then, and where the trains are. Trains and stations are indices."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..model.instance import Instance
from ..model.result import Result
from ..model.schedule import Schedule, ScheduledCall
from .marks import PrimaryDelay, primary_delays

if TYPE_CHECKING:
    from ..core.simulation import Simulation

NOT_YET = 2**31 - 1  # the time of an event that is still to be decided
NO_TRACK = -1
THROAT = 0.9  # A train whose arrival is not known is shown no further along its section than this.


class Journey(NamedTuple):
    """A train's calls, as columns."""

    first: int  # the station of its first call
    arrival: Sequence[int]
    departure: Sequence[int]
    track: Sequence[int]


class Place(NamedTuple):
    train: int
    call: int  # the last that it reached
    station: int
    progress: float  # from 0, at the station, towards 1, at the next
    lateness: int


class Scene(NamedTuple):
    instance: Instance
    plan: Sequence[Journey]
    actual: Sequence[Journey]
    delays: Sequence[PrimaryDelay]  # all of them: `known_delays` hides what is still to come
    online: bool
    now: float

    def known_delays(self) -> list[tuple[PrimaryDelay, int, str]]:
        """Each delay that the dispatcher knows of, with the last minute known of it and a label."""
        known = []
        for delay in self.delays:
            if not self.online or delay.start + delay.minutes <= self.now:
                known.append((delay, delay.start + delay.minutes, f"+{delay.minutes}"))
            elif delay.start <= self.now:
                expected = "" if delay.estimate is None else f", {delay.estimate} expected"
                known.append((delay, int(self.now), f"+{int(self.now) - delay.start} so far{expected}"))
        return known

    def z1(self) -> int:
        """Z1 run up by now. An overdue event adds its train's weight each minute until it happens."""
        now, total = int(self.now), 0
        for train, plan, actual in zip(self.instance.trains, self.plan, self.actual, strict=True):
            if plan.arrival[0] < now:
                events = zip((*plan.arrival, *plan.departure), (*actual.arrival, *actual.departure), strict=True)
                total += train.weight * sum(min(minute, now) - planned for planned, minute in events if planned < now)
        return total

    def places(self) -> list[Place]:
        """The trains on the line, in each section from the front."""
        now, found = self.now, []
        for t, (plan, actual) in enumerate(zip(self.plan, self.actual, strict=True)):
            if actual.arrival[0] <= now < actual.departure[-1] + 1:
                call = sum(minute <= now for minute in actual.arrival) - 1
                running = now > actual.departure[call] and call + 1 < len(actual.arrival)
                late = max(0, int(min(actual.departure[call], now)) - plan.departure[call])
                if now < actual.departure[call]:
                    late = max(late, actual.arrival[call] - plan.arrival[call])
                found.append(Place(t, call, actual.first + call, self._progress(t, call) if running else 0, late))
        found.sort(key=lambda place: (place.station, not place.progress, self._left(place)))
        for n, place in enumerate(found[1:], 1):
            if found[n - 1].station == place.station and 0 < found[n - 1].progress <= place.progress:
                found[n] = place._replace(progress=0.9 * found[n - 1].progress)  # Estimates must not overtake.
        return found

    def _left(self, place: Place) -> float:
        return min(self.actual[place.train].departure[place.call], self.now)

    def _progress(self, t: int, call: int) -> float:
        left, arrives = self.actual[t].departure[call], self.actual[t].arrival[call + 1]
        if not self.online and arrives != NOT_YET:
            return (self.now - left) / (arrives - left)
        expected = max(self.plan[t].arrival[call + 1], left + (self.instance.trains[t].calls[call].min_run or 1))
        return min((self.now - left) / (expected - left), THROAT)


def journeys(instance: Instance, result: Result | None = None) -> list[Journey]:
    """The result's journeys, or without one the plan's."""
    stations = {station.name: n for n, station in enumerate(instance.stations)}
    tracks = {(s.name, track.name): n for s in instance.stations for n, track in enumerate(s.tracks)}
    calls = {train.name: train.calls for train in (result.schedule.trains if result else instance.trains)}
    return [
        Journey(
            stations[train.calls[0].station],
            [call.arrival for call in calls[train.name]],
            [call.departure for call in calls[train.name]],
            [tracks.get((call.station, call.track or ""), NO_TRACK) for call in calls[train.name]],
        )
        for train in instance.trains
    ]


def scene_of(result: Result, now: float) -> Scene:
    instance, online = result.instance, result.information == "online"
    return Scene(instance, journeys(instance), journeys(instance, result), primary_delays(instance), online, now)


def so_far(simulation: "Simulation") -> tuple[Result, int]:
    """A run up to its clock, and that minute. Events still to come are at `NOT_YET`, so nothing shows a forecast."""
    arrived, left = (iter(flags.tolist()) for flags in simulation.progress())

    def seen(call: ScheduledCall) -> ScheduledCall:
        has_arrived, has_left = next(arrived), next(left)
        if not has_arrived:
            return ScheduledCall(call.station, NOT_YET, NOT_YET)
        return call if has_left else call._replace(departure=NOT_YET)

    trains = tuple(train._replace(calls=tuple(map(seen, train.calls))) for train in simulation.schedule().trains)
    now = max(train.calls[-1].departure for train in trains) if simulation.done else simulation.clock
    return Result(simulation.instance, Schedule(trains), "environment", information=simulation.information), now
