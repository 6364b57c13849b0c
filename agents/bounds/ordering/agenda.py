"""The partial schedules that are still to be extended, and the moves that led to them.

They are filed by *layer*, the number of their scheduled events, and by the hash of their stage. Both are linked lists
through the partial schedules' numbers. The first numbers are working space, so 0 can end a list.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import compiled, inlined

from ..courses import Courses
from ..traffic import Flags, Ints
from .dominance import at_same_stage, dominates, stage_hash
from .partials import Partials, copy_partial
from .prospects import Prospect
from .spacing import Spacing

END = 0
NO_MOVE = -1

PROGRESS = np.dtype(
    [
        ("ceiling", np.int64),  # the most knock-on that is looked for
        ("layer", np.int64),  # the one that is being extended
        ("work", np.int64),  # done so far, in units of about one event of one train
        ("used", np.int64),  # partial schedules from this number on have never been used
        ("spare", np.int64),  # the head of the list of those that can be used again
        ("moves", np.int64),  # how many are on record
        ("best_move", np.int64),  # the last move of the best whole schedule, or NO_MOVE
        ("best_knock_on", np.int64),  # of that schedule
        ("best_stop_cost", np.int64),
        ("overflowed", np.bool_),  # whether some partial schedule was lost, so that the search proves nothing
    ]
)


class Agenda(NamedTuple):
    progress: NDArray[Any]  # [1]
    first_in_layer: Ints  # [layer]
    next_in_layer: Ints  # [partial], or the next spare one
    first_in_bucket: Ints  # [bucket], of which there is a power of 2
    next_in_bucket: Ints  # [partial]
    stage: Ints  # [partial], its hash
    dominated: Flags  # [partial]
    move_before: Ints  # [partial], the last move of the one that it extends
    # The record of moves, from which a whole schedule is read back.
    recorded_before: Ints  # [move]
    recorded_mover: Ints  # [move]
    recorded_trail: NDArray[np.int32]  # [move, event]


def agenda_for(partials: int, moves: int, layers: int, events: int) -> Agenda:
    return Agenda(
        progress=np.zeros(1, PROGRESS),
        first_in_layer=np.zeros(layers, np.int64),
        next_in_layer=np.zeros(partials, np.int64),
        first_in_bucket=np.zeros(1 << (partials // 2).bit_length(), np.int64),
        next_in_bucket=np.zeros(partials, np.int64),
        stage=np.zeros(partials, np.int64),
        dominated=np.zeros(partials, np.bool_),
        move_before=np.zeros(partials, np.int64),
        recorded_before=np.zeros(moves, np.int64),
        recorded_mover=np.zeros(moves, np.int64),
        recorded_trail=np.zeros((moves, events), np.int32),
    )


@compiled
def file_unless_dominated(
    courses: Courses,
    spacing: Spacing,
    partials: Partials,
    agenda: Agenda,
    prospect: Prospect,
    new: int,
    layer: int,
    move_before: int,
) -> None:
    """Put a copy of `new` on the agenda, and strike off those that it dominates."""
    progress = agenda.progress[0]
    stage = stage_hash(spacing, partials, new)
    bucket = stage & (len(agenda.first_in_bucket) - 1)
    old = agenda.first_in_bucket[bucket]
    while old != END:
        if agenda.stage[old] == stage:
            progress["work"] += len(prospect.events) // 2
            if dominates(courses, spacing, partials, prospect, old, new):
                if at_same_stage(spacing, partials, old, new):
                    return
            elif dominates(courses, spacing, partials, prospect, new, old) and at_same_stage(
                spacing, partials, old, new
            ):
                agenda.dominated[old] = True
                take_from_bucket(agenda, old)
        old = agenda.next_in_bucket[old]

    kept = progress["spare"]
    if kept != END:
        progress["spare"] = agenda.next_in_layer[kept]
    elif progress["used"] < len(agenda.stage):
        kept = progress["used"]
        progress["used"] += 1
    else:
        progress["overflowed"] = True
        return
    copy_partial(partials, new, kept)
    agenda.stage[kept] = stage
    agenda.dominated[kept] = False
    agenda.move_before[kept] = move_before
    agenda.next_in_bucket[kept] = agenda.first_in_bucket[bucket]
    agenda.first_in_bucket[bucket] = kept
    agenda.next_in_layer[kept] = agenda.first_in_layer[layer]
    agenda.first_in_layer[layer] = kept


@inlined
def take_from_bucket(agenda: Agenda, partial: int) -> None:
    bucket = agenda.stage[partial] & (len(agenda.first_in_bucket) - 1)
    before = agenda.first_in_bucket[bucket]
    if before == partial:
        agenda.first_in_bucket[bucket] = agenda.next_in_bucket[partial]
        return
    while agenda.next_in_bucket[before] != partial:
        before = agenda.next_in_bucket[before]
    agenda.next_in_bucket[before] = agenda.next_in_bucket[partial]


@inlined
def record_move(partials: Partials, agenda: Agenda, partial: int, move_before: int) -> int:
    """Put the move that made a partial schedule on record, and return its number."""
    progress = agenda.progress[0]
    move = progress["moves"]
    if move == len(agenda.recorded_mover):
        progress["overflowed"] = True
        return NO_MOVE
    progress["moves"] += 1
    agenda.recorded_before[move] = move_before
    agenda.recorded_mover[move] = partials.mover[partial]
    for event in range(partials.trail.shape[1]):
        agenda.recorded_trail[move, event] = partials.trail[partial, event]
    return move
