"""Building a library in memory, on several threads."""

from itertools import pairwise

import numpy as np

from index.library import ENTRY_BYTES, POSITION_BYTES, SCAN_LANES, Library
from index.memory import zeroed_array
from index.parallel import run_tasks
from index.reference import Reference
from index.sizes import bucket_count, window_count
from index.sorting import GROUP, Workspace, count_windows, sort_partitions, spread_windows
from seeddesign.native import Array
from seeddesign.seed import Seed

TASK_WINDOWS = 1 << 22  # a few hundredths of a second, so that threads end together and Ctrl-C is heard


def library_of(seed: Seed, stride: int, directory: Array, entries: Array) -> Library:
    mask = np.frombuffer(seed.mask.to_bytes(8 * -(-seed.span // 64), "little"), np.int64)
    return Library(mask, seed.span, stride, directory, entries)


def partition_shift(buckets: int) -> int:
    """Partitions and their number both grow as the square root, since both compete for the cache."""
    return buckets.bit_length() // 2 + 1


def workspace(windows: int, shift: int) -> Workspace:
    return Workspace(
        keys=np.empty(windows, np.uint32),
        ordered=np.empty(windows, np.int64),
        fingerprint_starts=np.empty(257, np.int64),
        bucket_starts=np.empty((1 << shift) + 1, np.uint32),
        bucket_fills=np.empty(1 << shift, np.uint32),
    )


def build_library(reference: Reference, seed: Seed, stride: int, threads: int) -> Library:
    """The same library for any number of threads."""
    windows, buckets = window_count(reference.size, seed, stride), bucket_count(reference.size, seed, stride)
    directory = zeroed_array(buckets + 1, np.uint32)
    library = library_of(seed, stride, directory, zeroed_array(ENTRY_BYTES * windows + SCAN_LANES, np.uint8))
    shift = partition_shift(buckets)
    partitions = (buckets - 1 >> shift) + 1
    tasks = windows // TASK_WINDOWS + 1
    end = reference.size - seed.span + 1
    stretches = list(pairwise([*(windows * task // tasks * stride for task in range(tasks)), end]))
    counts = np.zeros((tasks, partitions), np.int64)

    def count(task: int) -> None:
        group = np.empty(GROUP, np.int64)
        count_windows(reference.packed, library, *stretches[task], shift, counts[task], group)

    run_tasks(count, range(tasks), threads)
    starts = np.concatenate([[0], counts.sum(axis=0).cumsum()])
    cursors = ENTRY_BYTES * starts[:-1] + POSITION_BYTES * (counts.cumsum(axis=0) - counts)

    def spread(task: int) -> None:
        group = np.empty(GROUP, np.int64)
        spread_windows(reference.packed, library, *stretches[task], shift, cursors[task], group)

    run_tasks(spread, range(tasks), threads)

    def sort(task: int) -> None:
        first = partitions * task // tasks
        own = starts[first : partitions * (task + 1) // tasks + 1]
        work = workspace(int(np.diff(own).max(initial=0)), shift)
        sort_partitions(reference.packed.planes, library, first, own, work)

    run_tasks(sort, range(tasks), threads)
    return library._replace(entries=library.entries[: ENTRY_BYTES * starts[-1] + SCAN_LANES])
