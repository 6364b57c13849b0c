"""A net under the readers: speeds, dwells and distances that no railway has, each with its likely cause."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ..report import ImportReport
from .trains.line_train import DirectionTraffic, LineTrain

_FASTEST = 380  # km/h from stop to stop; the fastest trains average about 320
_SLOWEST = 5
_SHORTEST_SECTION = 0.1  # km
_LONGEST_SECTION = 600
_LONGEST_DWELL = 180  # minutes
_LONGEST_RUN = 600
_ODD_FACTOR = 4  # A run that takes so many times the usual time, or that part of it, is odd.
_ODD_MINUTES = 20  # It must also differ by this much.


class _PublishedRun(NamedTuple):
    train: str
    start: str
    end: str
    minutes: float

    def __str__(self) -> str:
        return f"{self.train} from {self.start} to {self.end} in {self.minutes:.0f} min"


def check_sense(
    line: list[str], kms: list[float | None], traffic: list[DirectionTraffic], report: ImportReport
) -> None:
    km_of = {station: km for station, km in zip(line, kms, strict=True) if km is not None}
    trains = [train for direction in traffic for train in direction.trains]
    runs = [run for train in trains for run in _runs(train)]
    _check_sections(km_of, line, report)
    named = _check_speeds(runs, km_of, report)
    _check_running_times([run for run in runs if run not in named], report)
    report.warn(
        "stops of hours; a time may have a wrong hour or stand for no time, or two trains may share a name",
        (dwell for train in trains for dwell in _long_dwells(train)),
    )


def _runs(train: LineTrain) -> Iterator[_PublishedRun]:
    timed = [call for call in train.calls if train.published_at(call)]
    for start, end in pairwise(timed):
        minutes = train.published_at(end)[0] - train.published_at(start)[-1]
        yield _PublishedRun(train.name, train.station(start), train.station(end), minutes)


def _long_dwells(train: LineTrain) -> Iterator[str]:
    for call in train.calls:
        times = train.published_at(call)
        if times and times[-1] - times[0] > _LONGEST_DWELL:
            yield f"{train.name} at {train.station(call)} for {times[-1] - times[0]:.0f} min"


def _check_sections(km_of: dict[str, float], line: list[str], report: ImportReport) -> None:
    short = []
    long = []
    for start, end in pairwise(line):
        if start not in km_of or end not in km_of:
            continue
        length = km_of[end] - km_of[start]
        if length < _SHORTEST_SECTION:
            short.append(f"{start} and {end}, {1000 * length:.0f} m apart")
        elif length > _LONGEST_SECTION:
            long.append(f"{start} to {end}, {length:,.0f} km")
    report.warn(
        "stations too close to be two; they may be platforms of one, or the km may not be counted along the line", short
    )
    report.warn("sections longer than any; the distances may be metres, which a header such as `km (m)` says", long)


def _check_speeds(runs: list[_PublishedRun], km_of: dict[str, float], report: ImportReport) -> set[_PublishedRun]:
    """Return the runs that are warned of."""
    fast = {}
    slow = {}
    measured = [run for run in runs if run.start in km_of and run.end in km_of]
    for run in measured:
        km = abs(km_of[run.end] - km_of[run.start])
        speed = 60 * km / max(run.minutes, 0.5)
        if 60 * km / (run.minutes + 1) > _FASTEST:  # Rounding may have cost the run a minute.
            fast[run] = f"{run} at {speed:,.0f} km/h"
        elif speed < _SLOWEST and run.minutes >= _ODD_MINUTES:
            slow[run] = f"{run} at {speed:.1f} km/h"
    for found, how in ((fast, "faster"), (slow, "slower")):
        cause = "a time or a station's place may be wrong, or the train may use another line"
        if 2 * len(found) > len(measured):
            cause = "the distances may be in another unit than km, or the times may be misread"
        report.warn(f"runs {how} than any train; {cause}", found.values())
    return {*fast, *slow}


def _check_running_times(runs: list[_PublishedRun], report: ImportReport) -> None:
    """This needs no distances: a run is compared with those of other trains between the same stations."""
    minutes = defaultdict(list)
    for run in runs:
        minutes[run.start, run.end].append(run.minutes)
    usual_minutes = {section: median(values) for section, values in minutes.items()}
    shortest_minutes = {section: min(values) for section, values in minutes.items()}
    odd = []
    for run in runs:
        usual = usual_minutes[run.start, run.end]
        if len(minutes[run.start, run.end]) == 2:  # Their median would hide either.
            usual = shortest_minutes[run.start, run.end]
        shorter, longer = sorted((run.minutes, usual))
        if longer > _ODD_FACTOR * shorter and longer - shorter >= _ODD_MINUTES:
            odd.append(f"{run} where others take {usual:.0f}")
        elif run.minutes > _LONGEST_RUN:
            odd.append(str(run))
    report.warn("runs far from any usual length; a time may have a wrong hour, or lack its AM or PM", odd)
