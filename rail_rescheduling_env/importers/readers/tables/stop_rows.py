"""The layout with one stop a row."""

import datetime
from collections import defaultdict
from collections.abc import Iterator

from ....errors import InputError
from ....formats.cells import read_date, read_number
from ....formats.columns import Table, filled_cells, headed_columns, is_header, require_row_width, tables
from ....formats.headers import event_named, header_key, names_of
from ....formats.sheets import Row, Sheet
from ....formats.terminal import counted
from ....formats.units import km_reader
from ...timetable import PublishedCall
from ..settings import CALL_ROLES, TRACK_ROLES, TRAIN_ROLES
from .day_headings import heading_days
from .listed_trains import (
    ListedTrain,
    TableReading,
    forget_day_counter,
    listed_train,
    placed,
    stacked_tables,
    unless_blank,
)
from .listings import CallRow, date_of, listings
from .stations_table import read_track_counts
from .time_cells import PASS, TimeCells, holds_times, looks_like_time

_ROLES = (*TRAIN_ROLES, *CALL_ROLES, "km", *TRACK_ROLES)
_TIMES = ("arrival", "departure", "time")
_REQUIRED = (("train",), ("station", "station_id"), _TIMES)
# Rows of one name that differ in these belong to different trains.
_PERIOD = ("days", "valid_from", "valid_to")
_YES = {"1", "y", "yes", "true", "x", "ja", "oui", "si", "sí", "是", "✓", "√", "○", "예"}
_NO = {"0", "n", "no", "false", "nein", "non", "否", "-", "아니오"}


def read_stop_rows(sheet: Sheet, reading: TableReading) -> list[ListedTrain]:
    first = next(tables(sheet, _ROLES, _REQUIRED, reading.stated), None)
    if first is None:
        return []

    def starts_table(header: Row, row: Row) -> bool:
        has_train_heading = first.heading("train") in row.cells
        return has_train_heading and row.cells != header.cells and is_header(row, _REQUIRED, reading.stated)

    trains = []
    for part in stacked_tables(sheet, first.header, starts_table):
        table = next(tables(part, _ROLES, _REQUIRED, reading.stated))
        trains += _StopRows(table, reading).trains()
    if trains:
        reading.report.read(f"a table with one stop a row and {counted(len(trains), 'train')}")
    return trains


class _StopRows:
    def __init__(self, table: Table, reading: TableReading) -> None:
        self._table = table
        self._timetable = reading.timetable
        self._report = reading.report
        columns = table.columns
        if "station" not in columns:
            columns["station"] = columns.pop("station_id")
        if "arrival" in columns or "departure" in columns:
            columns.pop("time", None)
        else:
            self._find_event_column(reading)
        forget_day_counter(table, reading.stated)
        self._time_roles = [role for role in _TIMES if role in columns]
        self._times = TimeCells(
            (table.text(row, role) for row in table.rows for role in self._time_roles), self._report
        )
        self._has_track_counts = any(role in columns for role in TRACK_ROLES)
        self._read_km = km_reader(table.heading("km"))
        # In a schedule that `solve` wrote, a call with no track is a pass.
        self._is_schedule = {"plannedtrack", "receivingroute"} <= set(map(header_key, table.header.cells))

    def _find_event_column(self, reading: TableReading) -> None:
        """It is known by its cells, whatever heads it: they say `arr` and `dep`."""
        table = self._table
        candidates = [*headed_columns(table.header, "event", reading.stated), *table.unread_columns()]
        if "type" in table.columns:
            candidates.append(table.columns["type"])
        for column in candidates:
            cells = filled_cells(table.rows[:2000], column)
            events = [event_named(cell) for cell in cells]
            unknown = [cell for cell, event in zip(cells, events, strict=True) if not event and not _says_pass(cell)]
            if {"arrival", "departure"} <= set(events) and 5 * len(unknown) < len(cells):
                if table.columns.get("type") == column:
                    del table.columns["type"]
                table.columns["event"] = column
                return

    def trains(self) -> list[ListedTrain]:
        trains = []
        for name, rows in self._rows_by_name():
            call_rows = list(self._call_rows(rows))
            for listing in listings(call_rows, has_one_time="time" in self._table.columns):
                trains.append(self._train(name, listing, rows))
        trains.sort(key=lambda train: train.row)
        self._report.left_out("columns", self._table.unread())
        self._warn_of_unread_times()
        return trains

    def _rows_by_name(self) -> list[tuple[str, list[Row]]]:
        """An empty cell under a train's name, or under its running days, continues the row above."""
        table = self._table
        groups = defaultdict(list)
        notes = []
        name = ""
        period = [""] * len(_PERIOD)
        headings = 0  # such as `Sundays`, above the trains of those days
        for row in table.rows:
            own_name = table.text(row, "train")
            if len(row.cells) == 1 or not any(table.text(row, role) for role in ("station", *_TIMES)):
                notes.append(f"row {row.number}")
                headings += heading_days(row) is not None
                name = own_name or name
                continue
            if own_name not in ("", name):
                period = [""] * len(_PERIOD)
            name = own_name or name or table.get(row, "train", str)
            period = [table.text(row, role) or above for role, above in zip(_PERIOD, period, strict=True)]
            groups[name, headings, tuple(period)].append(row)
        self._report.left_out("rows that hold no call", notes)
        return [(name, rows) for (name, _, _), rows in groups.items()]

    def _call_rows(self, rows: list[Row]) -> Iterator[CallRow]:
        date: datetime.date | None = None
        for row in rows:
            station = self._table.text(row, "station")
            call_row = CallRow(row, PublishedCall(station, None, None, row.number), date)
            try:
                date = self._table.optional(row, "date", read_date) or date
                call_row = call_row._replace(date=date)
                if "sequence" in self._table.columns:
                    call_row = call_row._replace(sequence=self._table.get(row, "sequence", read_number))
                call = self._call(row)
                yield call_row._replace(call=call, date=date or date_of(call), event=self._event(row))
            except InputError as error:
                yield call_row._replace(fault=str(error))

    def _event(self, row: Row) -> str | None:
        text = self._table.text(row, "event")
        if not text or _says_pass(text):
            return None
        event = event_named(text)
        if event is None:
            raise self._table.fault(row, "event", f"{text[:60]!r} is not arrival, departure or pass")
        return event

    def _call(self, row: Row) -> PublishedCall:
        table = self._table
        require_row_width(table.header, row)
        station = table.get(row, "station", str)
        code = table.text(row, "station_id")
        if code:
            self._timetable.ids[code] = station
        if self._has_track_counts:
            read_track_counts(table, row, self._timetable.facts(station), again=True)
        call = self._times.call(station, {role: placed(table, row, role) for role in self._time_roles})
        stops = self._stops(row, call)
        if not stops and call.first_time != call.last_time:
            raise InputError(f"row {row.number}: the train is marked as passing, but its arrival and departure differ")
        return call._replace(
            stops=stops, track=table.optional(row, "track", unless_blank), km=table.optional(row, "km", self._km)
        )

    def _km(self, text: str) -> float | None:
        if unless_blank(text) is None:
            return None
        return self._read_km(text)

    def _stops(self, row: Row, call: PublishedCall) -> bool:
        table = self._table
        stops = table.optional(row, "stops", _yes)
        passes = table.optional(row, "pass", _yes)
        if stops is not None:
            return stops
        if passes is not None:
            return not passes
        if self._is_schedule:
            return bool(table.text(row, "track"))
        return call.stops and not _says_pass(table.text(row, "event"))

    def _train(self, name: str, listing: list[CallRow], namesakes: list[Row]) -> ListedTrain:
        """`namesakes` are the rows of all listings of this name, of which the first may speak for the rest."""
        table = self._table
        faults = [call_row.fault for call_row in listing]
        cells = {}
        for role in TRAIN_ROLES:
            if role not in table.columns or role in ("train", "date"):
                continue
            given = [placed(table, own.row, role) for own in listing if table.text(own.row, role)]
            cells[role] = next(iter(given), placed(table, namesakes[0], role))
            for cell in given:
                if cell.text != given[0].text and role in ("priority", "weight"):
                    place = f"row {cell.row}, column {cell.heading!r}"
                    faults.append(f"{place}: row {given[0].row} gives train {name!r} another value")
        calls = [call_row.call for call_row in listing]
        if calls[-1].arrival is None:  # At the last stop, one time is the arrival.
            calls[-1] = calls[-1]._replace(arrival=calls[-1].departure, departure=None)
        first_row = min(call_row.row.number for call_row in listing)
        train = listed_train(name, first_row, calls, cells, fault=next(filter(None, faults), None))
        if "date" in table.columns:
            return train._replace(runs=train.runs._replace(date=listing[0].date))
        return train

    def _warn_of_unread_times(self) -> None:
        """With one column of times read and another not, every dwell may be lost."""
        table = self._table
        if len(self._time_roles) > 1 or "event" in table.columns:
            return
        for column in table.unread_columns():
            heading = table.header.cells[column]
            cells = filled_cells(table.rows, column)
            has_times = holds_times(cells, bare=False) and any(looks_like_time(cell, bare=False) for cell in cells)
            if has_times and header_key(heading) not in names_of("duration"):
                self._report.warn(
                    f"column {heading!r} holds times and was not read; if they are those of the calls, "
                    f"give --column arrival={heading} or --column departure={heading}"
                )


def _says_pass(text: str) -> bool:
    return text in ("p", "P") or bool(PASS.fullmatch(text))


def _yes(text: str) -> bool:
    if text.lower() not in _YES | _NO:
        raise InputError(f"{text[:60]!r} is neither yes nor no")
    return text.lower() in _YES
