"""How Python values cross into a kernel: as a flat list of 64-bit words, and a description of their types.

bool, int, float   one word
array              its address, then its length along each axis
named tuple        its fields, in order
"""

import ctypes
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    axes: int


class TupleKind(NamedTuple):
    fields: tuple[str, ...]
    kinds: tuple[Any, ...]


Kind = str | ArrayKind | TupleKind


def address_of(array: Array) -> int:
    """`array.ctypes.data`, ten times as fast: numpy's ABI puts the pointer first in the object."""
    return ctypes.c_int64.from_address(id(array) + object.__basicsize__).value


def flatten(value: Any, words: list[int]) -> Kind:
    """Append the value's words, and describe its type."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous or value.ndim == 0:
            raise TypeError("a kernel takes contiguous arrays only")
        words.append(address_of(value))
        words += value.shape
        return ArrayKind(value.dtype, value.ndim)
    if isinstance(value, bool | np.bool_):
        words.append(int(value))
        return "bool"
    if isinstance(value, int | np.integer):
        words.append(int(value))
        return "int"
    if isinstance(value, float | np.floating):
        words.append(struct.unpack("q", struct.pack("d", value))[0])
        return "float"
    if hasattr(value, "_fields"):
        return TupleKind(value._fields, tuple([flatten(field, words) for field in value]))
    raise TypeError(f"a kernel cannot take a {type(value).__name__}")


def restore(word: int, kind: str) -> bool | int | float:
    if kind == "float":
        return struct.unpack("d", struct.pack("q", word))[0]
    return bool(word) if kind == "bool" else word
