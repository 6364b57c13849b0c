"""Which services of a feed run on a day. In GTFS a service is a set of dates, and each trip belongs to one."""

import datetime
from collections import Counter
from typing import NamedTuple

from ....errors import InputError
from ....formats.cells import read_date
from ...report import ImportReport
from ..running_days import WEEKDAYS, ChosenDay
from ..typical_day import days_to_search, typical_day
from .files import FeedFiles

_ADDED = "1"  # values of exception_type
_REMOVED = "2"


def running_services(feed: FeedFiles, trips: Counter[str], day: ChosenDay, report: ImportReport) -> set[str]:
    """Those of the chosen day, or else of a typical one. `trips` counts each service's trips."""
    if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
        report.assumed("every trip runs, since the feed has no calendar")
        return set(trips)
    calendar = _Calendar(feed, set(trips))
    report.left_out("trips of services that the calendar lacks", sorted(trips.keys() - calendar.services()))
    marks = calendar.marks()
    if not marks:
        raise InputError("the calendar gives no day on which a trip runs")
    date = day.date
    if date is None:
        trips_on = {date: sum(trips[service] for service in calendar.on(date)) for date in days_to_search(marks)}
        date = typical_day(trips_on, day.weekday)
        if date is not None:
            report.assumed(f"the day is {date:%A} {date}, a typical one (--date, --weekday)")
    if date is None or not calendar.on(date):
        chosen = day.date or f"a {WEEKDAYS[day.weekday or 0].title()}"
        raise InputError(f"no trip runs on {chosen}; the calendar covers {min(marks)} to {max(marks)}")
    return calendar.on(date)


class _WeeklyService(NamedTuple):
    service: str
    start: datetime.date
    end: datetime.date
    weekdays: list[bool]


class _Calendar:
    def __init__(self, feed: FeedFiles, services: set[str]) -> None:
        self._wanted = services
        self._weekly: list[_WeeklyService] = []
        self._exceptions: dict[datetime.date, dict[str, bool]] = {}  # whether each service is added, or removed
        if "calendar.txt" in feed:
            feed.read("calendar.txt", ("service_id", "start_date", "end_date", *WEEKDAYS), (), self._take_weekly)
        if "calendar_dates.txt" in feed:
            feed.read("calendar_dates.txt", ("service_id", "date", "exception_type"), (), self._take_exception)

    def _take_weekly(self, _: int, service: str, start: str, end: str, *days: str) -> None:
        if not set(days) <= {"0", "1", ""}:
            raise InputError("each weekday must be 0 or 1")
        if service in self._wanted:
            weekdays = [day == "1" for day in days]
            self._weekly.append(_WeeklyService(service, read_date(start), read_date(end), weekdays))

    def _take_exception(self, _: int, service: str, date: str, kind: str) -> None:
        if kind not in (_ADDED, _REMOVED):
            raise InputError(f"exception_type must be 1 or 2, not {kind[:60]!r}")
        if service in self._wanted:
            self._exceptions.setdefault(read_date(date), {})[service] = kind == _ADDED

    def services(self) -> set[str]:
        return {weekly.service for weekly in self._weekly}.union(*self._exceptions.values())

    def marks(self) -> set[datetime.date]:
        """The days on which a service starts, ends or is added."""
        added = {date for date, services in self._exceptions.items() if any(services.values())}
        return added | {date for weekly in self._weekly for date in (weekly.start, weekly.end)}

    def on(self, date: datetime.date) -> set[str]:
        runs = {}
        for weekly in self._weekly:
            if weekly.start <= date <= weekly.end and weekly.weekdays[date.weekday()]:
                runs[weekly.service] = True
        runs.update(self._exceptions.get(date, {}))
        return {service for service in runs if runs[service]}
