"""From planned paths to the trains of an instance: names, weights, clock times and turnarounds."""

import math
from random import Random

from ...errors import InputError
from ...model import limits
from ...model.least_times import stock_ready_at
from ...model.records import Call, Stock, Train
from .settings import CLASS_LETTERS, LineSettings, draw_number, draw_whole
from .traffic import PlannedTrain

LONGEST_IDLE = 45  # Stock that would stand for longer than this, once it is ready, goes to the depot.


def named_trains(settings: LineSettings, rng: Random, planned: list[PlannedTrain], first_minute: int) -> list[Train]:
    """The trains in the order in which they enter the line, the first at `first_minute`."""
    planned = sorted(planned, key=lambda train: train.calls[0].arrival)
    shift = first_minute - planned[0].calls[0].arrival
    last_minute = shift + max(train.calls[-1].departure for train in planned)
    if last_minute > limits.MAX_MINUTE:
        days = limits.MAX_MINUTE // (24 * 60)
        raise InputError(f"the plan would run for over {days} days: ask for fewer trains, or for a denser line")
    top_rank = max(1, *(train.rank for train in planned))
    top_weight = draw_whole(rng, settings.top_weight)
    return [
        Train(
            name=f"{CLASS_LETTERS[train.rank]}{number}",
            priority=train.rank + 1,
            weight=math.floor(1.5 + (top_weight - 1) * train.rank / top_rank),  # from 1 to `top_weight`, rounded
            calls=tuple(_shifted(call, shift) for call in train.calls),
            direction=train.direction,
        )
        for number, train in enumerate(planned, 1)
    ]


def _shifted(call: Call, minutes: int) -> Call:
    return call._replace(arrival=call.arrival + minutes, departure=call.departure + minutes)


def with_turnarounds(settings: LineSettings, later_rng: Random, trains: list[Train]) -> list[Train]:
    """Form trains from the stock that has last become ready at their first station, so that little time is spare."""
    chance = draw_number(later_rng, settings.turnarounds)
    minutes = draw_whole(later_rng, settings.turnaround_minutes)
    givers = {train.name: train for train in trains}  # those whose stock is not yet taken
    formed = []
    for train in trains:
        ready = [giver for giver in givers.values() if _can_form(giver, train, minutes)]
        turns_round = later_rng.random() < chance
        if ready and turns_round:
            giver = max(ready, key=lambda giver: giver.calls[-1].arrival)
            del givers[giver.name]
            train = train._replace(stock=Stock(train=giver.name, minutes=minutes))
        formed.append(train)
    return formed


def _can_form(giver: Train, train: Train, minutes: int) -> bool:
    end = giver.calls[-1]
    start = train.calls[0]
    if end.station != start.station or giver.direction == train.direction:
        return False
    has_left_its_track = end.departure <= start.arrival
    idle = start.arrival - stock_ready_at(Stock(train=giver.name, minutes=minutes), end.arrival)
    return has_left_its_track and 0 <= idle <= LONGEST_IDLE
