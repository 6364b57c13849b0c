"""A view of two buffers, as machine code.

A view is just the two addresses, so it travels in two registers. A table is found anew wherever it is named.
"""

import zlib
from typing import Any

from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from .layout import BufferLayout
from .native_memory import BYTES, WORD, RowsType, intrinsic, make_table


class _ViewType(types.Type):
    def __init__(self, layout: BufferLayout) -> None:
        self.layout = layout
        # The name is part of the key of all cached code that uses the view, so it must change with the layout.
        super().__init__(f"View{zlib.crc32(repr(layout).encode())}")


def view_type(layout: BufferLayout) -> Any:
    return _ViewType(layout)


@register_model(_ViewType)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("fixed", types.voidptr), ("changing", types.voidptr)])


@intrinsic
def view_of(typing: Any, kind: Any, fixed_address: Any, changing_address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        buffers = [builder.inttoptr(address, BYTES) for address in args[1:]]
        return context.make_tuple(builder, signature.return_type, buffers)

    return kind.instance_type(kind, types.int64, types.int64), generate


@infer_getattr
class _ViewAttributes(AttributeTemplate):
    key = _ViewType

    def generic_resolve(self, kind: _ViewType, name: str) -> Any:  # type: ignore[override]
        if name in kind.layout.headers:
            return from_dtype(kind.layout.headers[name].dtype)
        if name in kind.layout.tables:
            return RowsType(from_dtype(kind.layout.tables[name].dtype))
        return None


@lower_getattr_generic(_ViewType)
def _attribute(context: Any, builder: Any, kind: _ViewType, view: Any, name: str) -> Any:
    layout = kind.layout
    if name in layout.headers:
        header = layout.headers[name]
        start = builder.extract_value(view, header.buffer)
        return builder.bitcast(start, context.get_value_type(from_dtype(header.dtype)))

    table = layout.tables[name]
    offset = _header_field(context, builder, layout, view, layout.fixed_header, f"{name}_at")
    # Told that the offset never changes, LLVM need not read it again after every write.
    offset.set_metadata("invariant.load", builder.module.add_metadata([]))
    start = builder.gep(builder.extract_value(view, table.buffer), [offset])
    length = builder.sext(_header_field(context, builder, layout, view, *table.rows), WORD)
    return make_table(context, builder, RowsType(from_dtype(table.dtype)), start, length)


def _header_field(context: Any, builder: Any, layout: BufferLayout, view: Any, header_name: str, field: str) -> Any:
    header = layout.headers[header_name]
    record = from_dtype(header.dtype)
    start = builder.gep(builder.extract_value(view, header.buffer), [WORD(record.offset(field))])
    return builder.load(builder.bitcast(start, context.get_data_type(record.typeof(field)).as_pointer()))
