"""Which services of a GTFS feed run on a day."""

import datetime
from collections import Counter
from functools import lru_cache

from ....errors import InputError
from ....formats.cells import read_date
from ...report import Report
from ..running_days import WEEKDAYS, Day
from .files import Feed

_SEARCHED_DAYS = 400


def running_services(feed: Feed, trips: Counter[str], day: Day, report: Report) -> set[str]:
    """Those of the chosen day, or else of the busiest. `trips` counts each service's trips."""
    if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
        report.assumed("every trip runs, since the feed has no calendar")
        return set(trips)
    calendar = _Calendar(feed, trips)
    report.left_out("trips of services that the calendar lacks", sorted(trips.keys() - calendar.services()))
    dates = calendar.dates()
    if not dates:
        raise InputError("the calendar gives no day on which a trip runs")
    date = day.date
    if date is None:
        soon = (dates[0].toordinal() + days for days in range(_SEARCHED_DAYS))
        searched = {
            *dates[:_SEARCHED_DAYS],
            *(datetime.date.fromordinal(d) for d in soon if d <= dates[-1].toordinal()),
        }
        fitting = sorted(date for date in searched if day.weekday in (None, date.weekday()))
        date = max(fitting, key=lambda date: sum(trips[service] for service in calendar.on(date)), default=None)
        if date is not None:
            report.assumed(f"the day is {date:%A} {date}, the first with the most trips (--date)")
    services = set() if date is None else calendar.on(date)
    if not services:
        chosen = day.date or f"a {WEEKDAYS[day.weekday or 0].title()}"
        raise InputError(f"no trip runs on {chosen}; the calendar covers {dates[0]} to {dates[-1]}")
    return services


class _Calendar:
    def __init__(self, feed: Feed, services: Counter[str]) -> None:
        self._weekly: list[tuple[str, datetime.date, datetime.date, list[bool]]] = []
        self._exceptions: dict[datetime.date, dict[str, bool]] = {}
        date_of = lru_cache(maxsize=4096)(read_date)

        def weekly(_: int, service: str, start: str, end: str, *days: str) -> None:
            if not set(days) <= {"0", "1", ""}:
                raise InputError("each weekday must be 0 or 1")
            if service in services:
                self._weekly.append((service, date_of(start), date_of(end), [day == "1" for day in days]))

        def exception(_: int, service: str, date: str, kind: str) -> None:
            if kind not in ("1", "2"):
                raise InputError(f"exception_type must be 1 or 2, not {kind[:60]!r}")
            if service in services:
                self._exceptions.setdefault(date_of(date), {})[service] = kind == "1"

        if "calendar.txt" in feed:
            feed.read("calendar.txt", ("service_id", "start_date", "end_date", *WEEKDAYS), (), weekly)
        if "calendar_dates.txt" in feed:
            feed.read("calendar_dates.txt", ("service_id", "date", "exception_type"), (), exception)

    def services(self) -> set[str]:
        return {service for service, *_ in self._weekly}.union(*self._exceptions.values())

    def dates(self) -> list[datetime.date]:
        """The days on which something starts, ends or is added."""
        added = (date for date, services in self._exceptions.items() if any(services.values()))
        return sorted({*added, *(date for _, start, end, _ in self._weekly for date in (start, end))})

    def on(self, date: datetime.date) -> set[str]:
        usual = {
            service: True for service, start, end, days in self._weekly if start <= date <= end and days[date.weekday()]
        }
        return {service for service, runs in (usual | self._exceptions.get(date, {})).items() if runs}
