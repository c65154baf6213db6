"""A library: the reference's windows sorted by their signature under one seed, and how to look one up.

A signature hashes the bases under the seed's match positions. Its top 32 bits choose a bucket and the
next 8 are its fingerprint; a collision only adds candidates. The n entries of bucket b start at byte
5 * directory[b] of `entries`, sorted by fingerprint and then by position:

    n fingerprints, one byte each | n positions, four bytes each, little-endian and unaligned

Keeping both together makes a look-up two cache misses: the directory, then the bucket.

The library of a reference past NARROW_BASES is *wide*: a position takes five bytes, and so an entry six. Its
directory still has four bytes a bucket and counts modulo 2 ** 32; `wraps` says where it starts over. Width is
a value and not a type, so the same compiled kernels serve both.

The mask of a seed with transition positions has two columns: the match and transition positions together,
and the latter alone. Kernels are compiled for one shape or the other, so ordinary seeds pay nothing for it.
"""

from typing import Any, NamedTuple

import numpy as np

from index.kernels.reference import bases_at
from seeddesign.native import (
    Array,
    inlined,
    lane_bits,
    load_uint32,
    load_vector,
    popcount,
    prefetch,
    shift_right,
    store_uint32,
    trailing_zeros,
)

NARROW, WIDE = 4, 5  # the bytes of a position
NARROW_BASES = 2**32 - 1
WRAP = 1 << 32
NO_WRAPS = np.zeros(0, np.int64)
MOST_BUCKETS = 2**32 - 1  # a signature gives 32 bits to choose one
SCAN_LANES = 32  # fingerprints compared at once; `entries` ends with at least this many spare bytes

# Part of the file format: saved libraries are sorted by this hash.
HIGH_FACTOR = 0x2D358DCCAA6C78A5
LOW_FACTOR = 0x4B33A62ED433D4A3


class Library(NamedTuple):
    mask: Array  # int64; bit i of word w is the seed's offset 64 * w + i
    span: int
    stride: int  # only positions that are multiples of this are stored
    directory: Array  # uint32, one more than there are buckets
    entries: Array  # uint8
    width: int = NARROW
    wraps: Array = NO_WRAPS  # int64: for each multiple of WRAP, the first bucket that starts at or past it


def position_width(reference_size: int) -> int:
    return NARROW if reference_size <= NARROW_BASES else WIDE


@inlined
def load_position(entries: Array, start: int, width: int) -> int:
    position = load_uint32(entries, start)
    return position if width == NARROW else position | int(np.int64(entries[start + NARROW])) << 32


@inlined
def store_position(entries: Array, start: int, width: int, position: int) -> None:
    store_uint32(entries, start, position)
    if width != NARROW:
        entries[start + NARROW] = position >> 32


@inlined
def bucket_bounds(library: Any, first_bucket: int, bucket: int) -> tuple[int, int]:
    """Its first byte, counted from that of `first_bucket`, and its entries. For either kind of library."""
    first = np.int64(library.directory[bucket])
    size = (library.directory[bucket + 1] - first) & (WRAP - 1)
    wrap = len(library.wraps)
    while wrap and library.wraps[wrap - 1] > first_bucket:
        wrap -= 1
        first += WRAP * (library.wraps[wrap] <= bucket)
    return (1 + library.width) * first, size


@inlined
def mixed(state: Any, high: Any, low: Any) -> Any:
    """A signature's next state, after 64 more masked bases: of one window, or of a vector of them."""
    state = (state ^ shift_right(state, 32) ^ high) * HIGH_FACTOR
    return (state ^ shift_right(state, 32) ^ low) * LOW_FACTOR


@inlined
def masked(mask: Array, word: int, high: Any, low: Any) -> tuple[Any, Any]:
    """What the seed sees of 64 bases. A transition flips both bits of a base, and so keeps their XOR."""
    if mask.ndim == 1:
        return high & mask[word], low & mask[word]
    return (high ^ low & mask[word, 1]) & mask[word, 0], low & (mask[word, 0] ^ mask[word, 1])


@inlined
def positions_read(mask: Array, word: int) -> int:
    if mask.ndim == 1:
        return mask[word]
    return mask[word, 0]


@inlined
def signature_at(mask: Array, planes: Array, position: int) -> int:
    """The signature of the window at `position` of the reference's planes or of a read's."""
    state = 0
    for word in range(len(mask)):
        high, low = bases_at(planes, position + 64 * word)
        high, low = masked(mask, word, high, low)
        state = mixed(state, high, low)
    return state


@inlined
def bucket_of(signature: Any, buckets: int) -> Any:
    return shift_right(shift_right(signature, 32) * buckets, 32)


@inlined
def fingerprint_of(signature: Any) -> Any:
    return (signature >> 24) & 0xFF


@inlined
def prefetch_directory(library: Library, signature: int) -> None:
    prefetch(library.directory, bucket_of(signature, len(library.directory) - 1))


@inlined
def prefetch_bucket(library: Library, signature: int) -> None:
    start, _ = bucket_bounds(library, 0, bucket_of(signature, len(library.directory) - 1))
    prefetch(library.entries, start)
    prefetch(library.entries, start + SCAN_LANES - 1)


@inlined
def count_below(entries: Array, start: int, size: int, fingerprint: int) -> int:
    low, high = 0, size
    while low < high:
        middle = (low + high) >> 1
        if entries[start + middle] < fingerprint:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def look_up(library: Library, signature: int) -> tuple[int, int]:
    """The list of windows that may have this signature, for `position_in`, and its length."""
    start, size = bucket_bounds(library, 0, bucket_of(signature, len(library.directory) - 1))
    fingerprint = fingerprint_of(signature)
    if size <= SCAN_LANES:
        equal = lane_bits(load_vector(library.entries, start, SCAN_LANES) == fingerprint) & ((1 << size) - 1)
        first, count = trailing_zeros(equal), popcount(equal)
    else:
        first = count_below(library.entries, start, size, fingerprint)
        count = count_below(library.entries, start, size, fingerprint + 1) - first
    return start + size + library.width * first, count


@inlined
def position_in(library: Library, windows: int, rank: int) -> int:
    """The position of a window in a list from `look_up`; positions rise with `rank`."""
    return load_position(library.entries, windows + library.width * rank, library.width)
