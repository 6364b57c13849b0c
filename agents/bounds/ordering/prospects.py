"""The least knock-on that a partial schedule can lead to."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import compiled, inlined

from ..courses import Courses, next_open_minute, run_from
from ..event_costs import IMPOSSIBLE, SCALE
from ..rows import STOPS
from ..traffic import FOREVER, Ints
from .partials import Partials, first_free_track
from .spacing import NOBODY, Spacing, event_column, track_columns
from .tariff import Tariff, look_up

EVENT_AHEAD = np.dtype(
    [
        ("usual_minute", np.int64),  # as in the event's column
        ("leader", np.int64),  # likewise
        ("track_at", np.int64),  # for an arrival, the first minute at which a train could find a track
        ("first_minute", np.int64),  # the soonest of any train, or FOREVER
        ("first_train", np.int64),  # the one that has it
        ("weight", np.int64),  # of the trains that are still to have the event
    ]
)


class Prospect(NamedTuple):
    """What is left of one partial schedule."""

    soonest: Ints  # [train, event], for the events that are left
    cost: Ints  # [train], the least that it must still pay
    events: NDArray[Any]  # [event]


def prospect_for(trains: int, events: int) -> Prospect:
    return Prospect(
        soonest=np.zeros((trains, events), np.int64),
        cost=np.zeros(trains, np.int64),
        events=np.zeros(events, EVENT_AHEAD),
    )


@compiled
def assess(
    courses: Courses, spacing: Spacing, tariff: Tariff, partials: Partials, partial: int, prospect: Prospect
) -> int:
    """Fill in the prospect, and return the least for any completion, in units of 1 / SCALE.

    On the way, raise each minute of the partial schedule as far as makes no difference to any completion. Then more of
    them can be compared.
    """
    places = len(prospect.events) // 2
    for event in range(2 * places):
        ahead = prospect.events[event]
        ahead["usual_minute"] = partials.minute[partial, event_column(spacing, event)]
        ahead["leader"] = partials.train[partial, event_column(spacing, event)]
        ahead["first_minute"] = FOREVER
        ahead["first_train"] = NOBODY
        ahead["weight"] = 0
    for place in range(places):
        prospect.events[2 * place]["track_at"] = _track_at(spacing, partials, partial, place)

    least = settled_cost(partials, partial)
    for train in range(len(prospect.cost)):
        prospect.cost[train] = 0
        if partials.next_event[partial, train] == 2 * courses.first_place[train]:
            prospect.cost[train] = _run_alone(courses, spacing, tariff, partials, partial, prospect, train, 0)
            least += prospect.cost[train]

    # A waiting train depends on those that may overtake it, so these come first.
    for place in range(places):
        free_track = first_free_track(spacing, partials, partial, place)
        for column in range(free_track - 2, spacing.first_column[place] + 1, -2):
            train = partials.train[partial, column]
            ready: Any = np.int64(partials.minute[partial, column])
            if partials.train[partial, column + 1] == NOBODY:
                ready = max(ready, _once_overtaken(courses, spacing, partials, partial, prospect, place, column))
                if ready >= FOREVER:
                    return IMPOSSIBLE
            _run_alone(courses, spacing, tariff, partials, partial, prospect, train, ready)
            ready = prospect.soonest[train, 2 * place + 1]
            partials.minute[partial, column] = ready
            prospect.cost[train] = onward_cost(courses, tariff, train, 2 * place + 1, STOPS, ready)
            prospect.cost[train] -= tariff.pairs.wait_reward[train, place]
            least += prospect.cost[train]

    for place in range(places):
        _raise_minutes(spacing, tariff, partials, partial, prospect, place)
        least -= place_worth(spacing, tariff, partials, partial, place)
    return least


@inlined
def settled_cost(partials: Partials, partial: int) -> int:
    return SCALE * partials.knock_on[partial] - partials.room_worth[partial]


@inlined
def onward_cost(courses: Courses, tariff: Tariff, train: int, event: int, mode: int, minute: int) -> int:
    return look_up(tariff.onward[train, event, mode], minute - courses.earliest[train, event])


@inlined
def place_worth(spacing: Spacing, tariff: Tariff, partials: Partials, partial: int, place: int) -> int:
    """Of the place's lanes. What a taken track will be worth is part of its train's onward cost."""
    worth = partials.worth[partial, 2 * place] + partials.worth[partial, 2 * place + 1]
    for column in track_columns(spacing, place):
        if partials.train[partial, column] == NOBODY:
            worth += look_up(tariff.track_worth_from[place], partials.minute[partial, column])
    return worth


@inlined
def _track_at(spacing: Spacing, partials: Partials, partial: int, place: int) -> int:
    minute = FOREVER
    for column in track_columns(spacing, place):
        taken = partials.train[partial, column] != NOBODY
        minute = min(minute, partials.minute[partial, column] + taken * spacing.track_clearance)
    return minute


@inlined
def _run_alone(
    courses: Courses,
    spacing: Spacing,
    tariff: Tariff,
    partials: Partials,
    partial: int,
    prospect: Prospect,
    train: int,
    minute: int,
) -> int:
    """Note the soonest minutes of a train that goes next, from `minute` on. Return the least for its whole path."""
    cost = -IMPOSSIBLE
    weight = courses.weight[train]
    last_step = np.uint64(tariff.whole.shape[2] - 1)
    # This is the search's innermost loop. Numba checks a signed index for being negative, and an unsigned one not.
    own = np.uint64(train)
    first_event = np.uint64(partials.next_event[partial, train])
    for event in range(first_event, np.uint64(2 * courses.last_place[train] + 2)):
        leg = spacing.legs[own, event]
        ahead = prospect.events[event]
        minute = max(minute, leg["earliest"], ahead["usual_minute"] - spacing.discount[event, ahead["leader"], own])
        if leg["needs_track"]:
            minute = max(minute, ahead["track_at"])
        onward = leg["least_onward"]
        if minute < leg["disrupted_until"]:
            place: Any = np.int64(event) // 2
            minute = next_open_minute(courses, train, place, minute)
            onward += run_from(courses, train, place, minute) - courses.run[train, place]
        prospect.soonest[own, event] = minute
        ahead["weight"] += weight
        if minute < ahead["first_minute"]:
            ahead["first_minute"] = minute
            ahead["first_train"] = train
        cost = max(cost, tariff.whole[own, event, min(np.uint64(minute - leg["earliest"]), last_step)])
        minute += onward
    return cost


@inlined
def _once_overtaken(
    courses: Courses, spacing: Spacing, partials: Partials, partial: int, prospect: Prospect, place: int, column: int
) -> int:
    """The first minute at which the train on a track could leave behind one that overtakes it. FOREVER if none may."""
    waiting = partials.train[partial, column]
    event = 2 * place + 1
    minute = FOREVER
    for train in range(len(prospect.cost)):
        still_to_come = partials.next_event[partial, train] < event and courses.first_place[train] <= place
        if still_to_come and place <= courses.last_place[train] and spacing.may_overtake[place, train, waiting]:
            minute = min(minute, prospect.soonest[train, event] + spacing.overtaking_headway[event, train, waiting])
    for behind in range(column + 2, first_free_track(spacing, partials, partial, place), 2):
        train = partials.train[partial, behind]
        if spacing.may_overtake[place, train, waiting]:
            minute = min(minute, prospect.soonest[train, event] + spacing.overtaking_headway[event, train, waiting])
    return minute


@inlined
def _raise_minutes(
    spacing: Spacing, tariff: Tariff, partials: Partials, partial: int, prospect: Prospect, place: int
) -> None:
    minute = partials.minute[partial]
    for event in range(2 * place, 2 * place + 2):
        first_minute = prospect.events[event]["first_minute"]
        column = event_column(spacing, event)
        if first_minute >= minute[column]:  # No train that is left gains by rule 6.
            minute[column] = first_minute
            partials.train[partial, column] = NOBODY
        worth = look_up(tariff.worth_from[event], first_minute)
        partials.worth[partial, event] = min(partials.worth[partial, event], worth)
    first_arrival = prospect.events[2 * place]["first_minute"]
    for column in track_columns(spacing, place):
        if partials.train[partial, column] == NOBODY:
            minute[column] = max(minute[column], first_arrival)
        else:
            minute[column + 1] = max(minute[column + 1], first_arrival - spacing.usual_overtaking_headway[2 * place])
