"""What the checker works on, a train's visit to a station, and what it reports, a violation."""

from typing import NamedTuple

from .records import Call, InstanceParts, Train
from .schedule import Schedule, ScheduledCall


class Violation(NamedTuple):
    """A broken rule: its number, the trains and station, the times involved, and what is wrong."""

    rule: int
    trains: tuple[str, ...]
    station: str
    minutes: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        return f"rule {self.rule} at {self.station}: {self.message}"


class Visit(NamedTuple):
    """One call, as planned and as scheduled."""

    name: str  # the train's
    train: Train
    plan: Call
    call: ScheduledCall
    onward: ScheduledCall | None  # the next call, or None where the train leaves the line
    enters: bool  # whether the train enters the line here


def visits_by_station(instance: InstanceParts, schedule: Schedule) -> dict[str, list[Visit]]:
    scheduled = {train.name: train.calls for train in schedule.trains}
    visits: dict[str, list[Visit]] = {station.name: [] for station in instance.stations}
    for train in instance.trains:
        calls = scheduled[train.name]
        next_calls = (*calls[1:], None)
        for plan, call, onward in zip(train.calls, calls, next_calls, strict=True):
            enters = plan.station == train.calls[0].station
            visits[plan.station].append(Visit(train.name, train, plan, call, onward, enters))
    return visits


def broken(rule: int, visits: tuple[Visit, ...], minutes: tuple[int, ...], message: str) -> Violation:
    """A violation by the trains of `visits`, at the station of the first."""
    trains = tuple(visit.name for visit in visits)
    return Violation(rule=rule, trains=trains, station=visits[0].plan.station, minutes=minutes, message=message)
