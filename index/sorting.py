"""The kernels that sort a reference's windows into a library, in three passes.

A *partition* is a range of 2 ** shift buckets, small enough to be sorted in the cache. The first pass
counts each partition's windows, the second puts their positions where the partition will lie, and the
third sorts each partition where it lies. Hashing a window anew in each pass is what saves the memory.
"""

from typing import NamedTuple

from index.library import ENTRY_BYTES, POSITION_BYTES, Library, bucket_of, fingerprint_of, signature_at
from index.reference import PackedReference, bits_at, may_hold_unknown
from seeddesign.native import Array, inlined, kernel, load_uint32, prefetch, store_uint32

GROUP = 512  # windows that go through each step together
LOOK_AHEAD = 32


class Workspace(NamedTuple):
    keys: Array  # uint32, a window: bucket within the partition << 8 | fingerprint
    ordered: Array  # int64, a window: key << 32 | position
    fingerprint_starts: Array  # int64, 257
    bucket_starts: Array  # uint32, one more than a partition has buckets
    bucket_fills: Array  # uint32, a bucket


@inlined
def covers_unknown(reference: PackedReference, mask: Array, position: int) -> bool:
    for word in range(len(mask)):
        if bits_at(reference.unknown, position + 64 * word) & mask[word]:
            return True
    return False


@kernel
def hash_group(reference: PackedReference, library: Library, start: int, end: int, group: Array) -> int:
    """Fill `group` with bucket << 32 | position for the windows from `start`, and count them."""
    end = min(end, start + GROUP * library.stride)
    doubtful = may_hold_unknown(reference, start, end + library.span - 1)
    buckets, count = len(library.directory) - 1, 0
    for position in range(start, end, library.stride):
        if not (doubtful and covers_unknown(reference, library.mask, position)):
            signature = signature_at(library.mask, reference.planes, position)
            group[count] = bucket_of(signature, buckets) << 32 | position
            count += 1
    return count


@kernel
def count_windows(
    reference: PackedReference,
    library: Library,
    start: int,
    end: int,
    shift: int,
    counts: Array,
    group: Array,
) -> None:
    for first in range(start, end, GROUP * library.stride):
        for window in range(hash_group(reference, library, first, end, group)):
            counts[group[window] >> (32 + shift)] += 1


@kernel
def spread_windows(
    reference: PackedReference,
    library: Library,
    start: int,
    end: int,
    shift: int,
    cursors: Array,
    group: Array,
) -> None:
    """Write each position at its partition's cursor, a byte offset into the entries."""
    for first in range(start, end, GROUP * library.stride):
        for window in range(hash_group(reference, library, first, end, group)):
            partition = group[window] >> (32 + shift)
            cursor = cursors[partition]
            cursors[partition] = cursor + POSITION_BYTES
            store_uint32(library.entries, cursor, group[window])
            prefetch(library.entries, cursor + 64)


@inlined
def accumulate(counts: Array) -> None:
    total = 0
    for place in range(len(counts)):
        total += counts[place]
        counts[place] = total


@inlined
def find_keys(
    planes: Array, library: Library, entries: Array, size: int, first: int, work: Workspace
) -> None:
    """Hash a partition's windows, and find where each fingerprint and each bucket starts."""
    work.fingerprint_starts[:] = 0
    work.bucket_starts[:] = 0
    for window in range(size):
        ahead = load_uint32(entries, POSITION_BYTES * min(window + LOOK_AHEAD, size - 1)) >> 6 << 1
        prefetch(planes, ahead)
        prefetch(planes, ahead + 2 * len(library.mask) + 1)
        signature = signature_at(library.mask, planes, load_uint32(entries, POSITION_BYTES * window))
        bucket = bucket_of(signature, len(library.directory) - 1) - first
        work.keys[window] = bucket << 8 | fingerprint_of(signature)
        work.fingerprint_starts[fingerprint_of(signature) + 1] += 1
        work.bucket_starts[bucket + 1] += 1
    accumulate(work.fingerprint_starts)
    accumulate(work.bucket_starts)


@inlined
def order_by_fingerprint(entries: Array, size: int, work: Workspace) -> None:
    for window in range(size):
        key = work.keys[window]
        place = work.fingerprint_starts[key & 0xFF]
        work.fingerprint_starts[key & 0xFF] = place + 1
        work.ordered[place] = key << 32 | load_uint32(entries, POSITION_BYTES * window)


@inlined
def fill_buckets(entries: Array, size: int, work: Workspace) -> None:
    work.bucket_fills[:] = 0
    for window in range(size):
        item = work.ordered[window]
        bucket = item >> 40
        start, end, rank = (
            work.bucket_starts[bucket],
            work.bucket_starts[bucket + 1],
            work.bucket_fills[bucket],
        )
        work.bucket_fills[bucket] = rank + 1
        entries[ENTRY_BYTES * start + rank] = item >> 32
        store_uint32(entries, end + POSITION_BYTES * start + POSITION_BYTES * rank, item)


@kernel
def sort_partitions(planes: Array, library: Library, first: int, starts: Array, work: Workspace) -> None:
    """Sort the partitions from number `first`; `starts` holds the first entry of each, and the end."""
    width = len(work.bucket_fills)
    for partition in range(len(starts) - 1):
        start, size = starts[partition], starts[partition + 1] - starts[partition]
        first_bucket = (first + partition) * width
        entries = library.entries[ENTRY_BYTES * start :]
        find_keys(planes, library, entries, size, first_bucket, work)
        order_by_fingerprint(entries, size, work)
        fill_buckets(entries, size, work)
        for bucket in range(min(width, len(library.directory) - 1 - first_bucket)):
            library.directory[first_bucket + bucket + 1] = start + work.bucket_starts[bucket + 1]
