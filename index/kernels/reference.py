"""The packed reference, and the steps by which kernels read it.

Contigs lie end to end; a *position* counts from the first base of the first contig. A base is two bits,
taken from bits 2 and 1 of its ASCII letter, so that packing needs no table:

    A = 00   C = 01   T = 10   G = 11        complement = flip the high bit

Bit i of a word belongs to position 64 * block + i:

    planes    high(0) low(0) high(1) low(1) ...     one pair of words a block of 64 positions
    unknown   one word a block; a set bit is a letter outside ACGTU, stored as A in the planes
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from seeddesign.errors import SureseedError
from seeddesign.native import Array, funnel_right, inlined, shift_right

LETTERS = b"ACTG"
PADDING_BLOCKS = 16  # zeroed blocks after the last base, so that whole words and vectors can be read
REGION_SHIFT = 10  # one `has_unknown` flag covers 2 ** REGION_SHIFT positions


class PackedReference(NamedTuple):
    planes: Array  # int64
    unknown: Array  # int64
    has_unknown: Array  # uint8 a region, padding included; spares most windows a cache miss on `unknown`
    contig_starts: Array  # int64, one more than there are contigs; the last is the total length
    # Runs of one letter outside ACGTU, in order: the true letters, for MD tags.
    run_starts: Array  # int64
    run_ends: Array  # int64, exclusive
    run_letters: Array  # uint8, upper case


@dataclass(frozen=True)
class Reference:
    """Contig names and their packed bases."""

    names: tuple[str, ...]
    packed: PackedReference
    circular: tuple[str, ...] = ()  # the contigs that a GenBank or EMBL file says are circles

    @property
    def lengths(self) -> list[int]:
        starts = self.packed.contig_starts
        return (starts[1:] - starts[:-1]).tolist()

    @property
    def size(self) -> int:
        return int(self.packed.contig_starts[-1])


def contig_numbers(reference: Reference, names: Iterable[str], what: str) -> list[int]:
    wanted = set(names)
    numbers = (
        {name: number for number, name in enumerate(reference.names) if name in wanted} if wanted else {}
    )
    if missing := wanted - numbers.keys():
        raise SureseedError(f"the reference has no contig {min(missing)!r}, which is said to be {what}")
    return sorted(numbers.values())


def block_count(size: int) -> int:
    """The blocks that hold `size` bases, padding included."""
    return -(-size // 64) + PADDING_BLOCKS


@inlined
def block_of(position: int) -> int:
    """Positions are never negative; this shift tells numba so, and it drops its code for such indices."""
    return shift_right(position, 6)


@inlined
def bases_at(planes: Array, position: int) -> tuple[int, int]:
    """The high and low bits of the 64 bases from `position`, in any array laid out like `planes`."""
    word = block_of(position) << 1
    return (
        funnel_right(planes[word + 2], planes[word], position),
        funnel_right(planes[word + 3], planes[word + 1], position),
    )


@inlined
def bits_at(plane: Array, position: int) -> int:
    """The 64 bits from `position` of a single plane, such as `unknown`."""
    word = block_of(position)
    return funnel_right(plane[word + 1], plane[word], position)


@inlined
def any_bit_between(plane: Array, start: int, end: int) -> bool:
    for position in range(start, end, 64):
        if bits_at(plane, position) << max(64 - (end - position), 0):
            return True
    return False


@inlined
def is_clear(plane: Array, start: int, end: int) -> bool:
    if end - start <= 64:
        return bits_at(plane, start) << 64 - (end - start) == 0
    return not any_bit_between(plane, start, end)


@inlined
def may_hold_unknown(reference: PackedReference, start: int, end: int) -> bool:
    if 0 <= end - start < 1 << REGION_SHIFT:  # without a loop, whose end could not be guessed
        return reference.has_unknown[start >> REGION_SHIFT] | reference.has_unknown[end >> REGION_SHIFT] != 0
    for region in range(start >> REGION_SHIFT, (end >> REGION_SHIFT) + 1):
        if reference.has_unknown[region]:
            return True
    return False


@inlined
def interval_at(starts: Array, value: int) -> int:
    """The interval between rising `starts` that holds the value, or else the first or the last."""
    interval, remaining = 0, len(starts) - 1
    while remaining > 1:
        half = remaining >> 1
        interval += half if starts[interval + half] <= value else 0
        remaining -= half
    return interval


@inlined
def contig_at(reference: PackedReference, position: int) -> int:
    return interval_at(reference.contig_starts, position)
