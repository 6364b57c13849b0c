"""Writing an xlsx workbook. This is the only module that imports openpyxl."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from .files import PathName, replacing
from .terminal import printable, width

_BOLD = Font(name="Calibri", size=11, bold=True)
_SHADED = PatternFill("solid", fgColor="DDDDDD")


class Bold(NamedTuple):
    value: object


def write_workbook(path: PathName, sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    """Each sheet's first row is its header. Text stays text, and a `timedelta` becomes a time cell."""
    with replacing(path) as partial, open(partial, "wb") as file:
        book = openpyxl.Workbook(write_only=True)
        for title, rows in sheets.items():
            _fill(book.create_sheet(title), rows)
        book.save(file)


def _fill(sheet: Any, rows: Sequence[Sequence[object]]) -> None:
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip(*rows[:500], strict=True), 1):
        widest = max(width(value) for value in column if isinstance(value, str))
        sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, 90)
    for number, row in enumerate(rows):
        cells = [_cell(sheet, value) for value in row]
        if number == 0:
            for cell in cells:
                cell.fill = _SHADED
        sheet.append(cells)


def _cell(sheet: Any, value: object) -> Any:
    if isinstance(value, Bold):
        cell = _cell(sheet, value.value)
        cell.font = _BOLD
    elif isinstance(value, str):
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # Or `=1+1` would be a formula, and `#N/A` an error.
        cell.number_format = "@"
    else:
        cell = WriteOnlyCell(sheet, value)
        if isinstance(value, datetime.timedelta):
            cell.number_format = "[hh]:mm"
    return cell
