"""The functions of `memory` in plain Python, for `NUMBA_DISABLE_JIT=1`.

Records are ctypes structures. Their fields read as Python's own numbers, where NumPy's narrow ones would overflow.
"""

import ctypes
import threading
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from .layout import BufferLayout

_UNKNOWN_LENGTH = 2**62
_adding = threading.Lock()


class _InterpretedTable:
    """A table at an address. Every index is checked."""

    def __init__(self, address: int, dtype: np.dtype[Any], length: int) -> None:
        self.address = int(address)
        self.row_size = dtype.itemsize
        self._length = length
        self._pointer: Any = ctypes.cast(self.address, ctypes.POINTER(_c_type(dtype)))

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> Any:
        return self._pointer[self._checked(index)]

    def __setitem__(self, index: int, value: Any) -> None:
        self._pointer[self._checked(index)] = value

    def _checked(self, index: int) -> int:
        if not 0 <= index < self._length:
            raise IndexError(f"index {index} is outside its table")
        return index


@cache
def _c_type(dtype: np.dtype[Any]) -> Any:
    plain: Any = np.ctypeslib.as_ctypes_type(dtype)
    if not dtype.names:
        return plain
    # Compiled code may write `row["field"]` for `row.field`.
    return type("Row", (plain,), {"__getitem__": plain.__getattribute__, "__setitem__": plain.__setattr__})


class _Array(np.ndarray):
    """An array whose items are as compiled code sees them: integers are wide, and a row has fields as attributes."""

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        if isinstance(item, np.signedinteger):
            return int(item)
        if isinstance(item, np.void):
            row = super().__getitem__((*np.index_exp[index], ...))  # With `...`, it is an array and has an address.
            return _c_type(self.dtype).from_address(row.ctypes.data)
        return item


def as_argument(value: Any) -> Any:
    """A kernel's argument as compiled code would see it."""
    if isinstance(value, np.signedinteger):
        return int(value)
    if isinstance(value, tuple):
        make = getattr(value, "_make", tuple)  # A named tuple stays one.
        return make(map(as_argument, value))
    if isinstance(value, np.ndarray) and value.dtype.kind in "iV":  # integers or records
        return value.view(_Array)
    return value


def rows(address: int, dtype: Any) -> _InterpretedTable:
    return _InterpretedTable(address, np.dtype(dtype), _UNKNOWN_LENGTH)


def address_of(thing: Any) -> int:
    if isinstance(thing, np.ndarray):
        return thing.ctypes.data
    if isinstance(thing, _InterpretedTable):
        return thing.address
    return ctypes.addressof(thing)


def address_of_row(table: _InterpretedTable, index: int) -> int:
    return table.address + index * table.row_size


def copy_bytes(target: int, source: int, count: int) -> None:
    ctypes.memmove(target, source, count)


def prefetch(address: int) -> None:
    """Only a hint to the processor, so there is nothing to do."""


def fetch_add(address: int, amount: int) -> int:
    counter = ctypes.c_int64.from_address(address)
    with _adding:
        before = counter.value
        counter.value = before + amount
    return before


def view_type(layout: BufferLayout) -> BufferLayout:
    return layout


class _View(SimpleNamespace):
    """The headers are attributes. A table is made when it is named, since its length can change."""

    def __getattr__(self, name: str) -> _InterpretedTable:
        if name not in self.layout.tables:
            raise AttributeError(name)
        table = self.layout.tables[name]
        offset = getattr(getattr(self, self.layout.fixed_header), f"{name}_at")
        header_name, field = table.rows
        length = getattr(getattr(self, header_name), field)
        return _InterpretedTable(self.addresses[table.buffer] + offset, table.dtype, length)


def view_of(layout: BufferLayout, fixed_address: int, changing_address: int) -> _View:
    addresses = (fixed_address, changing_address)
    headers = {name: rows(addresses[header.buffer], header.dtype)[0] for name, header in layout.headers.items()}
    return _View(layout=layout, addresses=addresses, **headers)
