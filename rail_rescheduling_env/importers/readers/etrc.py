"""Diagrams of ETRC, the forerunner of pyETRC. A `.trc` file is text, in sections:

***Circuit***
the line's name
its length
station,km,...                  (a row for each station)
===Train===                     (a section for each train)
trf2,name,down name,up name[,circuit_number]
origin
destination
station,arrival,departure,...   (a row for each call)
---Color---                     (this section and any other is about drawing)
"""

import re
from collections import defaultdict
from pathlib import Path

from ...errors import InputError, located
from ...formats.cells import read_number, read_time
from ...formats.encodings import decode
from ...formats.files import read_bytes
from ...formats.sheets import MAX_TABLE_BYTES, Row, tidy_rows
from ...formats.terminal import counted
from ..report import ImportReport
from ..timetable import PublishedCall, PublishedTrain, StationFacts, Timetable
from .pyetrc import YardNames, diagram_line, with_circuits
from .settings import ReaderSettings

LINE_MARK = "***Circuit***"
_TRAIN_MARK = "===Train==="
_ANY_MARK = re.compile(r"([-=*.])\1\1\w+\1\1\1")
# The file gives no types, but a Chinese train's number does.
_TYPES = {
    "G": "高速",
    "C": "城际",
    "D": "动车组",
    "Z": "直达",
    "T": "特快",
    "[KN]": "快速",
    "[1-5][0-9]{3}(?![0-9])": "普快",
    "[6-8][0-9]{3}(?![0-9])": "普客",
    "X|[1-4][0-9]{4}": "货车",
    "[LY]": "临客",
}


def read_etrc(path: Path, settings: ReaderSettings, report: ImportReport) -> Timetable:
    text, encoding = decode(read_bytes(path, MAX_TABLE_BYTES), settings.encoding)
    report.guessed_encoding(encoding, settings.encoding)
    rows = tidy_rows((number, line.split(",")) for number, line in enumerate(text.rstrip("\x1a").splitlines(), 1))
    sections = _sections(rows)
    lines = sections[LINE_MARK.lower()]
    if not lines:
        raise InputError(f"this is not an ETRC diagram: it has no row {LINE_MARK}")
    titles = [row.cells[0] for row in lines[0][1:2] if len(row.cells) == 1]
    stations = [_station(row) for row in lines[0] if len(row.cells) > 1]
    timetable, names = diagram_line(next(iter(titles), path.stem), stations)

    blocks = sections[_TRAIN_MARK.lower()]
    trains = [_train(block, names) for block in blocks]
    timetable.trains = with_circuits(trains, _circuits(blocks, trains))
    report.read(f"an ETRC diagram with {counted(len(trains), 'train')}")
    report.left_out("the diagram's other lines", (f"row {line[0].number}" for line in lines[1:]))
    return timetable


def _sections(rows: list[Row]) -> defaultdict[str, list[list[Row]]]:
    """The sections of each kind, each with its mark as its first row."""
    sections = defaultdict(list)
    section: list[Row] = []
    for row in rows:
        if _ANY_MARK.fullmatch(row.cells[0]):
            section = []
            sections[row.cells[0].lower()].append(section)
        section.append(row)
    return sections


def _station(row: Row) -> tuple[str, StationFacts]:
    with located(f"row {row.number}"):
        if not row.cells[0]:
            raise InputError("the station has no name")
        return row.cells[0], StationFacts(km=read_number(row.cells[1]))


def _names_of(block: list[Row]) -> list[str]:
    """The cells of a train's first row. Older files do not begin it with `trf2`."""
    return [cell for row in block[1:2] for cell in row.cells if cell.lower() != "trf2"]


def _train(block: list[Row], names: YardNames) -> PublishedTrain:
    name = next(filter(None, _names_of(block)[:3]), None)
    if name is None:
        place = f"row {block[0].number}"
        return PublishedTrain(name=place, calls=[], fault=f"{place}: the train has no name")
    ends = {names.station(row.cells[0]) for row in block[2:4] if len(row.cells) == 1}
    rows = [row for row in block[2:4] if len(row.cells) > 1] + block[4:]
    calls = []
    fault = None
    for row in rows:
        call = PublishedCall(names.station(row.cells[0]), None, None, row.number)
        try:
            arrival = read_time(row.cell(1))
            departure = read_time(row.cell(2))
            stops = arrival != departure or call.station in ends
            call = call._replace(arrival=arrival, departure=departure, stops=stops)
        except InputError as error:
            fault = fault or f"row {row.number}: {error}"
        calls.append(call)
    kind = next((kind for pattern, kind in _TYPES.items() if re.match(pattern, name.upper())), "其他")
    return PublishedTrain(name=name, calls=calls, kind=kind, fault=fault)


def _circuits(blocks: list[list[Row]], trains: list[PublishedTrain]) -> list[list[str]]:
    members = defaultdict(list)
    for block, train in zip(blocks, trains, strict=True):
        turn = re.fullmatch(r"(.+)_([0-9]{1,9})", "".join(_names_of(block)[3:4]))
        if turn:
            members[turn[1]].append((int(turn[2]), train.name))
    return [[name for _, name in sorted(turns)] for turns in members.values()]
