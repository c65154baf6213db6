"""An anchored library, and how to look a window up in it.

It has a *level* for each span of window. The first lists every anchor. Where a list is longer than its
level's `crowded`, the next level lists the same anchors again, by their longer windows. So a look-up at any
level finds all exact copies of its window, provided that the levels before it were crowded.

A level's buckets are those of `index.kernels.library`. A position is the window's centre, and the lowest
bit of its fingerprint says whether the signature is of the reverse strand.
"""

from typing import Any, NamedTuple

import numpy as np

from index.kernels.library import (
    NARROW,
    NO_WRAPS,
    SCAN_LANES,
    bucket_bounds,
    bucket_of,
    count_below,
    fingerprint_of,
)
from seeddesign.native import Array, inlined, lane_bits, load_vector, popcount, prefetch, trailing_zeros

LEVEL = np.dtype([(name, "<i8") for name in ("span", "crowded", "buckets", "first_bucket", "first_byte")])
NEVER_CROWDED = 1 << 40


class AnchoredLibrary(NamedTuple):
    stride: int
    bisulfite: bool
    levels: Array  # LEVEL
    directory: Array  # uint32, level after level
    entries: Array  # uint8, level after level
    width: int = NARROW
    wraps: Array = NO_WRAPS  # int64, level after level, as places in the whole directory


@inlined
def bucket_number(level: Any, signature: int) -> int:
    return level.first_bucket + bucket_of(signature, level.buckets)


@inlined
def bucket_at(library: AnchoredLibrary, level: Any, number: int) -> tuple[int, int]:
    """Its first byte and its entries. Their loading starts."""
    start, size = bucket_bounds(library, level.first_bucket, number)
    start += level.first_byte
    prefetch(library.entries, start)
    prefetch(library.entries, start + SCAN_LANES - 1)
    prefetch(library.entries, start + (size - 1 if size > SCAN_LANES else (1 + library.width) * size - 1))
    return start, size


@inlined
def rank_in_large_bucket(entries: Array, start: int, size: int, fingerprint: int) -> int:
    """One list fills most of such a bucket, so its ends nearly always tell."""
    if entries[start + SCAN_LANES - 1] >= fingerprint:
        return popcount(lane_bits(load_vector(entries, start, SCAN_LANES) < fingerprint))
    tail = size - SCAN_LANES
    if fingerprint > 255:
        return size
    if entries[start + tail] < fingerprint:
        return tail + popcount(lane_bits(load_vector(entries, start + tail, SCAN_LANES) < fingerprint))
    return count_below(entries, start, size, fingerprint)


@inlined
def list_in_bucket(library: AnchoredLibrary, start: int, size: int, signature: int) -> tuple[int, int, int]:
    """Where the list's fingerprints and its positions start, and its length."""
    entries, fingerprint = library.entries, fingerprint_of(signature) | 1
    if size <= SCAN_LANES:
        equal = lane_bits(load_vector(entries, start, SCAN_LANES) | 1 == fingerprint) & ((1 << size) - 1)
        first, count = trailing_zeros(equal), popcount(equal)
    else:
        first = rank_in_large_bucket(entries, start, size, fingerprint - 1)
        count = rank_in_large_bucket(entries, start, size, fingerprint + 1) - first
    return start + first, start + size + library.width * first, count
