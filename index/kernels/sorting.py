"""The kernels that sort a reference's windows into a library, in the library's own memory.

Windows are numbered along the reference and cut into *stretches*; buckets are cut into *partitions*, each
small enough to be sorted in the cache. The first pass counts the windows of each stretch in each partition.
The second puts a *record* of each window where its partition will lie. The third sorts each partition.

A record takes no more room than an entry, since its place tells the partition and the stretch:

    fingerprint, 1 byte | bucket in the partition << window_bits | window in the stretch, 4 or 5 bytes
"""

from typing import NamedTuple

from index.anchors.marks import Marks, marked_keys
from index.kernels.library import Library, load_position, store_position
from index.kernels.reference import PackedReference
from index.kernels.windows import find_keys
from seeddesign.native import Array, inlined, kernel, prefetch, shift_right

GROUP = 512  # windows that are hashed together


class Build(NamedTuple):
    reference: PackedReference
    library: Library
    bucket_bits: int  # a partition has 2 ** bucket_bits buckets
    window_bits: int  # a stretch has 2 ** window_bits windows
    stretches: int
    # uint32, a row a partition: the library's directory after its first element. Until the partition is
    # sorted, its row starts with a number for each stretch: first its records, then their running total.
    rows: Array
    marks: Marks


class Workspace(NamedTuple):
    ordered: Array  # int64, a record: bucket in the partition << 48 | fingerprint << 40 | position
    fingerprint_starts: Array  # int64, 256
    sizes: Array  # uint32, a bucket
    cursors: Array  # int64, two a bucket: where its next fingerprint and its next position go


@inlined
def list_keys(build: Build, first: int, count: int, keys: Array) -> int:
    """`key << 16 | window` for those of `count` windows that the library keeps; gives their number."""
    if len(build.marks.words):
        return marked_keys(build.reference.planes, build.library, build.marks, first, count, keys)
    find_keys(build.reference, build.library, first, count, keys)
    kept = 0
    for window in range(count):
        key = keys[window]
        keys[kept] = key << 16 | window
        kept += key >= 0
    return kept


@kernel
def count_windows(build: Build, first: int, end: int, counts: Array, keys: Array) -> None:
    """Count the windows from number `first`, which starts a stretch, in each partition."""
    for stretch in range(first, end, 1 << build.window_bits):
        stop = min(end, stretch + (1 << build.window_bits))
        counts[:] = 0
        for start in range(stretch, stop, GROUP):
            for rank in range(list_keys(build, start, min(GROUP, stop - start), keys)):
                counts[keys[rank] >> (24 + build.bucket_bits)] += 1
        for partition in range(len(counts)):
            build.rows[partition, stretch >> build.window_bits] = counts[partition]


@kernel
def add_up_rows(build: Build) -> None:
    for partition in range(len(build.rows)):
        for stretch in range(1, build.stretches):
            build.rows[partition, stretch] += build.rows[partition, stretch - 1]


@kernel
def spread_windows(build: Build, first: int, end: int, cursors: Array, keys: Array) -> None:
    """Write each window's record at its partition's cursor, a byte offset into the entries."""
    entries, bucket_bits, window_bits = build.library.entries, build.bucket_bits, build.window_bits
    width = build.library.width
    for start in range(first, end, GROUP):
        for rank in range(list_keys(build, start, min(GROUP, end - start), keys)):
            key, window = keys[rank] >> 16, start + (keys[rank] & 0xFFFF)
            partition, bucket = key >> (8 + bucket_bits), key >> 8 & (1 << bucket_bits) - 1
            cursor = cursors[partition]
            cursors[partition] = cursor + 1 + width
            entries[cursor] = key
            store_position(
                entries, cursor + 1, width, bucket << window_bits | window & (1 << window_bits) - 1
            )
            prefetch(entries, cursor + 64)


@inlined
def tally(build: Build, records: Array, work: Workspace) -> None:
    """Count each bucket's records, and find where each fingerprint's start."""
    work.fingerprint_starts[:] = 0
    work.sizes[:] = 0
    width = build.library.width
    for record in range(len(records) // (1 + width)):
        start = (1 + width) * record
        work.fingerprint_starts[records[start]] += 1
        work.sizes[shift_right(load_position(records, start + 1, width), build.window_bits)] += 1
    total = 0
    for fingerprint in range(len(work.fingerprint_starts)):
        work.fingerprint_starts[fingerprint], total = total, total + work.fingerprint_starts[fingerprint]


@inlined
def order_by_fingerprint(build: Build, records: Array, stretch_ends: Array, work: Workspace) -> None:
    window_bits, width, record = build.window_bits, build.library.width, 0
    for stretch in range(build.stretches):
        end = stretch_ends[stretch]
        while record < end:
            start = (1 + width) * record
            fingerprint, rest = records[start], load_position(records, start + 1, width)
            position = (stretch << window_bits | rest & (1 << window_bits) - 1) * build.library.stride
            place = work.fingerprint_starts[fingerprint]
            work.fingerprint_starts[fingerprint] = place + 1
            work.ordered[place] = rest >> window_bits << 48 | fingerprint << 40 | position
            prefetch(work.ordered, place + 8)
            record += 1


@inlined
def fill_buckets(entries: Array, width: int, first_entry: int, bucket_ends: Array, work: Workspace) -> None:
    total = 0
    for bucket in range(len(bucket_ends)):
        size, start = work.sizes[bucket], (1 + width) * total
        work.cursors[2 * bucket], work.cursors[2 * bucket + 1] = start, start + size
        total += size
        bucket_ends[bucket] = first_entry + total
    for record in range(total):
        item = work.ordered[record]
        bucket = shift_right(item, 48)
        fingerprint_place, position_place = work.cursors[2 * bucket], work.cursors[2 * bucket + 1]
        work.cursors[2 * bucket], work.cursors[2 * bucket + 1] = fingerprint_place + 1, position_place + width
        entries[fingerprint_place] = item >> 40
        store_position(entries, position_place, width, item)


@kernel
def sort_partitions(build: Build, first: int, starts: Array, work: Workspace) -> None:
    """Sort the partitions from number `first`; `starts` holds the first entry of each, and the end."""
    width = build.library.width
    for partition in range(len(starts) - 1):
        records = build.library.entries[(1 + width) * starts[partition] : (1 + width) * starts[partition + 1]]
        row = build.rows[first + partition]
        tally(build, records, work)
        order_by_fingerprint(build, records, row, work)
        fill_buckets(records, width, starts[partition], row, work)
