"""The layout with one train a row and one station a column."""

from itertools import pairwise, zip_longest

from ....errors import InputError
from ....formats.columns import Table, filled_cells, require_row_width, tables
from ....formats.headers import event_named, header_key, names_of
from ....formats.sheets import Row, Sheet
from ....formats.terminal import counted
from ..settings import TRAIN_ROLES
from .grid import add_place, calls_across, stations_and_events
from .listed_trains import (
    COLUMN_ADVICE,
    ListedTrain,
    TableReading,
    forget_day_counter,
    listed_train,
    placed,
    stacked_tables,
)
from .time_cells import PlacedCell, TimeCells, holds_times

StationColumns = dict[str, dict[str, int]]  # each station's `time` column, or its `arrival` and `departure` columns
_NOT_STATIONS = ("duration", "arrival", "departure", "time", "km", "sequence", "track")


def read_station_columns(sheet: Sheet, reading: TableReading) -> list[ListedTrain]:
    first = _first_table(sheet, reading)
    if first is None:
        return []
    heading = first.heading("train")
    trains = []
    for part in stacked_tables(sheet, first.header, lambda _, row: heading in row.cells):
        table = _first_table(part, reading)
        if table is None:
            reading.report.left_out(f"the table at row {part.rows[0].number}, which has no times")
        else:
            trains += _trains(table, reading)
    reading.report.read(f"a table with one station a column and {counted(len(trains), 'train')}")
    return trains


def _first_table(sheet: Sheet, reading: TableReading) -> Table | None:
    for table in tables(sheet, TRAIN_ROLES, [["train"]], reading.stated):
        table = _with_second_header(table)
        if len(_time_columns(table)) > 1 and len(_station_columns(table)) > 1:
            return table
    return None


def _trains(table: Table, reading: TableReading) -> list[ListedTrain]:
    forget_day_counter(table, reading.stated)
    stations = _station_columns(table)
    columns = [column for events in stations.values() for column in events.values()]
    rows = [row for row in table.rows if any(row.cell(column) for column in columns)]
    unread = [column for column in table.unread_columns() if column not in columns]
    _require_a_train_a_row(table, rows, len(columns), unread)
    times = TimeCells((row.cell(column) for row in rows for column in columns), reading.report)

    reading.timetable.order = reading.timetable.order or list(stations)
    used = {table.header.cells[column] for column in columns}
    with_calls = {row.number for row in rows}
    reading.report.left_out("columns", (name for name in table.unread() if name not in used))
    notes = (f"row {row.number}" for row in table.rows if row.number not in with_calls)
    reading.report.left_out("rows that hold no call", notes)
    return [_train(table, row, stations, times) for row in rows]


def _train(table: Table, row: Row, stations: StationColumns, times: TimeCells) -> ListedTrain:
    cells = {}
    for station, events in stations.items():
        cells[station] = {
            event: PlacedCell(row.cell(column), row.number, table.header.cells[column])
            for event, column in events.items()
        }
    calls, fault = calls_across(cells, times)
    try:
        require_row_width(table.header, row)
        table.get(row, "train", str)
    except InputError as error:
        fault = str(error)
    name = table.text(row, "train") or f"row {row.number}"
    return listed_train(name, row.number, calls, {role: placed(table, row, role) for role in table.columns}, fault)


def _require_a_train_a_row(table: Table, rows: list[Row], time_columns: int, unread: list[int]) -> None:
    """A table with one stop a row, whose headers are not recognised, must not pass for a line of two stations."""
    names = [table.text(row, "train") for row in rows]
    repeats = len(names) - len(set(names) - {""})
    changing = [column for column in unread if _changes_often(filled_cells(rows, column))]
    if time_columns <= 4 and changing and 2 * repeats >= len(names):
        raise InputError(
            f"row {table.header.number}: this looks like a table with one stop a row, but no header names its "
            f"station and its times; the row has {', '.join(table.header.cells)[:120]!r}; {COLUMN_ADVICE}"
        )


def _changes_often(cells: list[str]) -> bool:
    return len(cells) > 1 and 2 * sum(above != below for above, below in pairwise(cells)) >= len(cells)


def _with_second_header(table: Table) -> Table:
    """A station may head two columns, with `arr` and `dep` in the row below."""
    below = [cell for row in table.rows[:1] for cell in row.cells]
    events = [event_named(cell) for cell in below]
    if sum(event is not None for event in events) < 2 or any(char.isdigit() for char in "".join(below)):
        return table
    cells = []
    station = ""
    for above, event in zip_longest(table.header.cells, events):
        station = above or station
        if event is None:
            cells.append(above or "")
        else:
            cells.append(f"{station} {event}")
    return Table(table.header._replace(cells=cells), table.columns, table.rows[1:])


def _time_columns(table: Table) -> list[int]:
    """Columns of bare numbers count only if the table writes no time with a colon."""
    other_headers = {name for field in _NOT_STATIONS for name in names_of(field)}
    cells = {}
    for column in table.unread_columns():
        heading = table.header.cells[column]
        if heading and header_key(heading) not in other_headers:
            cells[column] = filled_cells(table.rows, column)
    columns = [column for column in cells if holds_times(cells[column], bare=False)]
    if any(char.isdigit() for column in columns for cell in cells[column] for char in cell):
        return columns
    return [column for column in cells if holds_times(cells[column], bare=True)]


def _station_columns(table: Table) -> StationColumns:
    columns = _time_columns(table)
    labels = stations_and_events(table.header.cells[column] for column in columns)
    stations: StationColumns = {}
    for column, (station, event) in zip(columns, labels, strict=True):
        events = stations.setdefault(station, {})
        if not add_place(events, event, column, follows=column - 1 in events.values()):
            raise InputError(f"row {table.header.number}: the station {station!r} heads more than one column")
    return stations
