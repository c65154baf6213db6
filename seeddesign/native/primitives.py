"""Machine operations for kernels. `compiler/` lowers each to generic LLVM IR, so all run on any CPU.

Scalars are 64-bit words. A `Vector` is a fixed number of lanes of one integer type. It supports
`+ - * & | ^ << >> ~` and comparisons, lane by lane and wrapping, with another vector or with a scalar.
A comparison gives a vector of booleans. A count of lanes must be a constant at the call.
"""

from typing import Any

from seeddesign.native.arguments import Array

Vector = Any


def popcount(word: Any) -> Any:
    """The set bits of a word, or of each lane."""
    raise NotImplementedError


def trailing_zeros(word: int) -> int:
    """64 for a word of zeros."""
    raise NotImplementedError


def leading_zeros(word: int) -> int:
    """64 for a word of zeros."""
    raise NotImplementedError


def reverse_bits(word: Any) -> Any:
    raise NotImplementedError


def shift_right(word: Any, count: Any) -> Any:
    """Shift in zeros, where `>>` would copy the sign. The count is below the width."""
    raise NotImplementedError


def funnel_right(upper: Any, lower: Any, count: Any) -> Any:
    """The low half of `upper:lower` shifted right by `count` modulo the width."""
    raise NotImplementedError


def folded_product(left: int, right: int) -> int:
    """The two halves of the unsigned 128-bit product, XORed: a strong mix in one multiplication."""
    raise NotImplementedError


def prefetch(array: Array, index: int) -> None:
    """Start loading an element's cache line. Any index is safe."""
    raise NotImplementedError


def load_uint32(data: Array, offset: int) -> int:
    """Four unaligned little-endian bytes of a byte array."""
    raise NotImplementedError


def load_word(data: Array, offset: int) -> int:
    raise NotImplementedError


def store_uint16(data: Array, offset: int, value: int) -> None:
    raise NotImplementedError


def store_uint32(data: Array, offset: int, value: int) -> None:
    raise NotImplementedError


def store_word(data: Array, offset: int, value: int) -> None:
    raise NotImplementedError


def copy_elements(target: Array, target_start: int, source: Array, source_start: int, count: int) -> None:
    """Copy between arrays of one type; the ranges may overlap."""
    raise NotImplementedError


def load_vector(array: Array, index: int, lanes: int) -> Vector:
    raise NotImplementedError


def load_like(array: Array, index: int, example: Vector) -> Vector:
    """As many lanes as the example has, for a kernel that is compiled for several widths."""
    raise NotImplementedError


def store_vector(array: Array, index: int, vector: Vector) -> None:
    raise NotImplementedError


def splat(value: Any, lanes: int) -> Vector:
    """The value in every lane, with the value's type: `splat(np.int16(0), 32)`."""
    raise NotImplementedError


def lane_bits(flags: Vector) -> int:
    """Up to 64 booleans as a word; lane 0 is bit 0."""
    raise NotImplementedError


def lanes_from_bits(word: int, lanes: int) -> Vector:
    raise NotImplementedError


def select(flags: Vector, if_set: Any, if_clear: Any) -> Vector:
    """One of the two choices may be a scalar."""
    raise NotImplementedError


def maximum(left: Vector, right: Any) -> Vector:
    raise NotImplementedError


def minimum(left: Vector, right: Any) -> Vector:
    raise NotImplementedError


def saturating_add(left: Vector, right: Any) -> Vector:
    raise NotImplementedError


def saturating_subtract(left: Vector, right: Any) -> Vector:
    raise NotImplementedError


def lanes_up(vector: Vector, count: int, fill: Any) -> Vector:
    """Move each lane to a higher one, by a constant; the top lanes of `fill` come in below."""
    raise NotImplementedError


def lanes_down(vector: Vector, count: int, fill: Any) -> Vector:
    """Move each lane to a lower one, by a constant; the bottom lanes of `fill` come in above."""
    raise NotImplementedError


def reverse_lanes(vector: Vector) -> Vector:
    raise NotImplementedError


def convert(vector: Vector, lane_type: type) -> Vector:
    """Widen or narrow each lane: `convert(letters, np.int16)`."""
    raise NotImplementedError


def reinterpret(vector: Vector, lane_type: type) -> Vector:
    """The same bytes as lanes of another size: `reinterpret(words, np.uint8)`."""
    raise NotImplementedError


def lane(vector: Vector, index: int) -> int:
    raise NotImplementedError


def greatest_lane(vector: Vector) -> int:
    raise NotImplementedError


def sum_of_lanes(vector: Vector) -> int:
    """Wraps in the lanes' own type."""
    raise NotImplementedError


def every_other_lane(vector: Vector, first: int) -> Vector:
    """Half as many lanes; `first` is a constant, 0 or 1."""
    raise NotImplementedError
