"""All ways to extend a partial schedule by one *move*.

A move takes a train from where it enters or waits, either to its end, or to a station at which it waits to be
overtaken. Partial schedule number `place` is working space for the move as it stands before its call at that place.
"""

from typing import NamedTuple

from rail_rescheduling_env.core.compiled_interface import compiled, inlined, kernel

from ..courses import Courses
from ..event_costs import SCALE
from ..rows import PASSES, STOPS
from ..traffic import FOREVER, Ints
from .agenda import END, NO_MOVE, Agenda, file_unless_dominated, record_move, take_from_bucket
from .calls import add_event, arrival_minute, departure_minute, leave, may_enter, may_leave_first, take_track
from .partials import NOT_MOVED, Partials, copy_partial, first_free_track
from .prospects import Prospect, assess, onward_cost, place_worth, settled_cost
from .spacing import NOBODY, Spacing, track_columns
from .tariff import Tariff, look_up

# The choices at a call are PASSES, STOPS and this one.
STOPS_TO_BE_OVERTAKEN = 2
CHOICES = 3
CALL_WORK = 12
# For extending one partial schedule, which no deadline interrupts. A train can run a long line in very many ways.
MOST_WORK_AT_ONCE = 10_000_000


class Search(NamedTuple):
    courses: Courses
    spacing: Spacing
    tariff: Tariff
    partials: Partials
    # A second opinion, from prices on the lanes only. They prove less at the start, but charge more for each minute
    # that is wasted. `lane_partials` are the working space of `partials`, with worths of their own.
    lane_tariff: Tariff
    lane_partials: Partials
    agenda: Agenda
    prospect: Prospect  # of the partial schedule that is being extended
    new_prospect: Prospect
    choice: Ints  # [place], the next to try
    rest: Ints  # [place], the least that the other trains must still pay, less the lanes' worth


@kernel
def extend_partials(search: Search, work: int) -> None:
    """Work through the agenda, layer by layer, until it is empty or about that much more work is done."""
    agenda = search.agenda
    progress = agenda.progress[0]
    enough = progress["work"] + work
    while progress["layer"] < len(agenda.first_in_layer) and progress["work"] < enough and not progress["overflowed"]:
        partial = agenda.first_in_layer[progress["layer"]]
        if partial == END:
            progress["layer"] += 1
            continue
        agenda.first_in_layer[progress["layer"]] = agenda.next_in_layer[partial]
        if not agenda.dominated[partial]:
            if progress["layer"] > 0:  # The empty schedule is in no bucket.
                take_from_bucket(agenda, partial)
            _extend(search, partial)
        agenda.next_in_layer[partial] = progress["spare"]
        progress["spare"] = partial


@compiled
def _extend(search: Search, partial: int) -> None:
    courses = search.courses
    partials = search.partials
    least = assess(courses, search.spacing, search.tariff, partials, partial, search.prospect)
    if least > SCALE * search.agenda.progress[0]["ceiling"]:
        return
    move_before = record_move(partials, search.agenda, partial, search.agenda.move_before[partial])
    too_much = search.agenda.progress[0]["work"] + MOST_WORK_AT_ONCE
    for train in range(len(courses.weight)):
        event = partials.next_event[partial, train]
        if event > 2 * courses.last_place[train] + 1:
            continue
        place = event // 2
        copy_partial(partials, partial, place)
        partials.mover[place] = train
        for each in range(partials.trail.shape[1]):
            partials.trail[place, each] = NOT_MOVED
        search.rest[place] = least - settled_cost(partials, partial) - search.prospect.cost[train]
        if event % 2 == 1 or may_enter(courses, search.spacing, partials, partial, train):
            _try_all_calls(search, train, event, move_before, too_much)


@inlined
def _try_all_calls(search: Search, train: int, first_event: int, move_before: int, too_much: int) -> None:
    """A depth-first search over the choices at each place. Compiled code keeps the stack itself, in `choice`."""
    progress = search.agenda.progress[0]
    first_place = first_event // 2
    place = first_place
    search.choice[place] = PASSES
    while place >= first_place:
        choice = search.choice[place]
        search.choice[place] += 1
        if choice == CHOICES:
            place -= 1
            continue
        progress["work"] += CALL_WORK
        if progress["work"] > too_much:
            progress["overflowed"] = True
            return
        if 2 * place < first_event:
            made = choice == STOPS and _leave_after_waiting(search, train, place)
        else:
            made = _call(search, train, place, choice)
        if not made:
            continue
        if choice == STOPS_TO_BE_OVERTAKEN or place == search.courses.last_place[train]:
            layer = progress["layer"] + search.partials.next_event[place + 1, train] - first_event
            _offer(search, place + 1, layer, move_before)
        else:
            place += 1
            search.choice[place] = PASSES


@inlined
def _leave_after_waiting(search: Search, train: int, place: int) -> bool:
    """Write the move with the train's departure into number `place + 1`, if it may leave."""
    courses = search.courses
    spacing = search.spacing
    partials = search.partials
    track = 0
    for column in track_columns(spacing, place):
        if partials.train[place, column] == train:
            track = column
    overtaken = partials.train[place, track + 1] != NOBODY
    if not overtaken or not may_leave_first(spacing, partials, place, train, place, track):
        return False
    minute = departure_minute(courses, spacing, partials, place, train, place, partials.minute[place, track])
    copy_partial(partials, place, place + 1)
    leave(courses, spacing, search.tariff, partials, place + 1, place, track, STOPS, minute)
    _carry_rest(search, place)
    return True


@inlined
def _call(search: Search, train: int, place: int, choice: int) -> bool:
    """Write the move with one more call into number `place + 1`, if that is allowed and may be worth while."""
    courses = search.courses
    spacing = search.spacing
    tariff = search.tariff
    partials = search.partials
    mode = min(choice, STOPS)
    arrival = arrival_minute(courses, spacing, partials, place, train, place, mode)
    if arrival >= FOREVER:
        return False
    least = settled_cost(partials, place) + search.rest[place]
    least += onward_cost(courses, tariff, train, 2 * place, mode, arrival)
    least += _harm_to_the_next(search, train, place, arrival)
    if least > SCALE * search.agenda.progress[0]["ceiling"]:
        return False
    track = first_free_track(spacing, partials, place, place)
    if choice != STOPS_TO_BE_OVERTAKEN and not may_leave_first(spacing, partials, place, train, place, track):
        return False
    # A stop gains nothing over a pass that is no later than its arrival.
    if choice == STOPS and arrival_minute(courses, spacing, partials, place, train, place, PASSES) <= arrival:
        return False

    new = place + 1
    copy_partial(partials, place, new)
    add_event(courses, spacing, tariff, partials, new, mode, arrival)
    departure = arrival
    if mode == STOPS:
        take_track(courses, spacing, partials, new, place, track, arrival)
        departure = departure_minute(courses, spacing, partials, new, train, place, partials.minute[new, track])
    if choice != STOPS_TO_BE_OVERTAKEN:
        leave(courses, spacing, tariff, partials, new, place, track, mode, departure)
        _carry_rest(search, place)
    return True


@inlined
def _harm_to_the_next(search: Search, train: int, place: int, arrival: int) -> int:
    """What the train that could have arrived first must pay more. It quickly rules out trains far out of turn."""
    event = 2 * place
    other = search.prospect.events[event]["first_train"]
    if other == train or search.partials.next_event[place, other] % 2 == 1:
        return 0
    step = max(arrival + 1 - search.courses.earliest[other, event], 0)
    return max(look_up(search.tariff.whole[other, event], step) - search.prospect.cost[other], 0)


@inlined
def _carry_rest(search: Search, place: int) -> None:
    worth_before = place_worth(search.spacing, search.tariff, search.partials, place, place)
    worth_after = place_worth(search.spacing, search.tariff, search.partials, place + 1, place)
    search.rest[place + 1] = search.rest[place] + worth_before - worth_after


@inlined
def _offer(search: Search, new: int, layer: int, move_before: int) -> None:
    """Keep the result of a move if it may lead to a schedule under the ceiling, or is one."""
    partials = search.partials
    agenda = search.agenda
    progress = agenda.progress[0]
    if layer == len(agenda.first_in_layer):
        _keep_if_best(search, new, move_before)
        return
    progress["work"] += len(agenda.first_in_layer) - layer + partials.minute.shape[1]
    least = assess(search.courses, search.spacing, search.tariff, partials, new, search.new_prospect)
    if least <= SCALE * progress["ceiling"] and _assess_by_lanes(search, new) <= SCALE * progress["ceiling"]:
        file_unless_dominated(
            search.courses, search.spacing, partials, agenda, search.new_prospect, new, layer, move_before
        )


@inlined
def _keep_if_best(search: Search, whole: int, move_before: int) -> None:
    """The ceiling falls to the best schedule's knock-on and no lower, since one as good may have cheaper stops."""
    progress = search.agenda.progress[0]
    knock_on = search.partials.knock_on[whole]
    stop_cost = search.partials.stop_cost[whole]
    if knock_on > progress["ceiling"]:
        return
    is_a_tie = progress["best_move"] != NO_MOVE and knock_on == progress["best_knock_on"]
    if is_a_tie and stop_cost >= progress["best_stop_cost"]:
        return
    move = record_move(search.partials, search.agenda, whole, move_before)
    if move != NO_MOVE:
        progress["best_move"] = move
        progress["best_knock_on"] = knock_on
        progress["best_stop_cost"] = stop_cost
        progress["ceiling"] = knock_on


@inlined
def _assess_by_lanes(search: Search, new: int) -> int:
    """Of the worth that the scheduled events have used up, this knows only what the last move shows."""
    tariff = search.lane_tariff
    partials = search.lane_partials
    train = partials.mover[new]
    for event in range(partials.trail.shape[1]):
        trail = partials.trail[new, event]
        partials.worth[new, event] = tariff.worth_from[event, 0]
        if trail != NOT_MOVED:
            step = (trail >> 1) - search.courses.earliest[train, event]
            partials.worth[new, event] = look_up(tariff.worth_behind[train, event, trail & 1], step)
    return assess(search.courses, search.spacing, tariff, partials, new, search.new_prospect)
