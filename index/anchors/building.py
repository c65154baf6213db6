"""Building an anchored library, a level at a time."""

import numpy as np

from index.anchors.library import LEVEL, NEVER_CROWDED, AnchoredLibrary
from index.anchors.marks import Marks, keep_whole_windows, mark_anchors, mark_crowded
from index.anchors.seed import ENTRIES_PER_BUCKET, AnchoredSeed, level_buckets, longer_entries
from index.driver.building import TASK_WINDOWS, directory_room, fill_library, library_of
from index.driver.memory import zeroed_array
from index.driver.parallel import run_tasks
from index.driver.sizes import check_memory
from index.kernels.library import SCAN_LANES, Library, position_width
from index.kernels.reference import Reference, block_count
from seeddesign.native import Array
from seeddesign.seed import Seed

CROWDED = 12  # a shorter list costs less to compare than a second look-up does
TASK_BUCKETS = 1 << 21


def count_whole(reference: Reference, marks: Marks, span: int, threads: int) -> int:
    def keep(first: int) -> int:
        end = min(first + TASK_WINDOWS, reference.size)
        return keep_whole_windows(reference.packed, marks, span, first, end)

    return sum(run_tasks(keep, range(0, reference.size, TASK_WINDOWS), threads))


def crowded_entries(level: Library, crowded: int, marks: Array) -> Array:
    """How many entries lie in lists longer than `crowded`, than twice that, and so on."""
    sizes, buckets = np.zeros(33, np.int64), len(level.directory) - 1
    for first in range(0, buckets, TASK_BUCKETS):
        mark_crowded(level, first, min(first + TASK_BUCKETS, buckets), crowded, marks, sizes)
    return sizes[::-1].cumsum()[::-1]


def mark_for_next_level(level: Library, marks: Marks, room: int) -> int:
    """Gives the length from which lists were marked: the least that leaves at most `room` marks."""
    marks.words[:] = 0
    doublings = int(np.argmax(crowded_entries(level, CROWDED, marks.words) <= room))
    if doublings:
        marks.words[:] = 0
        crowded_entries(level, CROWDED << doublings, marks.words)
    return CROWDED << doublings


def build_anchored(reference: Reference, seed: AnchoredSeed, stride: int, threads: int) -> AnchoredLibrary:
    """The same library for any number of threads."""
    check_memory(reference, [(seed, stride)])
    marks = Marks(zeroed_array(block_count(reference.size), np.int64), seed.bisulfite)

    def mark(first: int) -> None:
        end = min(first + TASK_WINDOWS, reference.size)
        mark_anchors(reference.packed, marks, seed.span, stride, first, end)

    run_tasks(mark, range(0, reference.size, TASK_WINDOWS), threads)
    count, room = count_whole(reference, marks, seed.span, threads), longer_entries(reference.size, stride)
    # Memory that the longer windows leave unwritten is never taken.
    directory = zeroed_array(
        2 * directory_room((count + room) // ENTRIES_PER_BUCKET + len(seed.spans)), np.uint32
    )
    width, wraps = position_width(reference.size), []
    entries = zeroed_array((1 + width) * (count + room) + len(seed.spans) * SCAN_LANES, np.uint8)
    levels, first_bucket, first_byte = np.zeros(len(seed.spans), LEVEL), 0, 0
    for number, span in enumerate(seed.spans):
        buckets, size = level_buckets(count), (1 + width) * count + SCAN_LANES
        own = directory[first_bucket:]
        level = library_of(Seed("1" * span), 1, own[: buckets + 1], entries[first_byte:], width)
        level = fill_library(reference, level, own, reference.size, marks, threads)
        wraps.append(first_bucket + level.wraps)
        own[buckets + 1 : directory_room(buckets)] = 0
        crowded = NEVER_CROWDED
        if levels_left := len(seed.spans) - 1 - number:
            # Each level needs less than the one before, so the first of them may have over its share.
            crowded = mark_for_next_level(level, marks, 2 * room // (levels_left + 1))
            count = count_whole(reference, marks, seed.spans[number + 1], threads)
            room -= count
        levels[number] = span, crowded, buckets, first_bucket, first_byte
        first_bucket, first_byte = first_bucket + buckets + 1, first_byte + size
    directory, entries = directory[:first_bucket], entries[:first_byte]
    return AnchoredLibrary(stride, seed.bisulfite, levels, directory, entries, width, np.concatenate(wraps))
