"""The stations table: distances, tracks and, if it numbers them, the order of the line."""

from ....errors import located
from ....formats.cells import name_finder, read_number, read_whole
from ....formats.columns import Table, no_header, require_header_width, tables
from ....formats.files import PathName
from ....formats.sheets import Row, Sheet, read_sheets
from ....formats.terminal import counted
from ....model.limits import MAX_TRACKS
from ....model.validation import require_whole
from ...report import Report
from ...timetable import StationFacts, Timetable

STATION_FIELDS = ("km", "tracks", "reserve_tracks")


def read_station_file(path: PathName, timetable: Timetable, encoding: str | None, report: Report) -> None:
    with located(path):
        sheets = read_sheets(path, encoding, expected="".join(timetable.station_names()))
        if not any(read_station_sheet(sheet, timetable, report) for sheet in sheets):
            raise no_header(sheets[0], "a station column with km, tracks, reserve_tracks or order")


def read_station_sheet(sheet: Sheet, timetable: Timetable, report: Report) -> bool:
    """Add the sheet's facts to the timetable's, if it is a stations table."""
    naming, facts = ("station", "name", "station_id"), (*STATION_FIELDS, "sequence")
    table = next(iter(tables(sheet, (*naming, *facts), [naming, facts])), None)
    if table is None:
        return False
    require_header_width(table)
    field = next(field for field in naming if field in table.columns)
    known = set(timetable.station_names())
    find = name_finder(known)
    rows: dict[str, Row] = {}
    for row in table.rows:
        name = table.get(row, field, find)
        name = name if name in known else timetable.ids.get(name, name)
        if name in rows:
            raise table.fault(row, field, f"{name!r} is in row {rows[name].number} too")
        rows[name] = row
        if code := table.text(row, "station_id"):
            timetable.ids[code] = name
        station = timetable.facts(name)
        if (km := table.optional(row, "km", read_number)) is not None:
            station.km = km
        station.tracks = None if table.text(row, "tracks") else station.tracks
        read_tracks(table, row, station)
    if "sequence" in table.columns:
        timetable.order = sorted(rows, key=lambda name: table.get(rows[name], "sequence", read_number))
    report.read(f"a table of {counted(len(rows), 'station')}")
    report.read("of which the timetable does not name", (name for name in rows if name not in known))
    report.left_out("columns of the stations table", table.unread())
    return True


def read_tracks(table: Table, row: Row, station: StationFacts) -> None:
    count = table.optional(row, "tracks", _count)
    if count is not None:
        if station.tracks not in (None, numbered_tracks(count)):
            raise table.fault(row, "tracks", "an earlier row gives this station another number")
        station.tracks = numbered_tracks(count)
    reserves = table.optional(row, "reserve_tracks", _count)
    if reserves is not None:
        if count is not None and reserves > count:
            raise table.fault(row, "reserve_tracks", f"the reserves are among the station's {counted(count, 'track')}")
        station.reserve_tracks = reserves


def numbered_tracks(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))


def _count(text: str) -> int:
    count = read_whole(text)
    require_whole("the number of tracks", count, 0, MAX_TRACKS)
    return count
