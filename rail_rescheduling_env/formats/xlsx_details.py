"""What python-calamine does not tell of an xlsx file, and a table's meaning depends on.

It gives train 0803 as 803, since the zeros are in the cell's format. It gives an error such as `#N/A`, and a formula
that was never worked out, as an empty cell, which would turn a stop into a pass. These few cells are found by searching
the sheet's XML as text, which is many times faster than parsing it again.
"""

import posixpath
import re
import zipfile
from collections import defaultdict
from xml.etree import ElementTree

from ..errors import InputError
from .table_size import require_table_size

_WORKBOOK = "xl/workbook.xml"
_RELATIONS = "xl/_rels/workbook.xml.rels"
_STYLES = "xl/styles.xml"

_CELL = rb"<(?:\w+:)?c "
_FORMULA = rb"<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?"
_NO_VALUE = rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?"
_UNSAVED_FORMULA = re.compile(_CELL + rb"([^<>]*)>\s*" + _FORMULA + rb"\s*" + _NO_VALUE + rb"\s*</(?:\w+:)?c>")
_ERROR = re.compile(_CELL + rb'([^<>]*\bt="e"[^<>]*)>\s*(?:' + _FORMULA + rb")?\s*<(?:\w+:)?v>([^<]*)<")
_STYLED_NUMBER = re.compile(_CELL + rb'([^<>]*\bs="([0-9]+)"[^<>]*)(?<!/)>')
_FILLED_FAR_CELL = re.compile(rb' r="([A-Z]{2,3})[0-9]+"[^<>/]*>')
_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})([0-9]{1,9})"')


class CellDetails:
    """The cells of one sheet that need mending, by row number and then by column."""

    def __init__(self) -> None:
        self.errors: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self.digits: defaultdict[int, dict[int, int]] = defaultdict(dict)

    def restore(self, row: int, cells: list[str]) -> None:
        for column, error in self.errors.get(row, {}).items():
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = error
        for column, digits in self.digits.get(row, {}).items():
            if column < len(cells) and cells[column].isdecimal():
                cells[column] = cells[column].zfill(digits)


class XlsxDetails:
    """Of a workbook in any other format, nothing is known."""

    def __init__(self, archive: zipfile.ZipFile | None) -> None:
        self._archive = archive
        self._parts: dict[str, str] = {}
        self._digits_of_style: dict[bytes, int] = {}
        if archive is not None and {_WORKBOOK, _RELATIONS} <= set(archive.namelist()):
            self._parts = _sheet_parts(archive)
            self._digits_of_style = _padding_styles(archive)

    def of_sheet(self, name: str) -> CellDetails:
        details = CellDetails()
        if self._archive is None or name not in self._parts:
            return details
        xml = self._archive.read(self._parts[name])
        _require_room(xml)
        _require_saved_formulas(xml)
        if b't="e"' in xml:
            for attributes, error in _ERROR.findall(xml):
                row, column = _place(attributes)
                details.errors[row][column] = error.decode()
        if self._digits_of_style:
            for attributes, style in _STYLED_NUMBER.findall(xml):
                if style in self._digits_of_style and b't="s"' not in attributes:
                    row, column = _place(attributes)
                    details.digits[row][column] = self._digits_of_style[style]
        return details


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file in the archive that holds each sheet."""
    targets = {}
    for relation in ElementTree.fromstring(archive.read(_RELATIONS)):
        targets[relation.get("Id")] = posixpath.normpath(posixpath.join("/xl", relation.get("Target", "")))[1:]
    parts = {}
    for sheet in ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind("{*}sheets/{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id") and targets.get(value) in archive.namelist():
                parts[sheet.get("name", "")] = targets[value]
    return parts


def _padding_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """The number of digits for each style with a format such as `0000`."""
    if _STYLES not in archive.namelist():
        return {}
    xml = archive.read(_STYLES)
    if b'formatCode="00' not in xml:
        return {}
    styles = ElementTree.fromstring(xml)
    digits_of_format = {}
    for number_format in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = number_format.get("formatCode", "")
        if re.fullmatch("0{2,20}", code):
            digits_of_format[number_format.get("numFmtId")] = len(code)
    digits_of_style = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if style.get("numFmtId") in digits_of_format:
            digits_of_style[str(number).encode()] = digits_of_format[style.get("numFmtId")]
    return digits_of_style


def _require_room(xml: bytes) -> None:
    """calamine takes memory for every cell up to the farthest, so one stray cell could take gigabytes."""
    far_columns = set(_FILLED_FAR_CELL.findall(xml))
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"))
    last_cell = _REFERENCE.search(xml, max(xml.rfind(b"<c ", 0, last_value), 0))
    if far_columns and last_cell:
        rows = int(last_cell[2])
        require_table_size(rows, rows * (max(map(_column_number, far_columns)) + 1))


def _require_saved_formulas(xml: bytes) -> None:
    if not re.search(rb"f[ >]", xml):  # The search below is slower, and most sheets have no formula.
        return
    for formula in _UNSAVED_FORMULA.finditer(xml):
        reference = _REFERENCE.search(formula[1])
        if reference and b't="str"' not in formula[1]:  # Text may well be empty.
            column, row = map(bytes.decode, reference.groups())
            raise InputError(
                f"row {row}: the formula in {column}{row} has no saved value; "
                "open the file in a spreadsheet program and save it"
            )


def _place(attributes: bytes) -> tuple[int, int]:
    """A cell's row number and column. A cell that does not state them is given a row that no sheet has."""
    reference = _REFERENCE.search(attributes)
    if reference is None:
        return 0, 0
    return int(reference[2]), _column_number(reference[1])


def _column_number(letters: bytes) -> int:
    """Column A is 0."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
