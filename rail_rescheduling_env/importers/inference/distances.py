"""How far apart the stations are."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ..report import ImportReport
from ..timetable import Timetable, crow_flies
from .times.expected_times import anchors
from .trains.line_train import DirectionTraffic


def distances(
    line: list[str], traffic: list[DirectionTraffic], timetable: Timetable, report: ImportReport
) -> list[float | None]:
    """Each station's km, growing along the line: as stated, or else from the trains' calls, or else from positions."""
    kms = [timetable.facts(station).km for station in line]
    for direction in traffic:
        if all(km is None for km in kms):
            from_calls = _from_calls(direction)
            kms = [from_calls.get(station) for station in line]
    known = [(km, station) for km, station in zip(kms, line, strict=True) if km is not None]
    if not known:
        return _from_positions(line, timetable, report)
    first_km, first_station = known[0]
    falling = first_km > known[-1][0]
    for (km, station), (following, other) in pairwise(known):
        if following != km and (following < km) != falling:
            raise InputError(
                f"{other!r} (km {following:g}) comes after {station!r} (km {km:g}), against the other distances"
            )
    if not falling:
        return kms
    report.assumed(f"distances are counted from {first_station}, since the file's fall in this direction")
    counted_back = {station: round(first_km - km, 6) for km, station in known}
    return [counted_back.get(station) for station in line]


def _from_calls(direction: DirectionTraffic) -> dict[str, float]:
    """A km column may count from each train's own origin, so only differences are trusted."""
    on_line = set(direction.stations)
    trains = []
    for train in direction.trains:
        for listing in train.listings:
            trains.append(
                {call.station: call.km for call in listing.calls if call.km is not None and call.station in on_line}
            )
    kms: dict[str, float] = {}
    for own in sorted(trains, key=len, reverse=True):
        shared = next((station for station in own if station in kms), None)
        if shared is not None:
            offset = kms[shared] - own[shared]
        elif not kms:
            offset = 0
        else:
            continue
        kms = {station: round(km + offset, 6) for station, km in own.items()} | kms
    return kms


def _from_positions(line: list[str], timetable: Timetable, report: ImportReport) -> list[float | None]:
    positions = {station: timetable.facts(station).position for station in line}
    placed = [(station, position) for station, position in positions.items() if position is not None]
    if len(placed) < 2 or any(one[1] == other[1] for one, other in pairwise(placed)):
        return [None] * len(line)
    kms = {placed[0][0]: 0.0}
    total = 0.0
    for (_, before), (station, position) in pairwise(placed):
        total += crow_flies(before, position)
        kms[station] = round(total, 3)
    report.assumed("distances are straight lines between the stations (--stations)")
    report.left_out("the km of stations whose position is missing, or 0, 0", (name for name in line if name not in kms))
    return [kms.get(station) for station in line]


def section_lengths(direction: DirectionTraffic, kms: dict[str, float | None], timetable: Timetable) -> list[float]:
    """In any one unit: from the ruler, or else from the distances, or else from the published runs."""
    sections = list(pairwise(direction.stations))
    if all(section in timetable.rulers for section in sections):
        return [timetable.rulers[section].run for section in sections]
    known = [km for km in map(kms.get, direction.stations) if km is not None]
    if len(known) == len(kms):
        return [max(abs(end - start), 0.01) for start, end in pairwise(known)]
    return _lengths_from_runs(direction)


def _lengths_from_runs(direction: DirectionTraffic) -> list[float]:
    runs = defaultdict(list)  # the minutes from one station to another, by their places
    for train in direction.trains:
        for (start, left), (end, arrived) in pairwise(anchors(train)):
            if start // 2 < end // 2:
                runs[train.first + start // 2, train.first + end // 2].append(max(arrived - left, 0.5))
    usual = {span: float(np.median(minutes)) for span, minutes in runs.items()}
    lengths = np.ones(len(direction.stations) - 1)
    for _ in range(8):  # Share each run among its sections, and trust a short run most.
        trust = np.full_like(lengths, 1e-12)  # A section that no run covers keeps its length.
        total = lengths * trust
        for (start, end), minutes in usual.items():
            weight = (end - start) ** -4.0
            total[start:end] += weight * minutes * lengths[start:end] / lengths[start:end].sum()
            trust[start:end] += weight
        lengths = total / trust
    return [float(length) for length in lengths]
