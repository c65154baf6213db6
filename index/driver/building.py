"""Building a library in memory, on several threads."""

import numpy as np

from index.anchors.marks import NO_MARKS, Marks
from index.driver.memory import zeroed_array
from index.driver.parallel import run_tasks
from index.driver.sizes import bucket_count, check_memory, window_count
from index.kernels.library import NARROW, SCAN_LANES, WRAP, Library, position_width
from index.kernels.reference import Reference
from index.kernels.sorting import (
    GROUP,
    Build,
    Workspace,
    add_up_rows,
    count_windows,
    sort_partitions,
    spread_windows,
)
from index.kernels.windows import LANES
from seeddesign.errors import SureseedError
from seeddesign.native import Array
from seeddesign.seed import Seed, hardened

TASK_WINDOWS = 1 << 21  # a power of two, and little enough that threads end together and Ctrl-C is heard


def library_of(seed: Seed, stride: int, directory: Array, entries: Array, width: int = NARROW) -> Library:
    size, read = 8 * -(-seed.span // 64), hardened(seed).mask
    mask, transitions = (
        np.frombuffer(bits.to_bytes(size, "little"), np.int64) for bits in (read, read ^ seed.mask)
    )
    if transitions.any():
        mask = np.column_stack([mask, transitions])
    return Library(mask, seed.span, stride, directory, entries, width)


def grid_bits(buckets: int, windows: int = 0) -> tuple[int, int]:
    """The bits of a partition's buckets and of a stretch's windows.

    Partitions grow with their number, since both compete for the cache. With as many bits in all as a
    window's number has, a record fits an entry, and there are never more stretches than a partition has
    buckets to count them in.
    """
    bucket_bits = min(max(10, buckets.bit_length() // 2 + 1), 16)
    return bucket_bits, max(32, windows.bit_length()) - bucket_bits


def directory_room(buckets: int) -> int:
    """The elements that a directory needs while it is built: whole partitions."""
    return 1 + buckets + -buckets % (1 << grid_bits(buckets)[0])


def write_records(build: Build, windows: int, threads: int) -> Array:
    """The first two passes. Gives each partition's first entry, and the end."""
    step = max(TASK_WINDOWS, 1 << build.window_bits)
    tasks = range(0, windows, step)
    totals = build.rows[:, : build.stretches]

    def count(first: int) -> None:
        counts, keys = np.empty(len(totals), np.uint32), np.empty(GROUP + LANES, np.int64)
        count_windows(build, first, min(windows, first + step), counts, keys)

    run_tasks(count, tasks, threads)
    if windows >= WRAP and totals.sum(axis=1, dtype=np.int64).max() >= WRAP:
        raise SureseedError(
            "too many windows are alike under this seed; use a heavier one or a larger stride"
        )
    add_up_rows(build)
    starts = np.concatenate([[0], totals[:, -1].cumsum(dtype=np.int64)])

    def spread(first: int) -> None:
        earlier = totals[:, (first >> build.window_bits) - 1] if first else 0
        cursors = (1 + build.library.width) * (starts[:-1] + earlier)
        spread_windows(build, first, min(windows, first + step), cursors, np.empty(GROUP + LANES, np.int64))

    run_tasks(spread, tasks, threads)
    return starts


def sort_records(build: Build, starts: Array, threads: int) -> None:
    partitions, width = build.rows.shape
    step = TASK_WINDOWS * partitions // (int(starts[-1]) + 1) + 1

    def sort(first: int) -> None:
        own = starts[first : first + step + 1]
        ordered, sizes = np.empty(np.diff(own).max(), np.int64), np.empty(width, np.uint32)
        work = Workspace(ordered, np.empty(256, np.int64), sizes, np.empty(2 * width, np.int64))
        sort_partitions(build, first, own, work)

    run_tasks(sort, range(0, partitions, step), threads)


def wraps_of(rows: Array, starts: Array) -> Array:
    """From the sorted partitions: the ends of their buckets, modulo WRAP, and their first entries."""
    wraps = []
    for multiple in range(WRAP, int(starts[-1]) + 1, WRAP):
        partition = int(starts.searchsorted(multiple)) - 1
        ends = starts[partition] + (rows[partition].astype(np.int64) - starts[partition]) % WRAP
        wraps.append(partition * rows.shape[1] + ends.searchsorted(multiple) + 1)
    return np.array(wraps, np.int64)


def fill_library(
    reference: Reference, library: Library, room: Array, windows: int, marks: Marks, threads: int
) -> Library:
    """Sort the windows into a library of zeros, whose directory starts `room`; gives it cut to size."""
    buckets = len(library.directory) - 1
    bucket_bits, window_bits = grid_bits(buckets, windows)
    rows = room[1 : directory_room(buckets)].reshape(-1, 1 << bucket_bits)
    build = Build(
        reference.packed, library, bucket_bits, window_bits, (windows >> window_bits) + 1, rows, marks
    )
    starts = write_records(build, windows, threads)
    sort_records(build, starts, threads)
    size = (1 + library.width) * int(starts[-1]) + SCAN_LANES
    return library._replace(entries=library.entries[:size], wraps=wraps_of(rows, starts))


def build_library(reference: Reference, seed: Seed, stride: int, threads: int) -> Library:
    """The same library for any number of threads."""
    check_memory(reference, [(seed, stride)])
    windows, buckets = window_count(reference.size, seed, stride), bucket_count(reference.size, seed, stride)
    room, width = zeroed_array(directory_room(buckets), np.uint32), position_width(reference.size)
    entries = zeroed_array((1 + width) * windows + SCAN_LANES, np.uint8)
    library = library_of(seed, stride, room[: buckets + 1], entries, width)
    return fill_library(reference, library, room, windows, NO_MARKS, threads)
