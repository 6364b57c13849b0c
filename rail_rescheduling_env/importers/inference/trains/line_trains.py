"""Each train's course over the chosen line, with the times that are published for it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ....errors import InputError
from ....formats.cells import DAY
from ....model import limits
from ....model.clock import format_time
from ...report import Report
from ...timetable import Entry, Service, Timetable
from .passes_at_ends import ESTIMATED, Approaches

# A clock that goes back by more than this has passed midnight; by less, it is a slip or a missing "PM".
_WRAP_ON_LINE = 12 * 3600
_WRAP_ELSEWHERE = 6 * 3600  # A sleeper may run for longer without a call.
_DAY_STARTS = 3 * 3600


@dataclass
class Course:
    """A train from the station numbered `first` on. Event `2 * call` is an arrival, and the next its departure."""

    name: str
    service: Service
    first: int
    published: list[float | None]  # minutes, for each event
    stops: list[bool]  # for each call
    tracks: list[str | None]  # for each call
    guides: dict[int, float] = field(default_factory=dict)  # a likely time for an end call that has none
    added_stops: set[int] = field(default_factory=set)  # calls among `stops` that were published as passes
    expected: list[float] = field(default_factory=list)  # the published times, and others in between
    times: list[int] = field(default_factory=list)  # the plan

    def stands(self, call: int) -> bool:
        return self.stops[call] or self.times[2 * call + 1] > self.times[2 * call]


def nearest(minutes: float) -> int:
    return math.floor(minutes + 0.5)


def courses_on(line: list[str], timetable: Timetable, report: Report) -> list[Course]:
    rank = {station: place for place, station in enumerate(line)}
    approaches = Approaches(timetable, line)
    courses: list[Course] = []
    notes: dict[str, list[str]] = {kind: [] for kind in ("opposite", "elsewhere", "folded", "crossing", "copies")}
    seen = set()
    calls = 0
    for service in timetable.services:
        ranks = [rank[entry.station] for entry in service.entries if entry.station in rank]
        entries = approaches.with_ends(service.entries)
        crosses = len(entries) > len(service.entries)
        parts = list(_parts(entries, rank))
        if not parts:
            notes["opposite" if any(a > b for a, b in pairwise(ranks)) else "elsewhere"].append(service.name)
            continue
        signature = (service.name, *(entry[:3] for entry in entries))
        if signature in seen:
            notes["copies"].append(service.name)
            continue
        seen.add(signature)
        notes["crossing"] += [service.name] * crosses
        set_out = next(_times(entries))
        entries = _past_midnight(service.name, entries, rank, timetable)
        for part in parts:
            on_line = [entries[place] for place in part]
            days = (next(_times(on_line)) - _DAY_STARTS) // DAY - set_out // DAY if timetable.daily else 0
            notes["folded"] += [service.name] * (days > 0)
            courses.append(_course(service, on_line, rank, max(days, 0) * DAY, timetable))
            calls += len(courses[-1].stops)
        if len(courses) > limits.MAX_TRAINS or calls > limits.MAX_CALLS:
            raise InputError(
                f"the stretch has more than the limit of {limits.MAX_TRAINS:,} trains or {limits.MAX_CALLS:,} calls"
            )
    if not courses:
        raise InputError(f"no train runs from {line[0]!r} towards {line[-1]!r}")
    report.assumed("trains that pass an end of the stretch between two stops", notes["crossing"])
    report.assumed("overnight trains run daily, so they are taken at their time of day", notes["folded"])
    report.assumed("new names for trains that share one, or that come onto the line twice", _rename(courses))
    if notes["opposite"]:
        report.assumed("the line is double track: one direction is taken, and meets on a single track are not modelled")
    report.left_out("trains in the other direction", notes["opposite"])
    report.left_out("trains with fewer than two times on the stretch", notes["elsewhere"])
    report.left_out("second copies of trains", notes["copies"])
    off_line = (e.station for course in courses for e in course.service.entries if e.station not in rank)
    report.left_out("calls at stations beyond the stretch or on a branch", filter(None, dict.fromkeys(off_line)))
    return courses


def _times(entries: list[Entry]) -> Iterator[int]:
    return (time for entry in entries for time in (entry.arrival, entry.departure) if time is not None)


def _parts(entries: list[Entry], rank: dict[str, int]) -> Iterator[list[int]]:
    """The runs of entries that go forward along the line, each from a timed entry to a timed entry."""
    parts: list[list[int]] = []
    last = None
    for place, entry in enumerate(entries):
        if entry.station not in rank:
            continue
        step = -1 if last is None else rank[entry.station] - rank[entries[last].station]
        if step < 0 or (step > 1 and last != place - 1):  # It turned back, or went round by a branch.
            parts.append([])
        parts[-1].append(place)
        last = place
    for part in parts:
        timed = [place for place in part if entries[place][1:3] != (None, None)]
        if timed and entries[timed[0]].station != entries[timed[-1]].station:
            yield [place for place in part if timed[0] <= place <= timed[-1]]


def _past_midnight(name: str, entries: list[Entry], rank: dict[str, int], timetable: Timetable) -> list[Entry]:
    """With times that run on past 24:00."""
    result = []
    latest = None
    for before, entry in zip([entries[0], *entries], entries, strict=False):
        wrap = _WRAP_ON_LINE if before.station in rank and entry.station in rank else _WRAP_ELSEWHERE
        times = []
        for time in (entry.arrival, entry.departure):
            if time is not None and latest is not None and time < latest:
                if (back := (latest - time) % DAY) and back <= wrap:
                    raise InputError(
                        f"{timetable.where(entry)}: train {name!r} goes back in time, from "
                        f"{format_time(latest // 60)} to {format_time(time // 60)}; "
                        "put its calls in running order, on a 24-hour clock that may run on past 24:00"
                    )
                time = latest + (time - latest) % DAY
            latest = latest if time is None else time
            times.append(time)
        result.append(Entry(entry.station, times[0], times[1], *entry[3:]))
    return result


def _course(service: Service, entries: list[Entry], rank: dict[str, int], earlier: int, timetable: Timetable) -> Course:
    first = rank[entries[0].station]
    size = rank[entries[-1].station] - first + 1
    course = Course(service.name, service, first, [None] * (2 * size), [False] * size, [None] * size)
    for entry in entries:  # Two entries at one station, as in two of its yards, make one call.
        call = rank[entry.station] - first
        arrival, departure = (None if t is None else (t - earlier) / 60 for t in (entry.arrival, entry.departure))
        if not 0 <= (departure or arrival or 0) <= limits.MAX_MINUTE:
            raise InputError(
                f"{timetable.where(entry)}: the time is past the limit of {format_time(limits.MAX_MINUTE)}"
            )
        if entry.place == ESTIMATED:
            course.guides[call] = departure or 0
            continue
        if course.published[2 * call] is None:
            course.published[2 * call] = arrival
        if departure is not None:
            course.published[2 * call + 1] = departure
        arrival, departure = course.published[2 * call : 2 * call + 2]
        course.stops[call] |= entry.stops or (arrival is not None and departure not in (None, arrival))
        course.tracks[call] = course.tracks[call] or entry.track
    return course


def _rename(courses: list[Course]) -> list[str]:
    taken = {course.name for course in courses}
    uses: Counter[str] = Counter()
    for course in courses:
        name = course.name
        uses[name] += 1
        while uses[name] > 1 and course.name in taken:
            course.name = f"{name} ({uses[name]})"
            uses[name] += course.name in taken
        taken.add(course.name)
    return [course.name for course in courses if course.name != course.service.name]
