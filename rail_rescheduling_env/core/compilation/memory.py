"""Tables inside flat buffers, for compiled code.

A simulation's state is one buffer, so that copying it is one `memcpy` and calling a kernel passes one array.

rows(address, dtype)
    The table of records or numbers that starts at an address. Its items are read and written by index.
address_of(thing)
    Where an array or a record starts.
address_of_row(table, index)
    Where a row of a table starts, or would start.
copy_bytes(target, source, count)
    Copy between two addresses.
prefetch(address)
    Start to load an address into the processor's cache. Any address is safe.
fetch_add(address, amount)
    Add to an int64 that other threads may add to as well, and return what it was before.
view_type(layout), view_of(kind, fixed_address, changing_address)
    An object whose attributes are the headers and tables of a `BufferLayout`.

With `NUMBA_BOUNDSCHECK=1`, an index outside a view's table, or a negative one in any table, raises IndexError.
With `NUMBA_DISABLE_JIT=1`, plain Python stands in for all of it, so a debugger can step through the core.
"""

from typing import Any

from . import interpreted_memory, native_memory, native_views
from .decorators import INTERPRETED

_memory: Any = interpreted_memory if INTERPRETED else native_memory
_views: Any = interpreted_memory if INTERPRETED else native_views

rows = _memory.rows
address_of = _memory.address_of
address_of_row = _memory.address_of_row
copy_bytes = _memory.copy_bytes
prefetch = _memory.prefetch
fetch_add = _memory.fetch_add
view_type = _views.view_type
view_of = _views.view_of
