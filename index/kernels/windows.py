"""The buckets and fingerprints of consecutive windows, many at a time."""

import numpy as np

from index.kernels.library import Library, bucket_of, fingerprint_of, masked, mixed, positions_read
from index.kernels.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import Array, Vector, funnel_right, inlined, kernel, load_vector, splat, store_vector

LANES = 16
LANE_NUMBERS = np.arange(LANES)
LEFT_OUT = -1


@inlined
def signatures_from(mask: Array, planes: Array, position: int, offsets: Vector) -> Vector:
    """`signature_at` for the position plus each offset below 64."""
    state = splat(np.int64(0), LANES)
    high, low = bases_at(planes, position)
    for word in range(len(mask)):
        next_high, next_low = bases_at(planes, position + 64 * word + 64)
        highs, lows = funnel_right(next_high, high, offsets), funnel_right(next_low, low, offsets)
        highs, lows = masked(mask, word, highs, lows)
        state = mixed(state, highs, lows)
        high, low = next_high, next_low
    return state


@inlined
def covers_unknown(reference: PackedReference, mask: Array, position: int) -> bool:
    for word in range(len(mask)):
        if bits_at(reference.unknown, position + 64 * word) & positions_read(mask, word):
            return True
    return False


@kernel
def find_keys(reference: PackedReference, library: Library, first: int, count: int, keys: Array) -> None:
    """bucket << 8 | fingerprint, or LEFT_OUT, for `count` windows from number `first`.

    `keys` has LANES places to spare.
    """
    stride, buckets = library.stride, len(library.directory) - 1
    start, offsets = first * stride, load_vector(LANE_NUMBERS, 0, LANES) * stride
    for window in range(0, count, min(LANES, 63 // stride + 1)):
        signatures = signatures_from(library.mask, reference.planes, start + window * stride, offsets)
        store_vector(keys, window, bucket_of(signatures, buckets) << 8 | fingerprint_of(signatures))
    if may_hold_unknown(reference, start, start + (count - 1) * stride + library.span):
        for window in range(count):
            if covers_unknown(reference, library.mask, start + window * stride):
                keys[window] = LEFT_OUT
