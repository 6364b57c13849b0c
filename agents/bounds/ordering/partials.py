"""Partial schedules: all that the events still to come need to know of those that are scheduled.

Each *column* of a partial schedule holds a minute and a train. An earlier minute is never worse for what is to come.

| column              | minute                                     | train                                  |
| ------------------- | ------------------------------------------ | -------------------------------------- |
| an event's          | when the next train may have it, as a rule | the last that had it, for rule 6       |
| a free track's      | when the next train may arrive on it       | NOBODY                                 |
| a taken track's     | when its train may leave                   | the train that waits there             |
| the one after that  | when its train arrived                     | NOBODY until the train is overtaken    |

A place's taken tracks come first, in order of arrival, and then the free ones, the soonest free first.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import inlined

from ..traffic import Ints
from .spacing import NOBODY, Spacing, event_column, track_columns

NOT_MOVED = -1  # in a trail


class Partials(NamedTuple):
    knock_on: Ints  # [partial], of the scheduled events
    stop_cost: Ints  # [partial], of the scheduled stops. It breaks ties in knock-on.
    minute: NDArray[np.int32]  # [partial, column]
    train: NDArray[np.int16]  # [partial, column]
    next_event: NDArray[np.int16]  # [partial, train]: its first, a departure for which it waits, or one after its last
    worth: Ints  # [partial, event], of the minutes of the event's lanes that are still to be had
    room: NDArray[np.int16]  # [partial, row], what is left of the limit of each open row about two trains
    room_worth: Ints  # [partial], of all that room
    # The move that made it: a train, and `2 * minute + mode` of that train's events [partial, event].
    mover: Ints
    trail: NDArray[np.int32]


def partials_for(count: int, trains: int, events: int, columns: int, rows: int) -> Partials:
    return Partials(
        knock_on=np.zeros(count, np.int64),
        stop_cost=np.zeros(count, np.int64),
        minute=np.zeros((count, columns), np.int32),
        train=np.zeros((count, columns), np.int16),
        next_event=np.zeros((count, trains), np.int16),
        worth=np.zeros((count, events), np.int64),
        room=np.zeros((count, rows), np.int16),
        room_worth=np.zeros(count, np.int64),
        mover=np.zeros(count, np.int64),
        trail=np.zeros((count, events), np.int32),
    )


@inlined
def copy_line(table: NDArray[Any], source: int, target: int) -> None:
    read = table[source]
    written = table[target]
    for column in range(len(read)):
        written[column] = read[column]


@inlined
def copy_partial(partials: Partials, source: int, target: int) -> None:
    partials.knock_on[target] = partials.knock_on[source]
    partials.stop_cost[target] = partials.stop_cost[source]
    partials.room_worth[target] = partials.room_worth[source]
    partials.mover[target] = partials.mover[source]
    copy_line(partials.minute, source, target)
    copy_line(partials.train, source, target)
    copy_line(partials.next_event, source, target)
    copy_line(partials.worth, source, target)
    copy_line(partials.room, source, target)
    copy_line(partials.trail, source, target)


@inlined
def after_headway(spacing: Spacing, partials: Partials, partial: int, train: int, event: int) -> int:
    """The first minute at which a train may have an event behind those that have had it (rules 4 to 6)."""
    column = event_column(spacing, event)
    return partials.minute[partial, column] - spacing.discount[event, partials.train[partial, column], train]


@inlined
def first_free_track(spacing: Spacing, partials: Partials, partial: int, place: int) -> int:
    """Its column. If all are taken, the one after the place's last."""
    for column in track_columns(spacing, place):
        if partials.train[partial, column] == NOBODY:
            return column
    return spacing.first_column[place + 1]


@inlined
def release_track(spacing: Spacing, partials: Partials, partial: int, place: int, column: int, free_at: int) -> None:
    """Make a track free from a minute, and move it to its turn among the place's tracks."""
    minute = partials.minute[partial]
    train = partials.train[partial]
    end = spacing.first_column[place + 1]
    while column + 2 < end and (train[column + 2] != NOBODY or minute[column + 2] < free_at):
        for each in range(column, column + 2):
            minute[each] = minute[each + 2]
            train[each] = train[each + 2]
        column += 2
    minute[column] = free_at
    train[column] = NOBODY
    minute[column + 1] = 0
    train[column + 1] = NOBODY
