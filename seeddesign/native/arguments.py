"""How Python values cross into a kernel: as a flat list of 64-bit words, and a description of their types.

bool, int, float   one word
array              its address, then its length along each axis
record             its address; it is a structured array with no axes
named tuple        its fields, in order
Several            the address of its items' words, then their number
"""

import ctypes
import struct
from collections.abc import Iterable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    axes: int


class TupleKind(NamedTuple):
    fields: tuple[str, ...]
    kinds: tuple[Any, ...]


class SeveralKind(NamedTuple):
    item: TupleKind


Kind = str | ArrayKind | TupleKind | SeveralKind


class Several:
    """Any number of named tuples with an example's types. A kernel can index them, and take their `len`."""

    def __init__(self, items: Iterable[Any], example: Any) -> None:
        self.items, self.kind = tuple(items), SeveralKind(cast(TupleKind, kind_of(example)))
        if any(kind_of(item) != self.kind.item for item in self.items):
            raise TypeError("the items differ from the example in their types")
        words: list[int] = []
        flatten(self.items, words, [])
        self.words = np.frombuffer(packed(words), np.int64)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Any:
        return self.items[index]


# `array.ctypes.data` is twenty times as slow. numpy's ABI puts the pointer first in the object.
ADDRESS_IN_OBJECT = ctypes.cast(object.__basicsize__, ctypes.POINTER(ctypes.c_int64))


def flatten(values: tuple[Any, ...], words: list[int], types: list[Any]) -> None:
    """Append the values' words, and enough of their types to tell their kinds apart.

    Every call of a kernel does this while it holds the GIL.
    """
    for value in values:
        if isinstance(value, np.ndarray):
            shape = value.shape
            if not ((shape or value.dtype.names) and value.flags.c_contiguous):
                raise TypeError("a kernel takes contiguous arrays only")
            words.append(ADDRESS_IN_OBJECT[id(value) >> 3])
            words += shape
            types += value.dtype, len(shape)
            continue
        types.append(type(value))
        if isinstance(value, int):
            words.append(value)
        elif isinstance(value, tuple):
            flatten(value, words, types)
        elif isinstance(value, Several):
            words += ADDRESS_IN_OBJECT[id(value.words) >> 3], len(value)
            types.append(value.kind)
        elif kind_of(value) == "float":
            words.append(struct.unpack("q", struct.pack("d", value))[0])
        else:
            words.append(int(value))


def packed(words: list[int]) -> bytes:
    try:
        return struct.pack(f"{len(words)}q", *words)
    except struct.error:  # a word may be given as unsigned
        return struct.pack(f"{len(words)}Q", *[word % 2**64 for word in words])


def kind_of(value: Any) -> Kind:
    if isinstance(value, np.ndarray):
        return ArrayKind(value.dtype, value.ndim)
    if isinstance(value, bool | np.bool_):
        return "bool"
    if isinstance(value, int | np.integer):
        return "int"
    if isinstance(value, float | np.floating):
        return "float"
    if isinstance(value, Several):
        return value.kind
    if hasattr(value, "_fields"):
        return TupleKind(value._fields, tuple(map(kind_of, value)))
    raise TypeError(f"a kernel cannot take a {type(value).__name__}")


def restore(word: int, kind: str) -> bool | int | float:
    if kind == "float":
        return struct.unpack("d", struct.pack("q", word))[0]
    return bool(word) if kind == "bool" else word
