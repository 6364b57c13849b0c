"""Excel workbooks. This is the only module that imports openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from ..errors import InputError, located
from .archives import require_unpacked_size
from .files import PathName, replacing
from .sheets import Sheet, tidy_rows
from .terminal import printable, width

MAX_UNPACKED_BYTES = 500 * 2**20


class Bold(NamedTuple):
    value: object


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        require_unpacked_size(zipfile.ZipFile(io.BytesIO(content)), MAX_UNPACKED_BYTES)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # These concern styles and extensions, which are not read.
            written, computed = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
                for values in (False, True)
            )
            sheets = []
            for formulas, values in zip(written.worksheets, computed.worksheets, strict=True):
                with located(f"sheet {values.title!r}"):
                    sheets.append(Sheet(values.title, tidy_rows(_rows(formulas, values))))
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, of its XML parser and of Python through.
        raise InputError(f"this is not an Excel workbook, or it is damaged ({str(error)[:100]})") from None


def _rows(formulas: Any, values: Any) -> Iterator[tuple[int, list[str]]]:
    for sheet in (formulas, values):
        sheet.reset_dimensions()  # Some programs state a wrong size.
    results = enumerate(values.iter_rows(), 1)  # Read only as far as there are formulas.
    for number, row in enumerate(formulas.iter_rows(), 1):
        if any(cell.data_type == "f" for cell in row):
            computed = next(cells for place, cells in results if place == number)
            for cell, result in zip(row, computed, strict=True):
                if cell.data_type == "f" and result.value is None and result.data_type == "n":
                    raise InputError(
                        f"row {number}: the formula in {cell.coordinate} has no saved value; "
                        "open the file in a spreadsheet program and save it"
                    )
            row = computed
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if isinstance(value, datetime.date):
        return str(value)
    if float(value).is_integer():  # The format 0000 shows train 803 as 0803.
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
    return f"{value:.9f}" if 0 < value < 1 else repr(value)  # The long form also reads as a share of a day.


def write_workbook(path: PathName, sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    """Each sheet's first row is its header. Text stays text, and a `timedelta` becomes a time cell."""
    with replacing(path) as partial, open(partial, "wb") as file:
        book = openpyxl.Workbook(write_only=True)
        bold, shaded = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="DDDDDD")
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for number, column in enumerate(zip(*rows[:500], strict=True), 1):
                widest = max(width(value) for value in column if isinstance(value, str))
                sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, 90)
            for number, row in enumerate(rows):
                cells = [_cell(sheet, value, bold) for value in row]
                for cell in cells if number == 0 else ():
                    cell.fill = shaded
                sheet.append(cells)
        book.save(file)


def _cell(sheet: Any, content: object, bold: Font) -> Any:
    value = content.value if isinstance(content, Bold) else content
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"  # Or `=1+1` would be a formula, and `#N/A` an error.
    elif isinstance(value, datetime.timedelta):
        cell.number_format = "[hh]:mm"
    if isinstance(content, Bold):
        cell.font = bold
    return cell
