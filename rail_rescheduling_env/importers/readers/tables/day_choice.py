"""Choosing the trains of one day from a table."""

import datetime
from collections import Counter, defaultdict

from ....errors import InputError
from ....formats.cells import DAY
from ...report import ImportReport
from ..running_days import WEEKDAYS, ChosenDay
from ..typical_day import days_to_search, typical_day
from .listed_trains import ListedTrain, RunningDates
from .listings import CALENDAR


def trains_of_the_day(trains: list[ListedTrain], day: ChosenDay, report: ImportReport) -> list[ListedTrain]:
    trains = _dated_by_their_times(trains, day)
    periods = Counter(train.runs for train in trains)
    marks = {date for runs in periods for date in (runs.date, runs.valid_from, runs.valid_to) if date is not None}
    if day.date is None and marks:
        day = _default_date(periods, marks, day, report)
    if day.weekday is None and any(runs.days is not None and len(runs.days) < 7 for runs in periods):
        day = _default_weekday(periods, any(train.heading for train in trains), report)
    if day.weekday is None:
        return trains
    if set(periods) == {RunningDates()}:
        report.assumed("every train runs on the chosen day, since the table has no running days")

    running = [train for train in trains if train.runs.include(*day)]
    others = [train for train in trains if not train.runs.include(*day)]
    name = str(day.date or WEEKDAYS[day.weekday].title())
    if not running and marks:
        raise InputError(f"no train runs on {name}; the dates are {min(marks)} to {max(marks)}")
    if not running:
        raise InputError(f"no train runs on {name}")
    report.left_out(f"trains that do not run on {name}", (other.train.name for other in others))
    _report_other_headings(running, others, report)
    return running


def _dated_by_their_times(trains: list[ListedTrain], day: ChosenDay) -> list[ListedTrain]:
    """Times that have dates tell when a train runs. Trains that set out within 24 hours are one day's, all the same."""
    starts = [next(iter(listed.train.times()), 0) for listed in trains]
    dated = [start for start in starts if start >= CALENDAR]
    if not dated or (max(dated) - min(dated) < DAY and day.weekday is None):
        return trains
    result = []
    for listed, start in zip(trains, starts, strict=True):
        if CALENDAR <= start < datetime.date.max.toordinal() * DAY and listed.runs.date is None:
            listed = listed._replace(runs=listed.runs._replace(date=datetime.date.fromordinal(start // DAY)))
        result.append(listed)
    return result


def _default_date(
    periods: Counter[RunningDates], marks: set[datetime.date], day: ChosenDay, report: ImportReport
) -> ChosenDay:
    dates = sorted(marks)
    if any(runs.valid_from or runs.valid_to for runs in periods):
        dates = days_to_search(marks)
    trains_on = {}
    for date in dates:
        trains_on[date] = sum(count for runs, count in periods.items() if runs.include(date, date.weekday()))
    typical = typical_day(trains_on, day.weekday)
    if typical is None:
        return day
    if len(dates) > 1:
        report.assumed(f"the day is {typical:%A} {typical}, a typical one (--date, --weekday)")
    return ChosenDay(typical, typical.weekday())


def _default_weekday(periods: Counter[RunningDates], by_heading: bool, report: ImportReport) -> ChosenDay:
    trains_on = [sum(count for runs, count in periods.items() if runs.include(None, day)) for day in range(7)]
    if by_heading:
        weekday = next(day for day in range(7) if trains_on[day])
        reason = "the first that has a table"
    else:
        weekday = trains_on.index(max(trains_on))
        reason = "which has the most trains"
    report.assumed(f"the day is {WEEKDAYS[weekday].title()}, {reason} (--date, --weekday)")
    return ChosenDay(weekday=weekday)


def _report_other_headings(running: list[ListedTrain], others: list[ListedTrain], report: ImportReport) -> None:
    taken = {train.heading for train in running}
    flags: dict[str, str] = {}
    for other in others:
        if other.heading and other.heading not in taken:
            if other.runs.date is not None:
                flags.setdefault(other.heading, f"--date {other.runs.date}")
            else:
                flags.setdefault(other.heading, f"--weekday {WEEKDAYS[min(other.runs.days or [0])]}")
    report.left_out("tables of other days", (f"{heading} ({flag})" for heading, flag in flags.items()))


def without_rival_sheets(trains: list[ListedTrain], report: ImportReport) -> list[ListedTrain]:
    """Leave out a sheet that lists an earlier one's trains again, as for another season."""
    by_sheet = defaultdict(list)
    for listed in trains:
        by_sheet[listed.sheet].append(listed)
    kept: list[ListedTrain] = []
    for sheet, own in by_sheet.items():
        known = {(listed.train.name, _ends(listed)) for listed in kept}
        again = [listed for listed in own if (listed.train.name, _ends(listed)) in known]
        if 2 * len(again) >= len(own) and not own[0].heading:
            report.warn(f"sheet {sheet!r} lists trains of an earlier sheet again, and is left out (--sheet)")
            continue
        if kept and not own[0].heading and _overlap(kept, own):
            report.warn(
                f"sheet {sheet!r} has trains between the same stations, in the same hours, as an earlier sheet; "
                "both were taken as one day's, so if they are for different days, choose with --sheet"
            )
        kept += own
    return kept


def _ends(listed: ListedTrain) -> tuple[str, ...]:
    calls = listed.train.calls
    return tuple(call.station for call in calls[:1] + calls[-1:])


def _overlap(earlier: list[ListedTrain], later: list[ListedTrain]) -> bool:
    one = _hours_by_ends(earlier)
    other = _hours_by_ends(later)
    return any(
        min(one[ends]) < max(other[ends]) and min(other[ends]) < max(one[ends]) for ends in one.keys() & other.keys()
    )


def _hours_by_ends(trains: list[ListedTrain]) -> dict[tuple[str, ...], list[int]]:
    times: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for listed in trains:
        if listed.train.times():
            times[_ends(listed)] += listed.train.times()
    return times
