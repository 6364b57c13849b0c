"""Telling the kinds of file apart, and handing each to its reader."""

import os
import zipfile
from pathlib import Path
from typing import Literal

from ...errors import InputError
from ...formats.archives import unpacking
from ...formats.sheets import WORKBOOK_ENDINGS
from ..report import ImportReport
from ..timetable import Timetable
from .etrc import LINE_MARK, read_etrc
from .gtfs.feed import read_feed
from .pyetrc import read_pyetrc
from .settings import ReaderSettings
from .tables.table_file import read_table_file

FileKind = Literal["table", "gtfs", "pyetrc", "etrc"]
_READERS = {"table": read_table_file, "gtfs": read_feed, "pyetrc": read_pyetrc, "etrc": read_etrc}


def read_timetable(path: Path, settings: ReaderSettings, report: ImportReport) -> Timetable:
    if not os.path.exists(path):
        raise InputError("there is no such file or folder")
    kind = _kind_of(path)
    if settings.routes and kind != "gtfs":
        raise InputError("only a GTFS feed has routes to choose from")
    if settings.ruler is not None and kind != "pyetrc":
        raise InputError("only a pyETRC diagram has rulers to choose from")
    if settings.sheets and kind != "table":
        raise InputError("only a workbook has sheets to choose from")
    if settings.day.weekday is not None and kind in ("pyetrc", "etrc"):
        report.assumed("every train runs on the chosen day, since a diagram has no running days")
    return _READERS[kind](path, settings, report)


def _kind_of(path: Path) -> FileKind:
    ending = path.suffix.lower()
    if path.is_dir() or ending == ".zip":
        return "gtfs"
    if ending in (".pyetgr", ".json"):
        return "pyetrc"
    if ending == ".trc":
        return "etrc"
    if ending in WORKBOOK_ENDINGS or not path.is_file():
        return "table"
    with unpacking():
        if zipfile.is_zipfile(path) and not _is_workbook(path):
            return "gtfs"
        with path.open("rb") as file:
            if LINE_MARK.encode() in file.read(100):
                return "etrc"
    return "table"


def _is_workbook(path: Path) -> bool:
    """An xlsx or ods file is a zip too."""
    with zipfile.ZipFile(path) as archive:
        return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())
