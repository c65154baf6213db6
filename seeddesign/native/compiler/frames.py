"""Reads a kernel's arguments from their flat words.

A named tuple from Python stays where it is, as a *frame*: kernels pass on one pointer and load a field
when they use it. numba's own tuples would copy seven words an array at every call.
"""

import functools
import operator
from typing import Any

import numba
from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import models, register_model

from seeddesign.native.arguments import ArrayKind, Kind, SeveralKind, TupleKind

WORD = ir.IntType(64)
SCALARS = {"bool": types.boolean, "int": types.int64, "float": types.float64}


class Frame(types.Type):
    numbers: dict[TupleKind, int] = {}  # noqa: RUF012

    def __init__(self, kind: TupleKind) -> None:
        self.kind = kind
        super().__init__(f"Frame{self.numbers.setdefault(kind, len(self.numbers))}_{kind.fields[0]}")


class Frames(types.Type):
    """`Several`: a pointer to its two words."""

    def __init__(self, kind: SeveralKind) -> None:
        self.item = Frame(kind.item)
        super().__init__(f"Several{self.item.name}")


@register_model(Frames)
@register_model(Frame)
class FrameModel(models.PrimitiveModel):
    def __init__(self, manager: Any, frame: Frame) -> None:
        super().__init__(manager, frame, WORD.as_pointer())


@functools.cache
def numba_type(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        element = numba.from_dtype(kind.dtype)
        return types.Array(element, kind.axes, "C") if kind.axes else element
    if isinstance(kind, SeveralKind):
        return Frames(kind)
    return Frame(kind) if isinstance(kind, TupleKind) else SCALARS[kind]


@functools.cache
def word_count(kind: Kind) -> int:
    if isinstance(kind, ArrayKind):
        return 1 + kind.axes
    if isinstance(kind, SeveralKind):
        return 2
    return sum(map(word_count, kind.kinds)) if isinstance(kind, TupleKind) else 1


def load_field(context: Any, builder: Any, words: Any, kinds: tuple[Kind, ...], field: int) -> Any:
    start = sum(map(word_count, kinds[:field]))
    kind = kinds[field]

    def load(offset: int, value_type: Any) -> Any:
        value = builder.load(builder.bitcast(builder.gep(words, [WORD(offset)]), value_type.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, TupleKind | SeveralKind):
        return builder.gep(words, [WORD(start)])
    if isinstance(kind, ArrayKind) and not kind.axes:
        return load(start, context.get_value_type(numba_type(kind)))
    if isinstance(kind, ArrayKind):
        model = context.data_model_manager[numba_type(kind)]
        array, place = model.get_value_type()(None), model.get_field_position
        array = builder.insert_value(array, load(start, array.type.elements[place("data")]), place("data"))
        stride, count = WORD(kind.dtype.itemsize), None
        array = builder.insert_value(array, stride, place("itemsize"))
        for axis in reversed(range(kind.axes)):
            length = load(start + 1 + axis, WORD)
            array = builder.insert_value(array, length, [place("shape"), axis])
            array = builder.insert_value(array, stride, [place("strides"), axis])
            stride = builder.mul(stride, length) if axis else stride
            count = length if count is None else builder.mul(count, length, flags=["nsw"])
        return builder.insert_value(array, count, place("nitems"))
    if kind == "bool":
        return builder.trunc(load(start, WORD), ir.IntType(1))
    return load(start, context.get_value_type(SCALARS[kind]))


@infer_getattr
class FrameFields(AttributeTemplate):
    key = Frame

    def generic_resolve(self, frame: Frame, name: str) -> Any:
        fields, kinds = frame.kind
        return numba_type(kinds[fields.index(name)]) if name in fields else None


@lower_getattr_generic(Frame)
def lower_field(context: Any, builder: Any, frame: Frame, words: Any, name: str) -> Any:
    return load_field(context, builder, words, frame.kind.kinds, frame.kind.fields.index(name))


@infer_global(len)
class FramesLength(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        return signature(types.int64, *arguments) if isinstance(arguments[0], Frames) else None


@lower_builtin(len, Frames)
def lower_length(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return load_field(context, builder, arguments[0], ("int", "int"), 1)


@infer_global(operator.getitem)
class FramesItem(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        frames = arguments[0]
        return signature(frames.item, frames, types.int64) if isinstance(frames, Frames) else None


@lower_builtin(operator.getitem, Frames, types.int64)
def lower_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    first = builder.inttoptr(load_field(context, builder, arguments[0], ("int",), 0), WORD.as_pointer())
    return builder.gep(first, [builder.mul(arguments[1], WORD(word_count(call.return_type.kind)))])
