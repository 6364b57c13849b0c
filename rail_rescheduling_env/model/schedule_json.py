"""The trains of a schedule file: between their parsed JSON and a `Schedule`. `Result` has the other fields."""

from typing import Any

from ..formats.fields import Fields, list_of, text
from .clock import format_time
from .instance_json import clock_time
from .records import InstanceParts
from .schedule import Schedule, ScheduledCall, ScheduledTrain

FORMAT = 2


def schedule_format(instance: InstanceParts) -> int:
    """The format that a schedule of this instance is written in: 2 only if it has disruptions or directions to show."""
    if instance.disruptions or instance.has_up_trains:
        return 2
    return 1


def schedule_to_list(schedule: Schedule, instance: InstanceParts) -> list[dict[str, Any]]:
    directions = {train.name: train.direction for train in instance.trains}
    shows_directions = instance.has_up_trains
    trains = []
    for train in schedule.trains:
        content: dict[str, Any] = {"name": train.name}
        if shows_directions:
            content["direction"] = directions[train.name]
        content["calls"] = [_call_to_dict(call) for call in train.calls]
        trains.append(content)
    return trains


def _call_to_dict(call: ScheduledCall) -> dict[str, Any]:
    content = call._asdict()
    content["arrival"] = format_time(call.arrival)
    content["departure"] = format_time(call.departure)
    return content


def parse_schedule(trains: Any) -> Schedule:
    """A train's direction is written for people and other programs. It is not read, since the instance has it."""
    return Schedule(list_of(_train)(trains))


def _train(value: Any) -> ScheduledTrain:
    fields = Fields(value, ScheduledTrain._fields)
    return ScheduledTrain(name=fields.get("name", text), calls=fields.get("calls", list_of(_call)))


def _call(value: Any) -> ScheduledCall:
    fields = Fields(value, ScheduledCall._fields)
    return ScheduledCall(
        station=fields.get("station", text),
        arrival=fields.get("arrival", clock_time),
        departure=fields.get("departure", clock_time),
        track=fields.optional("track", text),
        receiving_route=fields.optional("receiving_route", text),
        departure_route=fields.optional("departure_route", text),
    )
