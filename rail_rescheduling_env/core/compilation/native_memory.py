"""The functions of `memory`, as machine code. Each one tells Numba its types, and then writes LLVM instructions.

A table is a pointer and a length. A NumPy array would be seven words to pass around.
"""

import operator
import zlib
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

BYTES = ir.IntType(8).as_pointer()
WORD = ir.IntType(64)
_UNKNOWN_LENGTH = 2**62

# What `intrinsic` returns is called without the first argument, which a type checker cannot know.
intrinsic: Any = extending.intrinsic


class RowsType(types.Type):
    """A table, whose `item` is a record or a number."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Rows{zlib.crc32(str(item).encode())}")


@register_model(RowsType)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("start", types.voidptr), ("length", types.int64)])


def make_table(context: Any, builder: Any, kind: RowsType, start: Any, length: Any) -> Any:
    return context.make_tuple(builder, kind, [start, length])


def _row_start(context: Any, builder: Any, signature: Any, args: Any, checked: bool) -> Any:
    """A pointer to the bytes of a row. The first two arguments are the table and the index."""
    index = context.cast(builder, args[1], signature.args[1], types.int64)
    if checked:
        # Compared without sign, a negative index is too large.
        outside = builder.icmp_unsigned(">=", index, builder.extract_value(args[0], 1))
        with builder.if_then(outside, likely=False):
            context.call_conv.return_user_exc(builder, IndexError, ("index is outside its table",))
    row_size = context.get_abi_sizeof(context.get_data_type(signature.args[0].item))
    return builder.gep(builder.extract_value(args[0], 0), [builder.mul(index, WORD(row_size))])


@type_callable(operator.getitem)
def _type_reading(context: Any) -> Any:
    def typer(table: Any, index: Any) -> Any:
        if isinstance(table, RowsType) and isinstance(index, types.Integer):
            return table.item
        return None

    return typer


@lower_builtin(operator.getitem, RowsType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    item = signature.args[0].item
    start = _row_start(context, builder, signature, args, context.enable_boundscheck)
    pointer = builder.bitcast(start, context.get_data_type(item).as_pointer())
    return context.unpack_value(builder, item, pointer)  # For a record, that is the pointer itself.


@type_callable(operator.setitem)
def _type_writing(context: Any) -> Any:
    def typer(table: Any, index: Any, value: Any) -> Any:
        if isinstance(table, RowsType) and isinstance(index, types.Integer):
            return types.void
        return None

    return typer


@lower_builtin(operator.setitem, RowsType, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    item = signature.args[0].item
    start = _row_start(context, builder, signature, args, context.enable_boundscheck)
    pointer = builder.bitcast(start, context.get_data_type(item).as_pointer())
    context.pack_value(builder, item, context.cast(builder, args[2], signature.args[2], item), pointer)
    return context.get_dummy_value()


@intrinsic
def rows(typing: Any, address: Any, dtype: Any) -> Any:
    kind = RowsType(dtype.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return make_table(context, builder, kind, builder.inttoptr(args[0], BYTES), WORD(_UNKNOWN_LENGTH))

    return kind(types.int64, dtype), generate


@intrinsic
def address_of(typing: Any, thing: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = args[0]
        if isinstance(thing, types.Array):
            start = context.make_array(thing)(context, builder, args[0]).data
        return builder.ptrtoint(start, WORD)

    return types.int64(thing), generate


@intrinsic
def address_of_row(typing: Any, table: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(_row_start(context, builder, signature, args, checked=False), WORD)

    return types.int64(table, types.int64), generate


@intrinsic
def copy_bytes(typing: Any, target: Any, source: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cgutils.raw_memcpy(builder, builder.inttoptr(args[0], BYTES), builder.inttoptr(args[1], BYTES), args[2], 1)
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), generate


@intrinsic
def prefetch(typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        option = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [BYTES, option, option, option])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading = option(0)
        into_every_level = option(3)
        as_data = option(1)
        builder.call(function, [builder.inttoptr(args[0], BYTES), for_reading, into_every_level, as_data])
        return context.get_dummy_value()

    return types.void(types.int64), generate


@intrinsic
def fetch_add(typing: Any, address: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.atomic_rmw("add", builder.inttoptr(args[0], WORD.as_pointer()), args[1], "seq_cst")

    return types.int64(types.int64, types.int64), generate
