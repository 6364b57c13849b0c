"""Finding a table's header and its columns, in any case and order."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple, TypeVar

from ..errors import InputError
from .cells import folded
from .headers import TRAIN_NUMBERS, header_key, names_of
from .sheets import Row, Sheet

T = TypeVar("T")

HEADER_ROWS = 50  # How far down a header may be.
_NOT_PLANNED = re.compile(r"(?i)[(（\[] ?(actual|real|ist\b|expected|estimated|实际|實際|実績|실제)")


class Table(NamedTuple):
    """The rows below a header, and the column of each field that the header names."""

    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def text(self, row: Row, field: str) -> str:
        return row.cell(self.columns.get(field))

    def heading(self, field: str) -> str:
        return self.text(self.header, field)

    def optional(self, row: Row, field: str, read: Callable[[str], T]) -> T | None:
        text = self.text(row, field)
        if not text:
            return None
        try:
            return read(text)
        except InputError as error:
            raise self.fault(row, field, error) from None

    def get(self, row: Row, field: str, read: Callable[[str], T]) -> T:
        value = self.optional(row, field, read)
        if value is None:
            raise self.fault(row, field, "the cell is empty")
        return value

    def fault(self, row: Row, field: str, cause: object) -> InputError:
        return InputError(f"row {row.number}, column {self.heading(field)!r}: {cause}")

    def unread_columns(self) -> list[int]:
        return [column for column in range(len(self.header.cells)) if column not in self.columns.values()]

    def unread(self) -> list[str]:
        """The other columns. One that has cells and no header goes by its number."""
        names = []
        for column in self.unread_columns():
            if self.header.cells[column]:
                names.append(self.header.cells[column])
            elif filled_cells(self.rows, column):
                names.append(f"column {column + 1}")
        return names


def filled_cells(rows: Iterable[Row], column: int) -> list[str]:
    cells = (row.cell(column) for row in rows)
    return [cell for cell in cells if cell]


def tables(
    sheet: Sheet, fields: Sequence[str], required: Sequence[Sequence[str]], stated: Mapping[str, str] | None = None
) -> Iterator[Table]:
    """The table below each row that could be a header: one that has a field of each group in `required`.

    `stated` holds the headers that the user has given for some fields. An empty one says that there is no such column.
    """
    stated = stated or {}
    for place, header in enumerate(sheet.rows[:HEADER_ROWS]):
        if is_header(header, required, stated):
            rows = [row for row in sheet.rows[place + 1 :] if row.cells != header.cells]
            yield Table(header, _columns(header, fields, rows, stated), rows)


def is_header(row: Row, required: Sequence[Sequence[str]], stated: Mapping[str, str]) -> bool:
    return all(any(headed_columns(row, field, stated) for field in group) for group in required)


def headed_columns(header: Row, field: str, stated: Mapping[str, str]) -> list[int]:
    """The columns whose header names the field. A stated header has the role that it was given, and no other."""
    given = stated_columns(header, stated.get(field, ""))
    if given or stated.get(field) == "":
        return given
    taken = {column for text in stated.values() for column in stated_columns(header, text)}
    names = names_of(field)
    return [column for column, cell in enumerate(header.cells) if header_key(cell) in names and column not in taken]


def stated_columns(header: Row, text: str) -> list[int]:
    if not text:
        return []
    exact = [column for column, cell in enumerate(header.cells) if cell == text]
    if exact or not folded(text):
        return exact
    return [column for column, cell in enumerate(header.cells) if folded(cell) == folded(text)]


def find_table(sheets: Sequence[Sheet], fields: Sequence[str], required: Sequence[str]) -> Table:
    for sheet in sheets:
        for table in tables(sheet, fields, [[field] for field in required]):
            require_header_width(table)
            return table
    raise no_header(sheets[0], f"the columns {', '.join(required)}")


def no_header(sheet: Sheet, wanted: str) -> InputError:
    widest = max(sheet.rows[:HEADER_ROWS], key=lambda row: len(row.cells))
    return InputError(f"no header names {wanted}; row {widest.number} has {', '.join(widest.cells)[:120]!r}")


def require_no_misspelt_column(table: Table, fields: Iterable[str]) -> None:
    """Unread, a misspelt optional column would change the table's meaning in silence."""
    absent = [field for field in fields if field not in table.columns]
    for name in table.unread():
        meant = get_close_matches(name.lower(), absent, n=1, cutoff=0.7)
        if meant:
            raise InputError(f"row {table.header.number}: there is no column {name!r}; did you mean {meant[0]!r}?")


def require_header_width(table: Table) -> None:
    for row in table.rows:
        require_row_width(table.header, row)


def require_row_width(header: Row, row: Row) -> None:
    """A cell beyond the header usually means that an unquoted comma has shifted its row."""
    if len(row.cells) > len(header.cells):
        raise InputError(
            f"row {row.number} has {len(row.cells)} cells and the header has {len(header.cells)}; "
            f"give {row.cells[-1][:40]!r} a header, or put quotation marks round a cell that holds a comma"
        )


def _columns(header: Row, fields: Sequence[str], rows: list[Row], stated: Mapping[str, str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for field in fields:
        found = [column for column in headed_columns(header, field, stated) if column not in columns.values()]
        if len(found) > 1 and field == "train":
            found = _naming_trains(header, found, rows)
        if len(found) > 1 and field in ("arrival", "departure", "time"):
            found = _timing_calls(header, found, rows)
        if found:
            columns[field] = _first_listed(header, found, field, rows)
    return columns


def _naming_trains(header: Row, columns: list[int], rows: list[Row]) -> list[int]:
    """Of several columns that may name a train, the ones that tell trains apart best. A number outranks a name."""
    cells = {column: filled_cells(rows, column) for column in columns}
    filled = [column for column in columns if cells[column]] or columns
    numbers = [column for column in filled if header_key(header.cells[column]) in TRAIN_NUMBERS.split()]
    if numbers:
        return numbers
    # A column headed `No.` may number the rows, or the stops of each train.
    uncounted = [column for column in filled if not _counts_up(cells[column])] or filled
    with_digits = [column for column in uncounted if re.search(r"\d", "".join(cells[column]))] or uncounted
    most = max(len(set(cells[column])) for column in with_digits)
    # Ids tell apart what is one train, so they yield to anything that comes near them.
    return [column for column in with_digits if len(set(cells[column])) > most / 2] or columns


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells read 1, 2, 3 and so on, perhaps starting again."""
    if len(cells) < 2 or cells[0] not in ("0", "1") or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        return False
    steps = sum(int(below) == int(above) + 1 for above, below in pairwise(cells))
    return 2 * steps >= len(cells)


def _timing_calls(header: Row, columns: list[int], rows: list[Row]) -> list[int]:
    """Of several columns of times, the ones that hold each call's planned time."""
    planned = [column for column in columns if not _NOT_PLANNED.search(header.cells[column])] or columns
    # A train's own departure time may stand beside that of each call. It changes far less often.
    changes = {}
    for column in planned:
        changes[column] = sum(above != below for above, below in pairwise(filled_cells(rows, column)))
    return [column for column in planned if changes[column] > 0.6 * max(changes.values())] or planned


def _first_listed(header: Row, columns: list[int], field: str, rows: list[Row]) -> int:
    """The column whose header is the usual one. A second with the same header must have the same cells."""
    keys = {column: header_key(header.cells[column]) for column in columns}
    usual = {name: place for place, name in enumerate(names_of(field))}
    best = min(columns, key=lambda column: usual.get(keys[column], 0))
    for other in columns:
        if other != best and keys[other] == keys[best] and any(row.cell(other) != row.cell(best) for row in rows):
            raise InputError(
                f"row {header.number}: columns {best + 1} and {other + 1} are both headed "
                f"{header.cells[best]!r} and differ; remove or rename one"
            )
    return best
