"""What the three layouts share: a train as a table lists it, with the days on which it runs."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from ....errors import InputError
from ....formats.cells import read_date, read_whole
from ....formats.columns import Table, filled_cells
from ....formats.headers import header_key
from ....formats.sheets import Row, Sheet
from ...report import ImportReport
from ...timetable import PublishedCall, PublishedTrain, Timetable
from ..running_days import running_days
from .time_cells import NO_TIME, PlacedCell

T = TypeVar("T")

COLUMN_ADVICE = "name a header that is not recognised with --column ROLE=HEADER, as in --column train=Kurs"


class TableReading(NamedTuple):
    """What the reader of a layout needs besides the sheet."""

    timetable: Timetable
    stated: Mapping[str, str]  # the headers that the user gave, by role
    report: ImportReport


class RunningDates(NamedTuple):
    """When a train sets out. None is for what the table does not say."""

    days: frozenset[int] | None = None
    date: datetime.date | None = None
    valid_from: datetime.date | None = None
    valid_to: datetime.date | None = None

    def include(self, date: datetime.date | None, weekday: int | None) -> bool:
        if weekday is not None and self.days is not None and weekday not in self.days:
            return False
        if date is None:
            return self.date is None or weekday in (None, self.date.weekday())
        return self.date in (None, date) and (self.valid_from or date) <= date <= (self.valid_to or date)


class ListedTrain(NamedTuple):
    train: PublishedTrain
    row: int  # where its listing starts
    runs: RunningDates = RunningDates()
    block: str = ""
    sheet: str = ""
    heading: str = ""  # the sheet or the title that gives its days, if one does


def listed_train(
    name: str, row: int, calls: list[PublishedCall], cells: Mapping[str, PlacedCell], fault: str | None
) -> ListedTrain:
    """`cells` holds what is said of the whole train, by role."""
    faults = [fault]

    def value(role: str, read: Callable[[str], T | None]) -> T | None:
        if role not in cells:
            return None
        try:
            return cells[role].read(read)
        except InputError as error:
            faults.append(f"{error}; --column {role}= leaves this column unread")
            return None

    runs = RunningDates(
        days=value("days", running_days),
        date=value("date", read_date),
        valid_from=value("valid_from", read_date),
        valid_to=value("valid_to", read_date),
    )
    train = PublishedTrain(
        name=name,
        calls=calls,
        kind=value("type", str) or "",
        priority=value("priority", read_whole),
        weight=value("weight", read_whole),
    )
    first_fault = next(filter(None, faults), None)
    return ListedTrain(train._replace(fault=first_fault), row, runs, block=value("block", unless_blank) or "")


def unless_blank(text: str) -> str | None:
    """None for a cell such as `-` or `n/a`."""
    if NO_TIME.fullmatch(text):
        return None
    return text


def placed(table: Table, row: Row, role: str) -> PlacedCell:
    return PlacedCell(table.text(row, role), row.number, table.heading(role))


def forget_day_counter(table: Table, stated: Mapping[str, str]) -> None:
    """A column `Day` with numbers in it counts the days of a journey, and says nothing of the week."""
    if "days" in table.columns and "days" not in stated and header_key(table.heading("days")) == "day":
        cells = filled_cells(table.rows, table.columns["days"])
        if all(len(cell) == 1 or NO_TIME.fullmatch(cell) for cell in cells) and "".join(cells).isascii():
            del table.columns["days"]


def stacked_tables(sheet: Sheet, header: Row, starts_table: Callable[[Row, Row], bool]) -> Iterator[Sheet]:
    """The tables that stand one below the other, from `header` on. `starts_table(header, row)` finds the next."""
    rows: list[Row] = []
    for row in sheet.rows:
        if row.number < header.number:
            continue
        if rows and starts_table(rows[0], row):
            yield sheet._replace(rows=rows)
            rows = []
        rows.append(row)
    yield sheet._replace(rows=rows)
