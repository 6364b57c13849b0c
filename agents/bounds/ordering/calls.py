"""One call of one train, added to a partial schedule behind all that are scheduled, and as early as the rules allow."""

from rail_rescheduling_env.core.compiled_interface import inlined

from ..courses import Courses, next_open_minute
from ..paths import soonest_arrival
from ..rows import PASSES, STOPS
from ..traffic import FOREVER
from .pair_rows import fill_pair_rows
from .partials import Partials, after_headway, first_free_track, release_track
from .spacing import Spacing, event_column
from .tariff import Tariff, look_up


@inlined
def may_enter(courses: Courses, spacing: Spacing, partials: Partials, partial: int, train: int) -> bool:
    """Whether no train that has yet to enter the line must do so before this one (rule 8)."""
    place = courses.first_place[train]
    for other in range(len(courses.weight)):
        enters_here = courses.first_place[other] == place and partials.next_event[partial, other] == 2 * place
        if enters_here and other != train and not spacing.may_arrive_first[place, train, other]:
            return False
    return True


@inlined
def may_leave_first(spacing: Spacing, partials: Partials, partial: int, train: int, place: int, own_track: int) -> bool:
    """Whether a train may overtake those that wait on the tracks before the column `own_track` (rule 8)."""
    for column in range(spacing.first_column[place] + 2, own_track, 2):
        if not spacing.may_overtake[place, train, partials.train[partial, column]]:
            return False
    return True


@inlined
def arrival_minute(
    courses: Courses, spacing: Spacing, partials: Partials, partial: int, train: int, place: int, mode: int
) -> int:
    """The first minute at which a train can pass, or arrive to stop. FOREVER if it cannot."""
    if not courses.may_call[train, place, mode]:
        return FOREVER
    event = 2 * place
    minute = max(courses.earliest[train, event], after_headway(spacing, partials, partial, train, event))
    if place > courses.first_place[train]:
        left = partials.trail[partial, event - 1]
        minute = max(minute, soonest_arrival(courses, train, place - 1, left & 1, left >> 1, mode))
    free_track = first_free_track(spacing, partials, partial, place)
    if mode == STOPS:
        if free_track == spacing.first_column[place + 1]:
            return FOREVER
        return max(minute, partials.minute[partial, free_track])
    for column in range(spacing.first_column[place] + 2, free_track, 2):  # rule 4
        standing = partials.train[partial, column]
        minute = max(minute, partials.minute[partial, column + 1] + spacing.overtaking_headway[event, standing, train])
    return departure_minute(courses, spacing, partials, partial, train, place, minute)


@inlined
def departure_minute(
    courses: Courses, spacing: Spacing, partials: Partials, partial: int, train: int, place: int, ready: int
) -> int:
    event = 2 * place + 1
    minute = max(ready, courses.earliest[train, event], after_headway(spacing, partials, partial, train, event))
    if place == courses.last_place[train]:
        return minute
    return next_open_minute(courses, train, place, minute)


@inlined
def add_event(
    courses: Courses, spacing: Spacing, tariff: Tariff, partials: Partials, partial: int, mode: int, minute: int
) -> None:
    """Schedule the mover's next event."""
    train = partials.mover[partial]
    event = partials.next_event[partial, train]
    partials.next_event[partial, train] += 1
    partials.knock_on[partial] += courses.weight[train] * (minute - courses.on_time[train, event])
    partials.trail[partial, event] = 2 * minute + mode
    column = event_column(spacing, event)
    partials.minute[partial, column] = minute + spacing.usual_headway[event]
    partials.train[partial, column] = train
    worth = look_up(tariff.worth_behind[train, event, mode], minute - courses.earliest[train, event])
    partials.worth[partial, event] = min(partials.worth[partial, event], worth)
    fill_pair_rows(tariff.pairs, partials, partial, event)


@inlined
def take_track(
    courses: Courses, spacing: Spacing, partials: Partials, partial: int, place: int, track: int, arrival: int
) -> None:
    train = partials.mover[partial]
    partials.stop_cost[partial] += spacing.stop_cost[train, place]
    partials.minute[partial, track] = max(arrival + courses.dwell[train, place], courses.earliest[train, 2 * place + 1])
    partials.train[partial, track] = train
    partials.minute[partial, track + 1] = arrival


@inlined
def leave(
    courses: Courses,
    spacing: Spacing,
    tariff: Tariff,
    partials: Partials,
    partial: int,
    place: int,
    track: int,
    mode: int,
    minute: int,
) -> None:
    """The mover leaves, and overtakes the trains before the column `track`. If it has stopped, that is its track."""
    train = partials.mover[partial]
    add_event(courses, spacing, tariff, partials, partial, mode, minute)
    for column in range(spacing.first_column[place] + 2, track, 2):  # rule 5
        ready = minute + spacing.overtaking_headway[2 * place + 1, train, partials.train[partial, column]]
        partials.minute[partial, column] = max(partials.minute[partial, column], ready)
        partials.train[partial, column + 1] = partials.train[partial, column]
    if mode != PASSES:
        release_track(spacing, partials, partial, place, track, minute + spacing.track_clearance)
