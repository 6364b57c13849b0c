"""A CSV, TSV or xlsx file as rows of tidy text."""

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

MAX_TABLE_BYTES = 100 * 2**20
MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000
_END = "\uffff"  # Not a character, so no file ends with it.


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    """The rows that are not empty. A text file is one sheet with no name, and has an encoding."""

    name: str
    rows: list[Row]
    encoding: str | None = None


def read_sheets(path: PathName, encoding: str | None = None, expected: str = "") -> list[Sheet]:
    """Errors give the row and the cause; the caller adds the file's name."""
    content = read_bytes(path, MAX_TABLE_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file, or one with a password; save it as a plain .xlsx or as CSV")
    if content.startswith(b"PK\x03\x04"):
        from .workbooks import read_workbook

        sheets = read_workbook(content)
    else:
        if content and Path(path).suffix.lower() == ".xlsx" and b"\0" in content:
            raise InputError("this is not an Excel workbook, or it is damaged")
        text, encoding = decode(content, encoding, expected)
        sheets = [Sheet("", tidy_rows(delimited_rows(io.StringIO(text.rstrip("\x1a\0"), newline=""))), encoding)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty")
    return [sheet for sheet in sheets if sheet.rows]


def tidy_rows(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    kept, size = [], 0
    for count, (number, raw) in enumerate(rows):
        size += len(raw)
        if count > MAX_ROWS or size > MAX_CELLS:
            raise InputError(f"the table is larger than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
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
    if start and (stated := re.fullmatch(r'"?sep=([^\r\n"])"?\s*', start[0])):
        delimiter, start[0] = stated[1], "\n"
    else:
        delimiter = max(",;\t，|", key=lambda mark: sum(min(line.count(mark), 3) for line in start))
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
