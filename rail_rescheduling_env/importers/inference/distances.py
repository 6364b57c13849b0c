"""How long each section is, and so when a train is likely to pass a station."""

import math
from collections import defaultdict
from itertools import accumulate, pairwise

import numpy as np

from ...errors import InputError
from ..report import Report
from ..timetable import Timetable, crow_flies
from .trains.line_trains import Course, nearest


def distances(line: list[str], courses: list[Course], timetable: Timetable, report: Report) -> list[float | None]:
    """Each station's km, growing in the direction of running."""
    stated = [timetable.facts(station).km for station in line]
    from_calls = _from_calls(line, courses)
    kms = stated if any(km is not None for km in stated) else from_calls
    known = [(km, station) for km, station in zip(kms, line, strict=True) if km is not None]
    if not known:
        positions = [position for station in line if (position := timetable.facts(station).position)]
        steps = [crow_flies(a, b) for a, b in pairwise(positions)]
        if len(positions) < len(line) or not all(steps):
            return kms
        report.assumed("distances are straight lines between the stations (--stations)")
        return [round(km, 3) for km in accumulate(steps, initial=0.0)]
    falling = known[0][0] > known[-1][0]
    for (km, station), (following, other) in pairwise(known):
        if following != km and (following < km) != falling:
            raise InputError(
                f"{other!r} (km {following:g}) comes after {station!r} (km {km:g}), against the other distances"
            )
    if falling:
        report.assumed(f"distances are counted from {known[0][1]}, since the file's fall in this direction")
    return [round(known[0][0] - km, 6) if falling and km is not None else km for km in kms]


def _from_calls(line: list[str], courses: list[Course]) -> list[float | None]:
    """A km column may count from each train's own origin, so only differences are trusted."""
    on_line = set(line)
    trains = [
        {e.station: e.km for e in c.service.entries if e.km is not None and e.station in on_line} for c in courses
    ]
    kms: dict[str, float] = {}
    for train in sorted(trains, key=len, reverse=True):
        shared = next((station for station in train if station in kms), None)
        if shared is not None or not kms:
            offset = 0 if shared is None else kms[shared] - train[shared]
            kms = {station: round(km + offset, 6) for station, km in train.items()} | kms
    return [kms.get(station) for station in line]


def section_lengths(
    line: list[str], kms: list[float | None], courses: list[Course], timetable: Timetable
) -> list[float]:
    """In any one unit: from the ruler, or else from the distances, or else from the published runs."""
    if all(section in timetable.rulers for section in pairwise(line)):
        return [timetable.rulers[section].run for section in pairwise(line)]
    known = [km for km in kms if km is not None]
    if len(known) == len(kms):
        return [max(b - a, 0.01) for a, b in pairwise(known)]
    runs: dict[tuple[int, int], list[float]] = defaultdict(list)
    for course in courses:
        for (start, left), (end, arrived) in pairwise(_anchors(course)):
            if start // 2 < end // 2:
                runs[course.first + start // 2, course.first + end // 2].append(max(arrived - left, 0.5))
    usual = {span: float(np.median(minutes)) for span, minutes in runs.items()}
    lengths = np.ones(len(line) - 1)
    for _ in range(8):  # Share each run among its sections, and trust a short run most.
        total, trust = lengths * 1e-12, np.full_like(lengths, 1e-12)
        for (start, end), minutes in usual.items():
            weight = (end - start) ** -4.0
            total[start:end] += weight * minutes * lengths[start:end] / lengths[start:end].sum()
            trust[start:end] += weight
        lengths = total / trust
    return [float(length) for length in lengths]


def _anchors(course: Course) -> list[tuple[int, float]]:
    """Each event with a time. Where a call has one time, it stands for both of its events."""
    anchors = []
    for call in range(len(course.stops)):
        times: list[float] = [nearest(time) for time in course.published[2 * call : 2 * call + 2] if time is not None]
        if call in course.guides:
            times = times or [course.guides[call]]
        if times:
            anchors += [(2 * call, times[0]), (2 * call + 1, times[-1])]
    return anchors


def interpolate(course: Course, lengths: list[float], start_supplement: int, stop_supplement: int) -> None:
    """Set the expected times: a steady speed between published ones, slower away from and into a stop."""
    expected = course.expected = [math.nan] * len(course.published)
    for (start, left), (end, arrived) in pairwise(_anchors(course)):
        expected[start], expected[end] = left, arrived
        calls = range(start // 2, end // 2)
        if len(calls) < 2:
            continue
        extras = [start_supplement * course.stops[call] + stop_supplement * course.stops[call + 1] for call in calls]
        spare = max(arrived - left - len(calls), 0)
        extra_share = min(1, spare / 2 / sum(extras)) if any(extras) else 0
        shares = lengths[course.first + calls.start : course.first + calls.stop]
        pace = (arrived - left - extra_share * sum(extras)) / sum(shares)
        time = left
        for call, share, extra in zip(calls[:-1], shares, extras, strict=False):
            time += pace * share + extra_share * extra
            expected[2 * call + 2] = expected[2 * call + 3] = time
