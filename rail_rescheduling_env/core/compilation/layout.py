"""How a pair of buffers is divided into tables.

One buffer of the pair is *fixed* and the other is *changing*. Each starts with a header, which is one record.
The fixed header says where every table starts, in a field named for the table: `calls_at` for `calls`.
"""

from typing import Any, NamedTuple

import numpy as np

FIXED = 0
CHANGING = 1


class Header(NamedTuple):
    dtype: np.dtype[Any]
    buffer: int


class TablePlace(NamedTuple):
    """`rows` names the header and its field that hold the number of rows, as in `("line", "calls")`."""

    dtype: np.dtype[Any]
    buffer: int
    rows: tuple[str, str]


class BufferLayout(NamedTuple):
    headers: dict[str, Header]
    tables: dict[str, TablePlace]

    @property
    def fixed_header(self) -> str:
        return next(name for name, header in self.headers.items() if header.buffer == FIXED)
