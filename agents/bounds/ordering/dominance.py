"""When one partial schedule makes another needless."""

from typing import Any

import numpy as np

from rail_rescheduling_env.core.compiled_interface import inlined

from ..courses import Courses
from .partials import Partials
from .prospects import Prospect
from .spacing import Spacing, event_column, track_columns

MIXER = 6364136223846793005


@inlined
def stage_hash(spacing: Spacing, partials: Partials, partial: int) -> int:
    """Equal for partial schedules at the same stage."""
    mixed: Any = np.int64(0)
    for event in partials.next_event[partial]:
        mixed = (mixed + event) * MIXER
    for place in range(len(spacing.first_column) - 1):
        for column in track_columns(spacing, place):
            mixed = (mixed + partials.train[partial, column + 1]) * MIXER
    return mixed ^ (mixed >> 32)


@inlined
def at_same_stage(spacing: Spacing, partials: Partials, one: int, other: int) -> bool:
    """Whether both have the same events left, and the same trains waiting in the same way."""
    for train in range(partials.next_event.shape[1]):
        if partials.next_event[one, train] != partials.next_event[other, train]:
            return False
    for place in range(len(spacing.first_column) - 1):
        for column in range(spacing.first_column[place] + 2, spacing.first_column[place + 1]):
            if partials.train[one, column] != partials.train[other, column]:
                return False
    return True


@inlined
def dominates(courses: Courses, spacing: Spacing, partials: Partials, prospect: Prospect, one: int, other: int) -> bool:
    """Whether `one` can do as well as `other`, if they are at the same stage. The prospect is that of either.

    Take any completion of `other`, and put off its events at each place by as much as `one` is behind there or at any
    place before. That completes `one`. So `one` does as well if it has saved what those minutes cost.
    If it has saved just that much, its stops must cost no more.
    """
    saved = partials.knock_on[other] - partials.knock_on[one]
    minute = partials.minute[one]
    other_minute = partials.minute[other]
    behind = 0
    for place in range(len(spacing.first_column) - 1):
        if saved < 0:
            return False
        for column in range(spacing.first_column[place], spacing.first_column[place + 1]):
            behind = max(behind, minute[column] - other_minute[column])
        other_soonest = 0
        for event in range(2 * place, 2 * place + 2):
            column = event_column(spacing, event)
            other_leader = partials.train[other, column]
            other_soonest = other_minute[column] - spacing.most_discount[event, other_leader]
            if partials.train[one, column] != other_leader:
                behind = max(behind, minute[column] - other_soonest)
        # A departure that is put off could run into a disruption.
        if behind > 0 and other_soonest < courses.disrupted_end[place] and courses.disrupted_end[place] > 0:
            return False
        saved -= behind * (prospect.events[2 * place]["weight"] + prospect.events[2 * place + 1]["weight"])
    if saved == 0:
        return partials.stop_cost[one] <= partials.stop_cost[other]
    return saved > 0
