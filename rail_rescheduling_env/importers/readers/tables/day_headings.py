"""Days that are named for a whole sheet, or by a title above some of its trains."""

import re
from bisect import bisect_right
from contextlib import suppress

from ....errors import InputError
from ....formats.cells import read_date
from ....formats.sheets import Row, Sheet
from ..running_days import EVERY_DAY, days_in_heading
from .date_order import iso_date
from .listed_trains import ListedTrain, RunningDates


def heading_days(row: Row) -> frozenset[int] | None:
    """The days that a row of one cell names. With a number, as in `From Sunday 14 December`, it is about a date."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) != 1 or re.search(r"\d", cells[0]):
        return None
    return days_in_heading(cells[0])


def with_heading_days(sheets: list[Sheet], trains: list[ListedTrain]) -> list[ListedTrain]:
    """Give the trains the days of their headings, if those differ. One title above all trains chooses nothing."""
    headings = {sheet.name: _headings(sheet) for sheet in sheets}
    headed = []
    for train in trains:
        own = headings[train.sheet]
        _, label, runs = own[bisect_right(own, train.row, key=lambda heading: heading[0]) - 1]
        headed.append((label, runs))
    if len({runs for _, runs in headed}) < 2:
        return trains
    # Beside a sheet `Sunday`, a sheet that names no day holds the rest of the week.
    other_days = EVERY_DAY.difference(*(runs.days or () for _, runs in headed)) or EVERY_DAY
    result = []
    for train, (label, runs) in zip(trains, headed, strict=True):
        days = (runs.days or other_days) & (train.runs.days or EVERY_DAY)
        own_runs = train.runs._replace(days=days or train.runs.days, date=train.runs.date or runs.date)
        result.append(train._replace(runs=own_runs, heading=label))
    return result


def _headings(sheet: Sheet) -> list[tuple[int, str, RunningDates]]:
    """Each with the row from which it holds, and what the report calls it."""
    runs = RunningDates(days=days_in_heading(sheet.name))
    with suppress(InputError):
        runs = RunningDates(date=read_date(iso_date(sheet.name, day_first=True)))
    label = "the first table"
    if sheet.name:
        label = f"sheet {sheet.name!r}"
    headings = [(0, label, runs)]
    for row in sheet.rows:
        days = heading_days(row)
        if days is not None:
            headings.append((row.number, f"the table {row.cells[-1]!r}", RunningDates(days=days)))
    return headings
