"""Tables inside a flat buffer, for compiled code.

A simulation is one buffer, so that copying it is one `memcpy` and calling a kernel passes one array.
`rows(address, dtype)` is a table in it: a bare pointer whose items are records with named fields.
An array would be seven words to pass around where this is one. Nothing here checks bounds.
"""

import operator
import zlib
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

_BYTES = ir.IntType(8).as_pointer()


class _Rows(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Rows{zlib.crc32(str(record).encode())}")


@register_model(_Rows)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _BYTES)


@type_callable(operator.getitem)
def _type_row(context: Any) -> Any:
    def typer(table: Any, index: Any) -> Any:
        return table.record if isinstance(table, _Rows) and isinstance(index, types.Integer) else None

    return typer


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _lower_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    record = signature.return_type
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    row = builder.gep(args[0], [builder.mul(index, index.type(record.size))], inbounds=True)
    return builder.bitcast(row, context.get_value_type(record))


# What `intrinsic` returns is called without the first argument, which a type checker cannot know.
intrinsic: Any = extending.intrinsic


@intrinsic
def rows(typing: Any, address: Any, dtype: Any) -> Any:
    """The table of records or numbers that starts at an address."""
    item = dtype.dtype
    table = _Rows(item) if isinstance(item, types.Record) else types.CPointer(item)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(table))

    return table(types.int64, dtype), generate


@intrinsic
def address_of(typing: Any, data: Any) -> Any:
    """Where an array or a record starts."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = context.make_array(data)(context, builder, args[0]).data if isinstance(data, types.Array) else args[0]
        return builder.ptrtoint(start, ir.IntType(64))

    return types.int64(data), generate


@intrinsic
def copy_bytes(typing: Any, target: Any, source: Any, count: Any) -> Any:
    """Copy between two addresses."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cgutils.raw_memcpy(builder, builder.inttoptr(args[0], _BYTES), builder.inttoptr(args[1], _BYTES), args[2], 1)
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), generate


@intrinsic
def prefetch(typing: Any, address: Any) -> Any:
    """Start to load an address into the processor's cache. Any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.inttoptr(args[0], _BYTES), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(types.int64), generate
