"""A CSV file or a workbook as rows of tidy text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .cells import tidy
from .encodings import decode
from .files import PathName, read_bytes
from .table_size import require_table_size
from .workbook_reading import read_workbook

MAX_TABLE_BYTES = 100 * 2**20
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip (xlsx, ods), and an xls file
_DELIMITERS = ",;\t，|"
_END = "\uffff"  # Not a character, so no file ends with it.


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        if column is None or column >= len(self.cells):
            return ""
        return self.cells[column]


class Sheet(NamedTuple):
    """The rows that are not empty. A text file is one sheet with no name, and has an encoding."""

    name: str
    rows: list[Row]
    encoding: str | None = None


def read_sheets(path: PathName, encoding: str | None = None, expected: str = "") -> list[Sheet]:
    """Errors give the row and the cause; the caller adds the file's name."""
    content = read_bytes(path, MAX_TABLE_BYTES)
    if content.startswith(_WORKBOOK_STARTS):
        sheets = [Sheet(name, tidy_rows(enumerate(rows, 1))) for name, rows in read_workbook(content)]
    elif Path(path).suffix.lower() == ".xlsx" and b"\0" in content:
        raise InputError("this is not an Excel workbook, or it is damaged")
    else:
        text, encoding = decode(content, encoding, expected)
        lines = io.StringIO(text.rstrip("\x1a\0"), newline="")
        sheets = [Sheet("", tidy_rows(delimited_rows(lines)), encoding)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty")
    return [sheet for sheet in sheets if sheet.rows]


def tidy_rows(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    kept = []
    size = 0
    for count, (number, raw) in enumerate(rows):
        size += len(raw)
        require_table_size(count, size)
        cells = [cell and tidy(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(Row(number, cells))
    return kept


def delimited_rows(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line. Commas, semicolons or tabs may part the cells."""
    rest = iter(lines)
    start = list(islice(rest, 200))
    stated = re.fullmatch(r'"?sep=([^\r\n"])"?\s*', "".join(start[:1]))
    if stated:
        delimiter = stated[1]
        start[0] = "\n"
    else:
        delimiter = _likeliest_delimiter(start)
    reader = csv.reader(chain(start, rest, [_END]), delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise InputError(f"row {number}: a quotation mark is opened and never closed")
                return
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}; is a quotation mark left open?") from None


def _likeliest_delimiter(lines: list[str]) -> str:
    """A line has at most three votes for a mark, so that one long note cannot outvote the table."""
    return max(_DELIMITERS, key=lambda mark: sum(min(line.count(mark), 3) for line in lines))
