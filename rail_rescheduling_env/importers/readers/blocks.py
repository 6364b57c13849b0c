"""A block is the day's work of one set of stock. From it follows which train forms which."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from ...formats.cells import DAY
from ..timetable import PublishedTrain

_MOST_PORTIONS = 4  # into which a train may divide


def with_block_links(trains: list[PublishedTrain], blocks: Sequence[str]) -> list[PublishedTrain]:
    """Let each train form the next of its block, unless it is known to form another. `blocks` has one for each."""
    members = defaultdict(list)
    for number, (train, block) in enumerate(zip(trains, blocks, strict=True)):
        if block and train.times():
            members[block].append(number)
    linked = list(trains)
    for numbers in members.values():
        in_turn = sorted((trains[number] for number in numbers), key=_sets_out)
        starts = [_sets_out(train) for train in in_turn]
        for number in numbers:
            train = trains[number]
            following = bisect_left(starts, _ends(train))
            # A train that divides forms several, which leave within minutes of each other.
            candidates = in_turn[following : following + _MOST_PORTIONS]
            portions = [other for other in candidates if other is not train and _sets_out(other) < _ends(candidates[0])]
            if not train.forms:
                linked[number] = train._replace(forms=tuple(other.key for other in portions))
    return linked


def _sets_out(train: PublishedTrain) -> int:
    return next(call.last_time for call in train.calls if call.last_time is not None)


def _ends(train: PublishedTrain) -> int:
    arrival = next(call.first_time for call in reversed(train.calls) if call.first_time is not None)
    if arrival < _sets_out(train):
        return arrival + DAY
    return arrival
