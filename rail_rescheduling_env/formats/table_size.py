"""The largest table that is read."""

from ..errors import InputError

MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000


def require_table_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"the table is larger than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
