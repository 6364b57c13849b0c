"""The layout of most printed timetables: one train a column, and the stations down the side.

Station  km       101    103     the header names the trains
Type              Local  Fast    a row may say something of each train
Ash      0   dep  07:00  08:00   the side gives a station, and perhaps its km and the event
Beech    40  arr  07:15  08:15
             dep  07:18  08:18
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ....errors import InputError
from ....formats.columns import HEADER_ROWS, filled_cells, headed_columns, require_row_width
from ....formats.headers import event_named, header_key, names_of
from ....formats.sheets import Row, Sheet
from ....formats.terminal import counted
from ....formats.units import km_reader
from ..settings import TRACK_ROLES, TRAIN_ROLES
from .grid import add_place, calls_across, stations_and_events
from .listed_trains import ListedTrain, TableReading, listed_train, unless_blank
from .time_cells import PlacedCell, TimeCells, holds_times, is_mark, looks_like_time

_NOT_TRAINS = ("station", "station_id", "sequence", "km", "track", "arrival", "departure", "time", "duration")


class _Frame(NamedTuple):
    """Where things are in one table."""

    header: Row
    station: int
    event: int | None
    km: int | None
    trains: list[int]
    bare: bool  # Whether its times have no colon.

    def side(self, row: Row) -> Row:
        return Row(row.number, row.cells[: self.trains[0]])

    def has_times(self, row: Row) -> bool:
        return any(looks_like_time(row.cell(column), bare=self.bare) for column in self.trains)


@dataclass
class _Page:
    """The rows of one table. A sheet may have several, one below the other."""

    header: Row
    about_trains: dict[str, Row] = field(default_factory=dict)  # by role
    body: list[Row] = field(default_factory=list)


def read_train_columns(sheet: Sheet, reading: TableReading) -> list[ListedTrain]:
    frame = _find_frame(sheet.rows, reading.stated)
    if frame is None:
        return []
    pages, notes = _pages(sheet.rows, frame, reading.stated)
    trains = [train for page in pages for train in _trains(page, frame, reading)]
    reading.report.read(f"a table with one train a column and {counted(len(trains), 'train')}")
    reading.report.left_out("rows that hold no call", (f"row {row.number}" for row in notes))
    return trains


def _find_frame(rows: list[Row], stated: Mapping[str, str]) -> _Frame | None:
    """A row that is labelled as the trains' is tried first, then one labelled as the stations', then any other."""
    top = rows[: 4 * HEADER_ROWS]

    def rank(place: int) -> tuple[bool, bool]:
        return not headed_columns(top[place], "train", stated), not headed_columns(top[place], "station", stated)

    has_colons = any(looks_like_time(cell, bare=False) for row in top for cell in row.cells if len(cell) < 30)
    for place in sorted(range(min(len(top), HEADER_ROWS)), key=rank):
        frame = _frame_below(top[place], top[place + 1 :], stated, bare=not has_colons)
        if frame is not None and _has_stations_down_the_side(frame, top[place + 1 :], stated):
            return frame
    return None


def _frame_below(header: Row, rows: list[Row], stated: Mapping[str, str], *, bare: bool) -> _Frame | None:
    if any(looks_like_time(cell, bare=False) for cell in header.cells):
        return None
    named = {role: headed_columns(header, role, stated) for role in (*_NOT_TRAINS, *TRACK_ROLES, "train")}
    taken = {column for columns in named.values() for column in columns}
    timed = [row for row in rows if any(looks_like_time(cell, bare=bare) for cell in row.cells)]
    trains = []
    for column, name in enumerate(header.cells):
        cells = filled_cells(timed, column)
        if name and column not in taken and holds_times(cells, bare=bare):
            trains.append(column)
    if not trains or trains[0] == 0:
        return None
    side = {column: filled_cells(timed, column) for column in range(trains[0])}
    event = next((column for column in side if _holds_events(side[column])), None)
    worded = [column for column in side if column != event and _holds_words(side[column])]
    stations = [column for column in named["station"] if column in side] or worded
    if not stations:
        return None
    return _Frame(header, stations[0], event, next(iter(named["km"]), None), trains, bare)


def _holds_events(cells: list[str]) -> bool:
    events = [event_named(cell) for cell in cells]
    return "departure" in events and 3 * events.count(None) <= len(events)


def _holds_words(cells: list[str]) -> bool:
    return 2 * sum(any(char.isalpha() for char in cell) for cell in cells) > len(cells)


def _has_stations_down_the_side(frame: _Frame, rows: list[Row], stated: Mapping[str, str]) -> bool:
    """The other layouts have trains there. Unless a header settles it, trains are the ones with numbers."""
    labels = filled_cells((row for row in rows if frame.has_times(row)), frame.station)
    train_columns = headed_columns(frame.header, "train", stated)
    if len(set(labels)) < 2 or any(filled_cells(rows, column) and column != frame.station for column in train_columns):
        return frame.event is not None and frame.event in train_columns
    if "train" in stated and frame.station in train_columns and frame.event is None:
        return False
    names = [frame.header.cell(column) for column in frame.trains]
    numbered_names = _share_with_digits(names)
    if frame.station in headed_columns(frame.header, "station", stated):
        # Names with no numbers could be the unknown headers of a table with one stop a row.
        return numbered_names > 0.5 or frame.event is not None or len(set(labels)) == len(labels)
    return numbered_names >= 0.8 and (frame.event is not None or _share_with_digits(labels) <= 0.3)


def _share_with_digits(names: list[str]) -> float:
    return sum(bool(re.search(r"\d", name)) for name in names) / len(names)


def _pages(rows: list[Row], frame: _Frame, stated: Mapping[str, str]) -> tuple[list[_Page], list[Row]]:
    """The tables, and the rows that belong to none. A row like the header begins the next table."""
    pages = [_Page(frame.header)]
    notes = []
    waiting: dict[str, Row] = {}  # Rows about trains may stand above their header, or below their times.
    for row in rows:
        page = pages[-1]
        role = _role_of(frame.side(row), stated)
        is_below = row.number > frame.header.number
        if row is frame.header or (is_below and _is_like_header(row, frame)):
            if is_below:
                pages.append(_Page(row))
            for waiting_role, waiting_row in waiting.items():
                _owner(pages, waiting_role).about_trains[waiting_role] = waiting_row
            waiting = {}
        elif role is not None and (page.body or not is_below):
            waiting[role] = row
        elif role is not None:
            page.about_trains[role] = row
        elif is_below and _is_in_body(row, frame, stated):
            page.body.append(row)
        elif is_below:
            notes.append(row)
    pages[-1].about_trains.update(waiting)
    return pages, notes


def _owner(pages: list[_Page], role: str) -> _Page:
    """Of a row between two tables. If the old one has no such row yet, this is at its foot."""
    if len(pages) > 1 and (role not in pages[-2].about_trains):
        return pages[-2]
    return pages[-1]


def _role_of(side: Row, stated: Mapping[str, str]) -> str | None:
    return next((role for role in TRAIN_ROLES if role != "train" and headed_columns(side, role, stated)), None)


def _is_like_header(row: Row, frame: _Frame) -> bool:
    names = [cell for cell in row.cells[frame.trains[0] :] if cell]
    side = [cell.casefold() for cell in frame.side(row).cells]
    if not names or side != [cell.casefold() for cell in frame.side(frame.header).cells]:
        return False
    return any(side) or not (frame.has_times(row) or any(map(is_mark, names)))


def _is_in_body(row: Row, frame: _Frame, stated: Mapping[str, str]) -> bool:
    if header_key(row.cell(frame.station)) in names_of("duration"):
        return False
    if _is_track_row(row, frame, stated) or frame.has_times(row) or event_named(row.cell(frame.event)):
        return True
    cells = [cell for cell in row.cells[frame.trains[0] :] if cell]
    if row.cell(frame.station):
        return bool(cells) and all(map(is_mark, cells))
    return any(re.fullmatch("[0-5][0-9]", cell) for cell in cells)  # departures whose hour is left out


def _is_track_row(row: Row, frame: _Frame, stated: Mapping[str, str]) -> bool:
    return bool(headed_columns(frame.side(row), "track", stated))


def _station_rows(page: _Page, frame: _Frame, reading: TableReading) -> dict[str, dict[str, int]]:
    """For each station, the place in the body of its `time` row or its `arrival` and `departure` rows."""
    labels = stations_and_events(row.cell(frame.station) for row in page.body)
    stations: dict[str, dict[str, int]] = {}
    station = ""
    reads_upwards = any(
        event_named(row.cell(frame.event)) == "arrival" and row.cell(frame.station) for row in page.body[:1]
    )
    for place, (row, (label, event)) in enumerate(zip(page.body, labels, strict=True)):
        if _is_track_row(row, frame, reading.stated):
            stations.get(station, {})["track"] = place
            continue
        event = event_named(row.cell(frame.event)) or event
        if len(label) > 1 and frame.event is None and event_named(label):  # `dep` below `Beech arr`
            event = event_named(label) or event
            label = ""
        if label in ("", "〃", '"', "''"):
            label = station
            if event == "arrival" and not reads_upwards:  # It is named with its departure, in the next row.
                is_last_row = place + 1 == len(labels)
                label = "" if is_last_row else labels[place + 1][0]
        if not label:
            raise InputError(f"row {row.number}: these times have no station")
        if not add_place(stations.setdefault(label, {}), event, place, follows=label == station):
            raise InputError(f"row {row.number}: the station {label!r} has more than one row for the same time")
        station = label
        _read_km(row, frame, station, reading)
    return stations


def _read_km(row: Row, frame: _Frame, station: str, reading: TableReading) -> None:
    heading = frame.header.cell(frame.km)
    text = row.cell(frame.km)
    if unless_blank(text) is not None:
        cell = PlacedCell(text, row.number, heading)
        reading.timetable.facts(station).km = cell.read(km_reader(heading))


def _trains(page: _Page, frame: _Frame, reading: TableReading) -> list[ListedTrain]:
    stations = _station_rows(page, frame, reading)
    reading.timetable.order = reading.timetable.order or list(stations)
    for row in page.body:
        require_row_width(page.header, row)
    timed = [page.body[place] for places in stations.values() for event, place in places.items() if event != "track"]
    times = TimeCells((cell for row in timed for cell in row.cells[frame.trains[0] :]), reading.report)
    trains = []
    unread = []
    for column in range(frame.trains[0], len(page.header.cells)):
        name = page.header.cells[column]
        filled = filled_cells(timed, column)
        if column == frame.km or not filled:
            continue
        if not any(looks_like_time(cell, bare=frame.bare) for cell in filled):
            unread.append(name or f"column {column + 1}")
            continue

        def cell_in(row: Row, column: int = column, name: str = name) -> PlacedCell:
            return PlacedCell(row.cell(column), row.number, name)

        cells = {}
        for station, places in stations.items():
            cells[station] = {event: cell_in(page.body[place]) for event, place in places.items()}
        calls, fault = calls_across(cells, times)
        if not name:
            fault = f"row {page.header.number}: column {column + 1} has times and no train's name"
        about = {role: cell_in(row) for role, row in page.about_trains.items()}
        trains.append(listed_train(name or f"column {column + 1}", page.header.number, calls, about, fault))
    reading.report.left_out("columns", unread)
    return trains
