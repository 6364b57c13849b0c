"""`import_timetable`: its settings, and the choice of a reader."""

import datetime
import os
import zipfile
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from ..errors import InputError, located, unknown
from ..formats.archives import unpacking
from ..formats.files import PathName
from ..model import limits
from ..model.instance import Instance, Rules
from ..model.validation import require_whole, validate_rules
from .readers.running_days import Day, read_day
from .report import Report
from .timetable import Timetable


def import_timetable(
    source: PathName,
    origin: str | None = None,
    destination: str | None = None,
    *,
    date: str | datetime.date | None = None,
    weekday: str | None = None,
    routes: Sequence[str] = (),
    stations: PathName | None = None,
    tracks: int | None = None,
    priorities: Mapping[str, int] | None = None,
    rules: Mapping[str, Any] | None = None,
    reserve: float | None = None,
    ruler: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    report: Callable[[str], object] | None = print,
    verbose: bool = False,
) -> Instance:
    """Turn one direction of a timetable into an instance. See docs/timetables.md.

    Parameters
    ----------
    source
        A table (CSV, TSV, xlsx), a GTFS feed (folder or zip) or a pyETRC diagram.
    origin, destination
        The ends of the stretch, by name or id. Optional if trains run one way only.
    date, weekday
        The day whose trains run. The busiest by default.
    routes
        GTFS routes, by name or id. The rail routes by default.
    stations
        A table of stations, with any of km, tracks, reserve_tracks and order.
    tracks
        The number of tracks wherever no file gives one.
    priorities
        By train type or train name. Higher outranks lower.
    rules
        Any fields of an instance's `rules`, such as `{"arrival_headway": 2}`.
    reserve
        The share of each run and dwell that a late train can make up: 0.08 by default.
    ruler
        The name of a pyETRC running-time ruler. The fullest by default.
    encoding
        The encoding of text files, if it cannot be detected.
    name
        The instance's name.
    report, verbose
        `report` is called with an account of what was read, assumed, moved and left out; None keeps quiet.
        `verbose` lists every name in it.

    Raises
    ------
    InputError
        If a file or a setting cannot be used. The message gives the place and the cause.
    """
    # Imported here, so that the environment does not wait for them to load.
    from .inference.assembly import Settings, assemble
    from .inference.line.stretch import choose_line
    from .readers.tables.stations_table import read_station_file

    settings = Settings(name, tracks, priorities or {}, rules or {}, reserve)
    _require_settings(tracks, settings.priorities, settings.rules, reserve)
    day, notes = read_day(date, weekday), Report(verbose)
    with located(source):
        timetable = _read(Path(source), day, [routes] if isinstance(routes, str) else routes, ruler, encoding, notes)
    if stations is not None:
        read_station_file(stations, timetable, encoding, notes)
    with located(source):
        instance = assemble(timetable, choose_line(timetable, origin, destination, notes), settings, notes)
    if report is not None:
        report(str(notes))
    return instance


def _require_settings(tracks: int | None, ranks: Mapping[str, int], rules: Mapping[str, Any], reserve: Any) -> None:
    if tracks is not None:
        require_whole("the number of tracks", tracks, 1, limits.MAX_TRACKS)
    for name, rank in ranks.items():
        require_whole(f"the priority of {name!r}", rank, -limits.MAX_WEIGHT, limits.MAX_WEIGHT)
    for name in rules:
        if name not in Rules._fields:
            raise unknown("rule", name, Rules._fields)
    validate_rules(Rules(**rules))
    if reserve is not None and not (isinstance(reserve, Real) and 0 <= float(reserve) <= 0.5):
        raise InputError(f"the reserve is a share from 0 to 0.5, such as 0.08 for 8%, not {reserve!r}")


def _read(
    path: Path, day: Day, routes: Sequence[str], ruler: str | None, encoding: str | None, notes: Report
) -> Timetable:
    from .readers.gtfs.trips import read_feed
    from .readers.pyetrc import read_diagram
    from .readers.tables.table_file import read_table_file

    if not os.path.exists(path):
        raise InputError("there is no such file or folder")
    is_diagram = path.is_file() and path.suffix.lower() in (".pyetgr", ".json")
    is_feed = not is_diagram and _is_feed(path)
    if routes and not is_feed:
        raise InputError("only a GTFS feed has routes to choose from")
    if ruler is not None and not is_diagram:
        raise InputError("only a pyETRC diagram has rulers to choose from")
    if is_feed:
        return read_feed(path, day, routes, encoding, notes)
    if not is_diagram:
        return read_table_file(path, day, encoding, notes)
    if day.weekday is not None:
        notes.assumed("every train runs on the chosen day, since a diagram has no running days")
    return read_diagram(path, ruler, encoding, notes)


def _is_feed(path: Path) -> bool:
    """A workbook is a zip too."""
    if path.is_dir() or path.suffix.lower() == ".zip":
        return True
    if path.suffix.lower() == ".xlsx" or not path.is_file() or not zipfile.is_zipfile(path):
        return False
    with unpacking(), zipfile.ZipFile(path) as archive:
        return "[Content_Types].xml" not in archive.namelist()
