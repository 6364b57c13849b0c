"""Dates that end with the year. Whether `02/03/2026` is in February or March shows only in a sheet's other dates."""

import datetime
import re

from ....formats.cells import read_date
from ....formats.sheets import Sheet
from ...report import ImportReport

_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})(?:,?( .*))?")
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAMED = re.compile(rf"(?i)([0-9]{{1,2}})[- ]({'|'.join(_MONTH_NAMES)})[a-z]*[- ]([0-9]{{4}})( .*)?")


def rewrite_dates(sheet: Sheet, report: ImportReport) -> None:
    """Put the year first in every cell that begins with such a date."""
    places = []
    for row in sheet.rows:
        for column, cell in enumerate(row.cells):
            if len(cell) >= len("2.3.2026") and (_YEAR_LAST.fullmatch(cell) or _MONTH_NAMED.fullmatch(cell)):
                places.append((row.cells, column))
    written = list(dict.fromkeys(cells[column] for cells, column in places))
    day_first = _is_day_first(written, report)
    for cells, column in places:
        cells[column] = iso_date(cells[column], day_first=day_first)


def iso_date(text: str, *, day_first: bool) -> str:
    """Any other text is left as it is."""
    named = _MONTH_NAMED.fullmatch(text)
    if named:
        return f"{named[3]}-{_MONTH_NAMES.index(named[2].casefold()) + 1}-{named[1]}{named[4] or ''}"
    parts = _YEAR_LAST.fullmatch(text)
    if parts is None:
        return text
    day, _, month, year, rest = parts.groups("")
    if not day_first:
        day, month = month, day
    return f"{year}-{month}-{day}{rest}"


def _is_day_first(written: list[str], report: ImportReport) -> bool:
    """The reading that gives more real dates wins, and then the one that keeps them closer together."""
    dates = list(dict.fromkeys(text.split()[0].rstrip(",") for text in written if _YEAR_LAST.fullmatch(text)))
    if all("." in date for date in dates):  # Nobody puts the month first with full stops.
        return True
    day_first = _real_dates(dates, day_first=True)
    month_first = _real_dates(dates, day_first=False)
    if len(day_first) != len(month_first) or not day_first:
        return len(day_first) >= len(month_first)
    is_day_first = max(day_first) - min(day_first) <= max(month_first) - min(month_first)
    if day_first != month_first:
        meant = read_date(iso_date(dates[0], day_first=is_day_first)) if len(day_first) == len(dates) else None
        report.assumed(f"the date {dates[0]} is {meant or 'written like the others'}; write YYYY-MM-DD to settle it")
    return is_day_first


def _real_dates(dates: list[str], *, day_first: bool) -> list[datetime.date]:
    real = []
    for date in dates:
        try:
            real.append(read_date(iso_date(date, day_first=day_first)))
        except ValueError:
            continue
    return real
