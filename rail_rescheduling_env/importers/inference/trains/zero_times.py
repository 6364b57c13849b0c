"""Many files write 00:00 where they have no time. It means midnight only where midnight fits the train's journey."""

from collections.abc import Iterator

from ....formats.cells import DAY, HOUR
from ...report import ImportReport
from ...timetable import PublishedTrain, Timetable

# The longest that a train is believed to take between a zero at an end of its journey and its nearest other time.
_LONGEST_DWELL = HOUR // 2
_LONGEST_RUN = 3 * HOUR


def remove_zero_times(timetable: Timetable, report: ImportReport) -> None:
    with_zeros = {number: train for number, train in enumerate(timetable.trains) if 0 in train.times()}
    # Where some trains have a zero for their first arrival or last departure, so do those that run near midnight.
    outer_zeros_are_blank = any(
        event in (0, 2 * len(train.calls) - 1)
        for train in with_zeros.values()
        for event in _blank_zeros(train, outer_zeros_are_blank=False)
    )
    changed = []
    for number, train in with_zeros.items():
        blank = set(_blank_zeros(train, outer_zeros_are_blank=outer_zeros_are_blank))
        if blank:
            timetable.trains[number] = _without(train, blank)
            changed.append(train.name)
    report.assumed("00:00 stands for no time, where midnight does not fit the train", changed)


def _blank_zeros(train: PublishedTrain, *, outer_zeros_are_blank: bool) -> Iterator[int]:
    """The events, two for each call, whose zero is no time."""
    times = [time for call in train.calls for time in (call.arrival, call.departure)]
    real = [event for event, time in enumerate(times) if time]
    for event, time in enumerate(times):
        if time != 0 or not real:
            continue
        before = max((other for other in real if other < event), default=None)
        after = min((other for other in real if other > event), default=None)
        if outer_zeros_are_blank and event in (0, len(times) - 1):
            yield event
        elif before is not None and after is not None:
            if (times[before] or 0) <= (times[after] or 0):  # The clock does not wrap between them.
                yield event
        elif not _fits_at_an_end(times, event, after if before is None else before):
            yield event


def _fits_at_an_end(times: list[int | None], zero: int, neighbour: int | None) -> bool:
    """`neighbour` is the nearest event whose time is not zero."""
    assert neighbour is not None
    from_midnight = (times[neighbour] or 0) % DAY
    if neighbour < zero:
        from_midnight = -from_midnight % DAY
    if zero // 2 == neighbour // 2:
        return from_midnight <= _LONGEST_DWELL
    calls_between = range(min(zero, neighbour) // 2 + 1, max(zero, neighbour) // 2)
    nearer_zero = any(0 in times[2 * call : 2 * call + 2] for call in calls_between)
    return from_midnight <= _LONGEST_RUN and not nearer_zero


def _without(train: PublishedTrain, events: set[int]) -> PublishedTrain:
    calls = []
    for number, call in enumerate(train.calls):
        was_timed = call.is_timed
        if 2 * number in events:
            call = call._replace(arrival=None)
        if 2 * number + 1 in events:
            call = call._replace(departure=None)
        if was_timed and not call.is_timed:
            call = call._replace(stops=False)
        calls.append(call)
    return train._replace(calls=calls)
