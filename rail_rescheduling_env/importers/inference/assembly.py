"""From published trains on a known line to an instance."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...formats.terminal import counted
from ...model.clock import format_time
from ...model.instance import Instance, Rules, Station, Train
from ..report import Report
from ..timetable import Timetable
from .distances import distances, interpolate, section_lengths
from .minimum_times import SUPPLEMENTS, fit_supplements, planned_calls, ruler_supplements
from .priorities import priorities
from .times.cheapest_path import PLAUSIBLE
from .times.negotiation import plan_times
from .tracks import assign_tracks, stated_tracks
from .trains.line_trains import Course, courses_on, nearest

DEFAULT_RESERVE = 0.08


class Settings(NamedTuple):
    """What the user stated. `rules` holds only the stated fields of `Rules`."""

    name: str | None
    tracks: int | None
    priorities: Mapping[str, int]
    rules: Mapping[str, Any]
    reserve: float | None


def assemble(timetable: Timetable, line: list[str], settings: Settings, report: Report) -> Instance:
    courses = courses_on(line, timetable, report)
    kms = distances(line, courses, timetable, report)
    lengths = section_lengths(line, kms, courses, timetable)
    rules = Rules(**{**ruler_supplements(line, timetable), **settings.rules})
    for course in courses:
        interpolate(course, lengths, rules.start_supplement, rules.stop_supplement)
    courses.sort(key=lambda course: (course.expected[0], course.first, course.name))
    counts = stated_tracks(line, courses, timetable, settings.tracks)
    start, stop = (settings.rules.get(name, 0) for name in SUPPLEMENTS)
    plan_times(line, courses, rules, (start, stop), counts)
    _report_times(line, courses, report)
    report.assumed("runs made implausibly short to keep other times", _squeezed_runs(line, courses))

    rules = fit_supplements(rules, settings.rules, courses)
    reserve = DEFAULT_RESERVE if settings.reserve is None else settings.reserve
    tracks = assign_tracks(line, courses, timetable, counts, rules.track_clearance, report)
    ranks = priorities(courses, lengths, settings.priorities, report)
    calls = planned_calls(line, courses, rules, reserve, timetable)
    if unstated := [f"{name} {value}" for name, value in rules._asdict().items() if name not in settings.rules]:
        report.assumed(", ".join(unstated).replace("_", "-") + " (a flag of each name)")
    if settings.reserve is None:
        what = "dwell, and of each run that has no ruler" if timetable.rulers else "run and dwell"
        report.assumed(f"a late train can make up {reserve:.0%} of each {what} (--reserve)")
    report.read(f"{line[0]} to {line[-1]}: {counted(len(courses), 'train')}, {counted(len(line), 'station')}")
    trains = (
        Train(course.name, rank, max(rank, 1) if course.service.weight is None else course.service.weight, own)
        for course, rank, own in zip(courses, ranks, calls, strict=True)
    )
    return Instance(settings.name or timetable.name, rules, tuple(map(Station, line, tracks, kms)), tuple(trains))


def _squeezed_runs(line: list[str], courses: list[Course]) -> Iterator[str]:
    for course in courses:
        for event in range(1, len(course.times) - 1, 2):
            run, expected = (times[event + 1] - times[event] for times in (course.times, course.expected))
            if run < int(PLAUSIBLE * expected):
                yield f"{course.name} from {line[course.first + event // 2]} in {run} min for {expected:.0f}"


def _report_times(line: list[str], courses: list[Course], report: Report) -> None:
    moves, added = [], []
    inferred = rounded = 0
    for course in courses:
        for call, stops in enumerate(course.stops):
            station = line[course.first + call]
            published = course.published[2 * call : 2 * call + 2]
            inferred += published == [None, None]
            if call in course.added_stops or (course.stands(call) and not stops):
                added.append(f"{course.name} at {station}")
            for event, exact, time in zip(("arr", "dep"), published, course.times[2 * call :], strict=False):
                rounded += exact is not None and exact % 1 != 0
                if exact is not None and (shift := time - nearest(exact)):
                    moves.append(
                        (abs(shift), f"{course.name} {event} {station} {format_time(nearest(exact))} {shift:+d}")
                    )
    if inferred:
        report.assumed(f"the times of {counted(inferred, 'call')} that have none published")
    report.assumed("stops added for a train to be overtaken", added)
    if rounded:
        report.moved(f"{counted(rounded, 'time')} with seconds, to the nearest minute")
    moves.sort(key=lambda move: -move[0])
    report.moved(f"published times, by {sum(size for size, _ in moves):,} min in all", (text for _, text in moves))
