"""Who outranks whom: as stated, or by the train's type, or by how often it stops."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import median

from ...errors import unknown
from ..report import Report
from .trains.line_trains import Course

# Inspection and empty trains are fast but rank lowest, so speed alone would misplace these types.
_CHINESE_TYPES = {
    name: rank
    for rank, names in enumerate(
        (
            "动检车 确认车 临客 回送 路用 通勤 普客 普快 货车",
            "快速",
            "特快 直达 直达特快 直特",
            "城际 动车 动车组",
            "高速 高铁",
        )
    )
    for name in names.split()
}
_MOST_RANKS = 5


def priorities(courses: list[Course], lengths: list[float], stated: Mapping[str, int], report: Report) -> list[int]:
    """`stated` gives priorities by type or by train name."""
    names = dict.fromkeys(filter(None, [*(c.service.kind for c in courses), *(c.service.name for c in courses)]))
    for name in stated:
        if name not in names:
            raise unknown("type or train on the stretch named", name, names)
    given = [stated.get(c.service.name, stated.get(c.service.kind, c.service.priority)) for c in courses]
    if len({course.service.kind for course in courses}) > 1:
        ranks = _by_type(courses, lengths)
        inferred = [ranks[course.service.kind] for course in courses]
        unstated = {course.service.kind for course, rank in zip(courses, given, strict=True) if rank is None}
        basis = "type: " + ", ".join(f"{kind or 'none'} {rank}" for kind, rank in ranks.items() if kind in unstated)
    else:
        inferred = _by_stops(courses)
        counts = Counter(rank for rank, known in zip(inferred, given, strict=True) if known is None)
        basis = "how few stops a train makes: " + ", ".join(f"{n} with {rank}" for rank, n in sorted(counts.items()))
    if None in given:
        report.assumed(f"priorities and weights by {basis} (--priority)")
    return [guess if rank is None else rank for rank, guess in zip(given, inferred, strict=True)]


def _by_type(courses: list[Course], lengths: list[float]) -> dict[str, int]:
    speeds = defaultdict(list)
    for course in courses:
        length = sum(lengths[course.first : course.first + len(course.stops) - 1])
        speeds[course.service.kind].append(length / (course.times[-2] - course.times[1]))
    known = speeds.keys() <= _CHINESE_TYPES.keys()
    merit = {kind: _CHINESE_TYPES[kind] if known else median(values) for kind, values in speeds.items()}
    levels = sorted(set(merit.values()))
    scale = min(1, _MOST_RANKS / len(levels))
    return {kind: 1 + int(levels.index(merit[kind]) * scale) for kind in sorted(merit, key=lambda kind: merit[kind])}


def _by_stops(courses: list[Course]) -> list[int]:
    """By the share of the stations on its way that a train serves, in up to three classes."""
    served = {course.first + call for course in courses for call, stops in enumerate(course.stops) if stops}
    classes = []
    for course in courses:
        stops = [stops for call, stops in enumerate(course.stops[1:-1], course.first + 1) if call in served]
        share = sum(stops) / len(stops) if stops else 1
        classes.append((share < 0.65) + (share < 0.35))
    levels = sorted(set(classes))
    return [1 + levels.index(level) for level in classes]
