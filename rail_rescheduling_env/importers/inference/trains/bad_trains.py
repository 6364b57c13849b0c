"""Trains that cannot be used: a few are left out and reported, and many refuse the file."""

from collections.abc import Container

from ....errors import InputError
from ....formats.cells import DAY, HOUR
from ....model import limits
from ....model.clock import format_time
from ...report import ImportReport
from ...timetable import PublishedCall, PublishedTrain, Timetable

# A clock that goes back by more than this has passed midnight; by less, it is a slip or a missing "PM".
_WRAP_ON_LINE = 12 * HOUR
_WRAP_ELSEWHERE = 6 * HOUR  # A sleeper may run for longer without a call.
_MOST_BAD = 0.2  # of the trains. Beyond this the fault lies in the file, or in how we read it.


def mark_backward_trains(timetable: Timetable) -> None:
    """Before the line is known: these trains must have no say in the order of its stations."""
    for number, train in enumerate(timetable.trains):
        checked = _running_on(train, (), timetable)
        if checked.fault is not None:
            timetable.trains[number] = checked


def leave_out_bad_trains(timetable: Timetable, line: list[str], strict: bool, report: ImportReport) -> None:
    """The trains that are left have times that run on past 24:00."""
    on_line = set(line)
    trains = [_within_limit(_running_on(train, on_line, timetable), on_line, timetable) for train in timetable.trains]
    near = [train for train in trains if _may_use(train, on_line)]
    require_few_bad_trains(near, strict)
    bad = [train for train in near if train.fault is not None]
    for note in report.shortened([f"train {train.name} is left out: {train.fault}" for train in bad]):
        report.warn(note)
    elsewhere = (train for train in trains if train.fault is not None and not _may_use(train, on_line))
    report.left_out("bad trains that do not run on the stretch", (train.name for train in elsewhere))
    timetable.trains = [train for train in trains if train.fault is None]


def require_few_bad_trains(trains: list[PublishedTrain], strict: bool) -> None:
    faults = [train.fault for train in trains if train.fault is not None]
    if len(faults) > 1 and (strict or len(faults) > _MOST_BAD * len(trains)):
        raise InputError(f"{faults[0]} ({len(faults):,} of {len(trains):,} trains are bad)")
    if faults and (strict or len(trains) == 1):
        raise InputError(faults[0])


def _may_use(train: PublishedTrain, line: set[str]) -> bool:
    stations = {call.station for call in train.calls}
    return len(stations & line) > 1 or (train.fault is not None and len(stations) < 2)


def _running_on(train: PublishedTrain, line: Container[str], timetable: Timetable) -> PublishedTrain:
    """With times that never go back, or else with a fault."""
    times = train.times()
    if train.fault is not None or times == sorted(times):
        return train
    calls: list[PublishedCall] = []
    latest = times[0]
    for call in train.calls:
        wrap = _WRAP_ELSEWHERE
        if call.station in line and (not calls or calls[-1].station in line):
            wrap = _WRAP_ON_LINE
        later = {}
        for event in ("arrival", "departure"):
            time = getattr(call, event)
            if time is None:
                continue
            if time < latest and 0 < (latest - time) % DAY <= wrap:
                return train._replace(fault=_goes_back(timetable.where(call), train.name, latest, time))
            if time < latest:
                time = latest + (time - latest) % DAY
            later[event] = time
            latest = time
        calls.append(call._replace(**later))
    return train._replace(calls=calls)


def _goes_back(place: str, name: str, latest: int, time: int) -> str:
    return (
        f"{place}: train {name!r} goes back in time, from {format_time(latest // 60)} to {format_time(time // 60)}; "
        "put its calls in running order, on a 24-hour clock that may run on past 24:00"
    )


def _within_limit(train: PublishedTrain, line: set[str], timetable: Timetable) -> PublishedTrain:
    for call in train.calls:
        if (call.last_time or 0) > 60 * limits.MAX_MINUTE and call.station in line and train.fault is None:
            limit = format_time(limits.MAX_MINUTE)
            return train._replace(fault=f"{timetable.where(call)}: the time is past the limit of {limit}")
    return train
