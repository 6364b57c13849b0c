"""Timetables in CSV, TSV or xlsx: finding the layout of each sheet, and choosing the day."""

import datetime
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

from ....errors import InputError, located
from ....formats.cells import DAY
from ....formats.columns import no_header
from ....formats.sheets import Sheet, read_sheets
from ...report import Report
from ...timetable import Service, Timetable, spelling_key
from ..running_days import WEEKDAYS, Day
from .stations_table import read_station_sheet
from .stop_rows import Listed, read_long, read_wide


def read_table_file(path: Path, day: Day, encoding: str | None, report: Report) -> Timetable:
    sheets = read_sheets(path, encoding)
    timetable = Timetable(path.stem)
    report.guessed_encoding(sheets[0].encoding, encoding)
    listed: list[Listed] = []
    others: list[Sheet] = []
    for sheet in sheets:
        with located(f"sheet {sheet.name!r}") if len(sheets) > 1 else nullcontext():
            trains = read_long(sheet, timetable, report) or read_wide(sheet, timetable, report)
        if not trains:
            others.append(sheet)
        listed += [_on_sheet(train, sheet.name) for train in trains] if len(sheets) > 1 else trains
    if not listed:
        raise no_header(
            sheets[0], "a train column with either station and time columns or a column a station, above rows of times"
        )
    if timetable.order and not {e.station for t in listed for e in t.service.entries} <= {"", *timetable.order}:
        timetable.order = None  # The sheets show different stretches.
    timetable.services = _from_first_midnight(_running(listed, day, report), timetable)
    _unify_spellings(timetable, report)
    for sheet in others:
        with located(f"sheet {sheet.name!r}"):
            if not read_station_sheet(sheet, timetable, report):
                report.left_out(f"sheet {sheet.name!r}, which holds neither trains nor stations")
    return timetable


def _unify_spellings(timetable: Timetable, report: Report) -> None:
    """Names that differ only in case, width, spaces or full stops are one station, under the commonest spelling."""
    usual: dict[str, str] = {}
    counts = Counter(entry.station for service in timetable.services for entry in service.entries if entry.station)
    meant = {name: usual.setdefault(spelling_key(name), name) for name, _ in counts.most_common()}
    meant = {name: station for name, station in meant.items() if name != station}
    if not meant or timetable.order is not None:
        return
    for service in timetable.services:
        service.entries[:] = [e._replace(station=meant.get(e.station, e.station)) for e in service.entries]
    for name in meant.keys() & timetable.stations.keys():
        timetable.stations.setdefault(meant[name], timetable.stations.pop(name))
    timetable.ids = {code: meant.get(name, name) for code, name in timetable.ids.items()} | meant
    report.assumed("other spellings of a station", (f"{name} for {station}" for name, station in meant.items()))


def _on_sheet(train: Listed, sheet: str) -> Listed:
    entries = [entry._replace(place=f"sheet {sheet!r}: row {entry.place}") for entry in train.service.entries]
    return train._replace(service=train.service._replace(entries=entries))


def _running(listed: list[Listed], day: Day, report: Report) -> list[Service]:
    """The trains of the chosen day, or else of the busiest."""
    dates = Counter(train.date for train in listed if train.date is not None)
    date, weekday = day
    if dates and date is None:
        fitting = [d for d in sorted(dates) if weekday in (None, d.weekday())]
        date = max(fitting, key=dates.__getitem__, default=None)
        weekday = weekday if date is None else date.weekday()
        if len(fitting) > 1:
            report.assumed(f"the day is {date}, which has the most trains (--date)")
    weekdays = Counter(d for train in listed for d in train.days or ())
    if weekday is None and any(train.days is not None and len(train.days) < 7 for train in listed):
        weekday = max(range(7), key=weekdays.__getitem__)
        report.assumed(f"the day is {WEEKDAYS[weekday].title()}, which has the most trains (--date, --weekday)")
    if weekday is not None and not dates and all(train.days is None for train in listed):
        report.assumed("every train runs on the chosen day, since the table has no running days")
    if weekday is None:
        return [train.service for train in listed]

    def runs(train: Listed) -> bool:
        return train.date in (None, date) and (train.days is None or weekday in train.days)

    name = str(date or WEEKDAYS[weekday].title())
    if not any(map(runs, listed)):
        raise InputError(
            f"no train runs on {name}" + (f"; the dates are {min(dates)} to {max(dates)}" if dates else "")
        )
    report.left_out(f"trains that do not run on {name}", (t.service.name for t in listed if not runs(t)))
    return [train.service for train in listed if runs(train)]


def _from_first_midnight(services: list[Service], timetable: Timetable) -> list[Service]:
    """Where cells hold a date with the time, count from the start of the first day."""
    calendar = datetime.date(1900, 1, 1).toordinal() * DAY
    timed = [(t, e) for s in services for e in s.entries for t in (e.arrival, e.departure) if t is not None]
    dated = [time for time, _ in timed if time >= calendar]
    if not dated:
        return services
    for time, entry in timed:
        if time < calendar:
            raise InputError(f"{timetable.where(entry)}: this time has no date, while others have one")
    timetable.daily = False
    midnight = min(dated) // DAY * DAY
    return [service.shifted(-midnight) for service in services]
