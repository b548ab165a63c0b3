"""Teaches Numba to read a kernel's arguments from the table that `Kernel` fills.

A named tuple is then just a pointer into the table. Numba's own tuples are passed field by field,
which for tuples of dozens of arrays makes compiling several times as slow.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from teamhire_cp.kernels.kernel import parameter_types

WORD = ir.IntType(64)


class Table(types.Type):
    """A function's parameters or a tuple's fields, each under its name."""

    def __init__(self, owner: Any) -> None:
        self.fields: dict[str, tuple[int, Any]] = {}  # the first word and the type of each
        self.words = 0
        for name, kind in parameter_types(owner).items():
            if hasattr(kind, "_fields"):
                field = Table(kind)
                words = field.words
            elif kind is int or kind is float:
                field, words = types.int64 if kind is int else types.float64, 1
            else:
                field, words = types.Array(from_dtype(kind), 1, "C"), 2
            self.fields[name] = self.words, field
            self.words += words
        super().__init__(f"Table({owner.__module__}.{owner.__name__})")


@register_model(Table)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, table: Table) -> None:
        super().__init__(manager, table, WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Table

    def generic_resolve(self, table: Table, name: str) -> Any:
        return table.fields[name][1]


@lower_getattr_generic(Table)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, table: Table, pointer: Any, name: str) -> Any:
    first, field = table.fields[name]

    def word(place: int) -> Any:
        loaded = builder.load(builder.gep(pointer, [WORD(first + place)]))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))  # nothing writes it
        return loaded

    if isinstance(field, Table):
        return builder.gep(pointer, [WORD(first)])
    if not isinstance(field, types.Array):
        return builder.bitcast(word(0), context.get_value_type(field))
    array, size = context.make_array(field)(context, builder), WORD(field.dtype.bitwidth // 8)
    data = builder.inttoptr(word(0), array.data.type)
    context.populate_array(
        array, data=data, shape=[word(1)], strides=[size], itemsize=size, meminfo=None
    )
    return array._getvalue()
