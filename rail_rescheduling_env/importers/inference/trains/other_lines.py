"""Trains that use another line between two stations of ours, and the flag that would choose that line."""

from collections import Counter
from typing import NamedTuple

from ...report import ImportReport
from ...timetable import PublishedCall, PublishedTrain, Timetable
from ..line.running_times import Leg, RunningTimes

_MOST_LINES = 5  # that are described


class _LegElsewhere(NamedTuple):
    train: str
    leg: Leg


class OtherLines:
    def __init__(self, timetable: Timetable, line: list[str]) -> None:
        self._line = line
        self._times = RunningTimes(timetable.trains, line, is_stated=timetable.order is not None)
        self._found: list[_LegElsewhere] = []

    def marked(self, train: PublishedTrain) -> list[PublishedCall]:
        """The train's calls, with one at no station wherever it leaves the line."""
        calls = list(train.calls)
        for leg in reversed(self._times.legs(train)):
            if self._times.is_elsewhere(leg):
                self._found.append(_LegElsewhere(train.name, leg))
                calls.insert(leg.arrives_at, PublishedCall("", None, None, ""))
        return calls

    def report_to(self, report: ImportReport, on_line: set[str]) -> None:
        """`on_line` names the trains that use our line for some of their way."""

        def names(found: list[_LegElsewhere]) -> list[str]:
            trains = dict.fromkeys(each.train for each in found)
            return [f"{name} in part" if name in on_line else name for name in trains]

        remaining = self._found
        for _ in range(_MOST_LINES):
            calls = Counter(station for each in remaining for station in each.leg.away)
            if not calls:
                break
            station = calls.most_common(1)[0][0]
            found, remaining = _on_the_line_through(station, remaining)
            start = self._line[min(each.leg.start for each in found)]
            end = self._line[max(each.leg.end for each in found)]
            report.left_out(
                f"trains on another line from {start} to {end}, which --via {station!r} chooses", names(found)
            )
        report.left_out("trains on further lines", names([each for each in remaining if each.leg.away]))
        report.warn(
            "trains whose times do not fit this line are left out; if they do use it, state the line with an order "
            "column in --stations",
            names([each for each in remaining if not each.leg.away]),
        )


def _on_the_line_through(station: str, found: list[_LegElsewhere]) -> tuple[list[_LegElsewhere], list[_LegElsewhere]]:
    """The legs that belong to the other line through this station, and the rest."""
    through = [each.leg for each in found if station in each.leg.away]
    stations = {other for leg in through for other in leg.away}
    start = min(leg.start for leg in through)
    end = max(leg.end for leg in through)
    on_it = []
    rest = []
    for each in found:
        runs_beside = not each.leg.away and each.leg.start < end and start < each.leg.end
        if runs_beside or not stations.isdisjoint(each.leg.away):
            on_it.append(each)
        else:
            rest.append(each)
    return on_it, rest
