"""The sheets of a workbook (xlsx, xls or ods) as text.

python-calamine reads the values. It is far faster than openpyxl, and no number of cell styles slows it down.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ..errors import InputError, located
from .archives import require_unpacked_size
from .table_size import require_table_size
from .xlsx_details import CellDetails, XlsxDetails

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_SHEET_ROWS = 2**20  # as in a spreadsheet program
_ODS_DURATION = re.compile(r"PT([0-9]{1,7})H([0-9]{2})M([0-9]{2})(?:\.[0-9]+)?S")

Cells = list[list[str]]


def read_workbook(content: bytes) -> list[tuple[str, Cells]]:
    """Each sheet's name and its cells, from A1 on. Hidden sheets come last."""
    try:
        return list(_sheets(content))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("this workbook has a password; save it without one") from None
    except BaseException as error:  # A panic in calamine's Rust code is not an `Exception`.
        raise InputError(f"this is not an Excel workbook, or it is damaged ({str(error)[:100]})") from None


def _sheets(content: bytes) -> Iterator[tuple[str, Cells]]:
    archive = None
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        require_unpacked_size(archive, MAX_UNPACKED_BYTES)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    details = XlsxDetails(archive)
    for sheet in sorted(book.sheets_metadata, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        if sheet.typ == SheetTypeEnum.WorkSheet:
            with located(f"sheet {sheet.name!r}"):
                rows = _rows(book, sheet.name, details.of_sheet(sheet.name))
            yield sheet.name, rows


def _rows(book: CalamineWorkbook, name: str, details: CellDetails) -> Cells:
    try:
        sheet = book.get_sheet_by_name(name)
    except Exception as error:
        if "row number overflow" in str(error):
            raise InputError(f"the sheet is larger than the limit of {MAX_SHEET_ROWS:,} rows") from None
        raise
    last_row, last_column = sheet.end or (0, 0)
    require_table_size(last_row + 1, (last_row + 1) * (last_column + 1))
    rows = [list(map(_text, values)) for values in sheet.to_python(skip_empty_area=False)]
    for number, cells in enumerate(rows, 1):
        details.restore(number, cells)
    return rows


def _text(value: object) -> str:
    if isinstance(value, str):
        duration = _ODS_DURATION.fullmatch(value)
        if duration:
            return ":".join(duration.groups())
        return value
    if isinstance(value, float):
        return _number_text(value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if type(value) is datetime.date:  # This is also how a time at midnight comes.
        return f"{value} 00:00:00"
    return str(value)


def _number_text(number: float) -> str:
    if number.is_integer():
        return str(int(number))
    if 0 < number < 1:  # The long form also reads as a share of a day.
        return f"{number:.9f}"
    return repr(number)
