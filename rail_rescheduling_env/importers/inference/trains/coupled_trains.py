"""Trains that run coupled. Two trains cannot have the same times on one track, so where they do they are one."""

from collections import defaultdict, deque
from collections.abc import Iterator

from ...report import ImportReport
from .line_train import LineTrain

_MOST_COMPARED = 8  # trains that share one time


def without_coupled_portions(trains: list[LineTrain], report: ImportReport) -> list[LineTrain]:
    """The train that runs farther stays whole. The other keeps only the part of its way on which it runs alone."""
    order = {train: number for number, train in enumerate(trains)}
    waiting = deque(sorted(trains, key=lambda train: (-len(train.calls), -sum(train.stops))))
    kept = []
    kept_with_time: dict[tuple[int, float], list[LineTrain]] = defaultdict(list)
    notes = []
    while waiting:
        train = waiting.popleft()
        times = _running_times(train)
        candidates = dict.fromkeys(other for time in times.items() for other in kept_with_time.get(time, ()))
        for other in candidates:
            together = _coupled_calls(train, other)
            if together is not None:
                notes.append(_note(train, other, together))
                for portion in _portions(train, together):
                    order[portion] = order[train]
                    waiting.append(portion)
                break
        else:
            kept.append(train)
            for time in times.items():
                if len(kept_with_time[time]) < _MOST_COMPARED:
                    kept_with_time[time].append(train)
    report.left_out("trains that have another's times, as when the two run coupled", notes)
    return sorted(kept, key=lambda train: (order[train], train.first))


def _running_times(train: LineTrain) -> dict[int, float]:
    """Its published times by event of the whole line, less the first arrival and last departure, which may differ."""
    inner = range(1, len(train.published) - 1)
    times = {2 * train.first + event: train.published[event] for event in inner}
    published = {event: time for event, time in times.items() if time is not None}
    return published or {2 * (train.first + call): time for call, time in train.guides.items()}


def _coupled_calls(train: LineTrain, other: LineTrain) -> range | None:
    """The first run of the train's calls over which it has the other's times."""
    own = _running_times(train)
    theirs = _running_times(other)
    common = [event for event in own if event in theirs]
    for equal in _equal_runs(common, own, theirs):
        start = equal[0] // 2
        end = equal[-1] // 2
        if start == end and len(equal) < len(own):
            continue  # They only meet at a station.
        # Trains that arrive together, or leave together, are coupled for as long as nothing says otherwise.
        if equal[0] == common[0] and equal[0] % 2 == 0:
            start = max(train.first, other.first)
        if equal[-1] == common[-1] and equal[-1] % 2 == 1:
            end = min(train.last, other.last)
        calls = [call for call in range(start - train.first, end - train.first + 1) if _has_time(train, call)]
        if len(calls) < 2 or (equal[0] // 2 == equal[-1] // 2 and not train.guides):
            continue
        together = range(calls[0], calls[-1] + 1)
        if together == train.calls or _is_more_than_chance(train, other, together):
            return together
    return None


def _is_more_than_chance(train: LineTrain, other: LineTrain, together: range) -> bool:
    """Of trains that share only part of their way.

    On a line of four tracks, two trains may have the same times for a run or two. Portions that couple or divide are
    together from where one of them starts, or to where one ends, and stand together there.
    """
    start = train.first + together[0]
    end = train.first + together[-1]
    from_the_start = start == max(train.first, other.first)
    if train.first == other.first and train.starts_here and other.starts_here:
        from_the_start &= _agree(train, other, 2 * train.first)
    to_the_end = end == min(train.last, other.last)
    if train.last == other.last and train.ends_here and other.ends_here:
        to_the_end &= _agree(train, other, 2 * train.last + 1)
    return from_the_start or to_the_end


def _agree(train: LineTrain, other: LineTrain, event: int) -> bool:
    own = train.published[event - 2 * train.first]
    theirs = other.published[event - 2 * other.first]
    return own is None or theirs is None or own == theirs


def _equal_runs(common: list[int], own: dict[int, float], theirs: dict[int, float]) -> Iterator[list[int]]:
    run = []
    for event in common:
        if own[event] == theirs[event]:
            run.append(event)
        elif run:
            yield run
            run = []
    if run:
        yield run


def _has_time(train: LineTrain, call: int) -> bool:
    return bool(train.published_at(call)) or call in train.guides


def _portions(train: LineTrain, together: range) -> Iterator[LineTrain]:
    """The parts of its way before it is coupled and after it has parted."""
    if together.start > 0:
        before = train.part(range(together.start + 1))
        if before.published[-2] is not None:
            before.published[-1] = None
        yield before
    if together.stop < len(train.calls):
        after = train.part(range(together.stop - 1, len(train.calls)))
        if after.published[1] is not None:
            after.published[0] = None
        yield after


def _note(train: LineTrain, other: LineTrain, together: range) -> str:
    if together == train.calls:
        return f"{train.name} with {other.name}"
    return f"{train.name} with {other.name} from {train.station(together[0])} to {train.station(together[-1])}"
