"""`import_timetable`, which runs the stages in turn."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import located
from ..formats.files import PathName
from ..model.instance import Instance


def import_timetable(
    source: PathName,
    origin: str | None = None,
    destination: str | None = None,
    *,
    via: Sequence[str] = (),
    both_directions: bool = False,
    date: str | datetime.date | None = None,
    weekday: str | None = None,
    routes: Sequence[str] = (),
    sheets: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    stations: PathName | None = None,
    tracks: int | None = None,
    priorities: Mapping[str, int] | None = None,
    rules: Mapping[str, Any] | None = None,
    reserve: float | None = None,
    turnaround: int | None = None,
    infer_turnarounds: bool = False,
    ruler: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    report: Callable[[str], object] | None = print,
    verbose: bool = False,
) -> Instance:
    """Turn a timetable into an instance. See docs/timetables.md.

    Parameters
    ----------
    source
        A table (CSV, TSV, xlsx, xls, ods), a GTFS feed (folder or zip), or a diagram of pyETRC, qETRC or ETRC.
    origin, destination
        The ends of the stretch, by name or id. Optional if trains run one way only, or with `both_directions`.
    via
        Stations that the line must run through, where several lines join its ends.
    both_directions
        Also take the trains from `destination` to `origin`, as the `up` trains.
    date, weekday
        The day whose trains run. The report says which is taken by default.
    routes
        GTFS routes, by name or id. The rail routes by default.
    sheets
        The sheets of a workbook to take trains from. All by default.
    columns
        Headers that are not recognised, by role, such as `{"train": "Kurs"}`. An empty one leaves the role unfilled.
    strict
        Refuse the file if a train on the stretch is bad. By default a few such trains are left out and reported.
    stations
        A table of stations, with their distances, tracks or order.
    tracks
        The number of tracks for each direction, wherever no file gives one.
    priorities
        By train type or train name. Higher outranks lower.
    rules
        Any fields of an instance's `rules`, such as `{"arrival_headway": 2}`.
    reserve
        The share of each run and dwell that a late train can make up: 0.08 by default.
    turnaround
        The least minutes in which a train's stock can form the next train: 15 by default, or less where the plan
        has less.
    infer_turnarounds
        Where the file does not say so, form each train from one that has ended at its first station.
    ruler
        The name of a pyETRC running-time ruler. The fullest by default.
    encoding
        The encoding of text files, if it cannot be detected.
    name
        The instance's name.
    report, verbose
        `report` is called with an account of what was read, assumed, moved and left out, and with any warnings. None
        keeps quiet. `verbose` lists every name in it.

    Raises
    ------
    InputError
        If a file or a setting cannot be used. The message gives the place and the cause.
    """
    # Imported here, so that the environment does not wait for them to load.
    from .inference.assembly import infer_instance
    from .inference.settings import InferenceSettings
    from .readers.file_kinds import read_timetable
    from .readers.running_days import chosen_day
    from .readers.settings import ReaderSettings
    from .readers.tables.stations_table import read_station_file
    from .report import ImportReport

    inference = InferenceSettings(
        origin=origin,
        destination=destination,
        via=_as_list(via),
        both_directions=both_directions,
        strict=strict,
        name=name,
        tracks=tracks,
        priorities=priorities or {},
        rules=rules or {},
        reserve=reserve,
        turnaround=turnaround,
        infer_turnarounds=infer_turnarounds,
    )
    reading = ReaderSettings(
        day=chosen_day(date, weekday),
        routes=_as_list(routes),
        sheets=_as_list(sheets),
        columns=columns or {},
        ruler=ruler,
        encoding=encoding,
    )
    notes = ImportReport(verbose)
    with located(source):
        timetable = read_timetable(Path(source), reading, notes)
    if stations is not None:
        read_station_file(stations, timetable, reading, notes)
    with located(source):
        reading.require_columns_found()
        instance = infer_instance(timetable, inference, notes)
    if report is not None:
        report(str(notes))
    return instance


def _as_list(names: Sequence[str]) -> list[str]:
    if isinstance(names, str):
        return [names]
    return [str(name) for name in names]
