"""Delays and disruptions as the pictures mark them, and as much of them as is known at a minute.

Trains and stations are indices.
"""

import math
from typing import NamedTuple

from ...model.checker import binding_delays
from ...model.instance import Direction, Disruption, DisruptionKind, Event, Instance
from .layout import station_numbers, train_numbers
from .names import ARROWS, shortened

DISRUPTION_NAMES = {"blockage": "Blockage", "speed_limit": "Speed limit", "single_line": "Single line"}


class DelayMark(NamedTuple):
    train: int
    station: int
    event: Event
    start: int  # the planned time of the event
    end: int
    estimate: int | None


class DisruptionMark(NamedTuple):
    kind: DisruptionKind
    direction: Direction  # of the track that it lies on
    section: int  # between this station and the next in the list
    start: int
    end: int
    estimate: int | None
    name: str


def known_end(mark: DelayMark | DisruptionMark, horizon: float) -> int:
    """How far it is known to last when nothing after the minute `horizon` is known."""
    return int(min(mark.end, horizon))


def delay_label(instance: Instance, delay: DelayMark, horizon: float = math.inf) -> str:
    """Such as "8: +30"."""
    return f"{shortened(instance.trains[delay.train].name, 12)}: +{known_length(delay, horizon)}"


def disruption_label(disruption: DisruptionMark, horizon: float = math.inf) -> str:
    """Its name above its length. On one line it would hide too many trains."""
    return f"{disruption.name}\n{known_length(disruption, horizon, ' min')}"


def known_length(mark: DelayMark | DisruptionMark, horizon: float, unit: str = "") -> str:
    """Such as "30", or "12 so far, 20 expected" for one that has not ended by `horizon`."""
    lasted = f"{known_end(mark, horizon) - mark.start}{unit}"
    if mark.end <= horizon:
        return lasted
    if mark.estimate is None:
        return f"{lasted} so far"
    return f"{lasted} so far, {mark.estimate} expected"


def delay_marks(instance: Instance) -> list[DelayMark]:
    """The primary delays that hold, in clock order."""
    trains = train_numbers(instance)
    stations = station_numbers(instance)
    marks = []
    for delay in binding_delays(instance):
        if delay.minutes == 0:
            continue
        calls = instance.trains[trains[delay.train]].calls
        [planned] = [getattr(call, delay.event) for call in calls if call.station == delay.station]
        mark = DelayMark(
            train=trains[delay.train],
            station=stations[delay.station],
            event=delay.event,
            start=planned,
            end=planned + delay.minutes,
            estimate=delay.estimate,
        )
        marks.append(mark)
    return sorted(marks, key=lambda mark: (mark.start, mark.train))


def disruption_marks(instance: Instance) -> list[DisruptionMark]:
    """In clock order."""
    stations = station_numbers(instance)
    marks = [
        DisruptionMark(
            kind=disruption.kind,
            direction=instance.direction_of(disruption),
            section=min(stations[disruption.from_station], stations[disruption.to_station]),
            start=disruption.start,
            end=disruption.end,
            estimate=disruption.estimate,
            name=_name(instance, disruption),
        )
        for disruption in instance.disruptions
    ]
    return sorted(marks, key=lambda mark: (mark.start, mark.section, mark.direction))


def _name(instance: Instance, disruption: Disruption) -> str:
    name = DISRUPTION_NAMES[disruption.kind]
    arrow = ARROWS[instance.direction_of(disruption)]
    if disruption.kind == "single_line":
        return f"{name} ({arrow} closed)"
    if instance.has_up_trains:
        name += f" {arrow}"
    if disruption.kind == "speed_limit":
        name += f" ({disruption.min_run}-min run)"
    return name
