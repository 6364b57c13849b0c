"""The stations table: distances, tracks and, if it numbers them, the order of the line."""

from ....errors import InputError, located
from ....formats.cells import name_finder, read_number, read_whole, unguarded
from ....formats.columns import Table, no_header, require_header_width, tables
from ....formats.files import PathName
from ....formats.sheets import Row, Sheet, read_sheets
from ....formats.terminal import counted
from ....formats.units import km_reader
from ....model.limits import MAX_TRACKS
from ....model.validation import require_whole
from ...report import ImportReport
from ...timetable import StationFacts, Timetable
from ..settings import TRACK_ROLES, ReaderSettings
from .listed_trains import COLUMN_ADVICE, TableReading

_NAMING = ("station", "name", "station_id")
_FACTS = ("km", *TRACK_ROLES, "sequence")


def remove_guards(sheet: Sheet) -> None:
    """Take off the apostrophes that we, and others, put before a cell to keep it text."""
    for row in sheet.rows:
        for column, cell in enumerate(row.cells):
            if cell.startswith(("'", "=")):
                row.cells[column] = unguarded(cell)


def read_station_file(path: PathName, timetable: Timetable, settings: ReaderSettings, report: ImportReport) -> None:
    with located(path):
        sheets = read_sheets(path, settings.encoding, expected="".join(timetable.station_names()))
        settings.look_for_columns(sheets)
        for sheet in sheets:
            remove_guards(sheet)
            if read_station_sheet(sheet, TableReading(timetable, settings.columns, report)):
                return
        raise InputError(f"{no_header(sheets[0], 'a station column with km, tracks or order')}; {COLUMN_ADVICE}")


def read_station_sheet(sheet: Sheet, reading: TableReading) -> bool:
    """Add the sheet's facts to the timetable's, if it is a stations table."""
    table = next(tables(sheet, (*_NAMING, *_FACTS), [_NAMING, _FACTS], reading.stated), None)
    if table is None:
        return False
    require_header_width(table)
    timetable = reading.timetable
    known = set(timetable.station_names())
    rows = _rows_by_station(table, known, timetable)
    read_km = km_reader(table.heading("km"))
    for name, row in rows.items():
        if table.text(row, "station_id"):
            timetable.ids[table.text(row, "station_id")] = name
        if table.text(row, "km"):
            timetable.facts(name).km = table.get(row, "km", read_km)
        read_track_counts(table, row, timetable.facts(name), again=False)
    if "sequence" in table.columns:
        timetable.order = sorted(rows, key=lambda name: table.get(rows[name], "sequence", read_number))
    reading.report.read(f"a table of {counted(len(rows), 'station')}")
    reading.report.read("of which the timetable does not name", (name for name in rows if name not in known))
    reading.report.left_out("columns of the stations table", table.unread())
    return True


def _rows_by_station(table: Table, known: set[str], timetable: Timetable) -> dict[str, Row]:
    field = next(field for field in _NAMING if field in table.columns)
    find = name_finder(known)
    rows: dict[str, Row] = {}
    for row in table.rows:
        name = table.get(row, field, find)
        if name not in known:
            name = timetable.ids.get(name, name)
        if name in rows:
            raise table.fault(row, field, f"{name!r} is in row {rows[name].number} too")
        rows[name] = row
    return rows


def read_track_counts(table: Table, row: Row, station: StationFacts, *, again: bool) -> None:
    """`again` is for a table that has a station in many rows, which must then agree."""
    counts = {role: table.get(row, role, _count) for role in TRACK_ROLES if table.text(row, role)}
    for role, count in counts.items():
        if again and getattr(station, role) not in (None, count):
            raise table.fault(row, role, "an earlier row gives this station another number")
        setattr(station, role, count)
        if role != "reserve_tracks":
            station.track_names = None
    own = [counts[role] for role in ("tracks", "down_tracks", "up_tracks") if role in counts]
    usable = max(own, default=MAX_TRACKS) + counts.get("shared_tracks", 0)
    if counts.get("reserve_tracks", 0) > usable:
        raise table.fault(row, "reserve_tracks", f"the reserves are among the station's {counted(usable, 'track')}")


def _count(text: str) -> int:
    count = read_whole(text)
    require_whole("the number of tracks", count, 0, MAX_TRACKS)
    return count
