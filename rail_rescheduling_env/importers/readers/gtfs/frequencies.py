"""Trips that frequencies.txt repeats."""

from ....errors import InputError
from ....formats.cells import read_time, read_whole
from ....model.clock import format_time
from ...timetable import PublishedCall, PublishedTrain
from .files import FeedFiles
from .stop_times import require_day_size


def read_frequencies(feed: FeedFiles, calls: dict[str, list[PublishedCall]]) -> dict[str, set[int]]:
    """The times at which each repeated trip sets out."""
    starts: dict[str, set[int]] = {}
    count = 0

    def take(_: int, trip: str, start: str, end: str, headway: str) -> None:
        nonlocal count
        if not calls.get(trip):
            return
        if read_whole(headway) < 1:
            raise InputError(f"headway_secs must be at least 1, not {headway}")
        times = range(read_time(start), read_time(end), read_whole(headway))
        if times.stop < times.start:
            raise InputError(f"end_time {end} is before start_time {start}; times run on past 24:00 after midnight")
        count += len(times) * len(calls[trip])
        require_day_size(count)
        starts.setdefault(trip, set()).update(times or [times.start])

    if "frequencies.txt" in feed:
        feed.read("frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs"), (), take)
    return starts


def repeated(train: PublishedTrain, starts: set[int]) -> list[PublishedTrain]:
    first = train.calls[0]
    if train.fault is not None:
        return [train]
    if first.last_time is None:
        fault = f"stop_times.txt: row {first.place}: the first stop of a repeated trip needs a time"
        return [train._replace(fault=fault)]
    runs = []
    for start in sorted(starts):
        run = train.shifted(start - first.last_time)
        runs.append(run._replace(name=f"{train.name}@{format_time(start // 60)}"))
    return runs
