"""Joins two libraries of one seed, to clear the flag of each window that has another occurrence.

The source's library is walked in order, so entries with one signature come together and share one list of
the target's. An entry stands for all the windows that hold the seed at a range of shifts. The bases that
these windows share, their *core*, are compared with many of the list's at once; few pairs pass on to the
exact test. An entry drops out when none of its windows is left, so a repeat costs little however many
copies it has.
"""

from typing import NamedTuple

import numpy as np

from aligner.apps.oligos.windows import MAX_RUN, Join, clear_matching, live_windows
from aligner.search.packing import low_bits
from index.kernels.library import look_up, position_in, signature_at
from index.kernels.reference import bases_at, interval_at
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    lane_bits,
    load_vector,
    popcount,
    prefetch,
    trailing_zeros,
)

CHUNK = 2048  # entries that go through the stages together
TILE = 1024  # cores of a list that are kept in the first-level cache
LANES = 32
AHEAD = 24  # entries between a prefetch and its use
PAIRS_A_CALL = 1 << 29

QUERY = np.dtype([(name, "i8") for name in ("position", "live", "windows", "count", "high", "low")])


class Scratch(NamedTuple):
    positions: Array
    queries: Array  # QUERY
    highs: Array
    lows: Array


def new_scratch() -> Scratch:
    cores = np.zeros((2, TILE), np.int64)
    return Scratch(np.zeros(CHUNK + AHEAD, np.int64), np.empty(CHUNK, QUERY), cores[0], cores[1])


@inlined
def list_positions(join: Join, first: int, count: int, positions: Array) -> None:
    """The positions of `count` entries of the source's library, from entry number `first`."""
    library = join.source_library
    directory = library.directory
    bucket, entry = interval_at(directory, first), first
    while entry < first + count:
        start, end = int(np.int64(directory[bucket])), int(np.int64(directory[bucket + 1]))
        while entry < min(end, first + count):
            positions[entry - first] = position_in(library, library.width * start + end, entry - start)
            entry += 1
        bucket += 1


@inlined
def core_at(join: Join, planes: Array, position: int, lowest: int, highest: int) -> tuple[int, int]:
    high, low = bases_at(planes, max(position - lowest, 0))
    core = low_bits(join.length - (highest - lowest))
    return high & core, low & core


@inlined
def gather_queries(join: Join, scratch: Scratch, entries: int, lowest: int, highest: int) -> int:
    """Keep the entries that have a live window and a list to meet, and count them."""
    planes, kept = join.source.planes, 0
    for entry in range(entries):
        later = scratch.positions[entry + AHEAD]
        prefetch(join.flags, later - highest + join.length)
        prefetch(join.flags, later - highest + join.length + MAX_RUN - 1)
        prefetch(planes, (later >> 6) << 1)
        query = scratch.queries[kept]
        query.position = scratch.positions[entry]
        query.live = live_windows(join, query.position - highest, highest - lowest + 1)
        kept += query.live != 0
    listed = 0
    for place in range(kept):
        position, live = scratch.queries[place].position, scratch.queries[place].live
        query = scratch.queries[listed]
        query.position, query.live = position, live
        query.high, query.low = core_at(join, planes, position, lowest, highest)
        signature = signature_at(join.source_library.mask, planes, position)
        query.windows, query.count = look_up(join.target_library, signature)
        listed += query.count > join.is_self
    return listed


@inlined
def scan_tile(join: Join, scratch: Scratch, place: int, rank: int, size: int, highest: int) -> int:
    """Meet one query with the list's `size` entries from `rank`, and give its windows still live."""
    query = scratch.queries[place]
    high, low, live = query.high, query.low, query.live
    for start in range(0, size, LANES):
        highs, lows = load_vector(scratch.highs, start, LANES), load_vector(scratch.lows, start, LANES)
        near = lane_bits(popcount((highs ^ high) | (lows ^ low)) <= join.mismatches)
        if near:
            near &= low_bits(size - start)
        while near:
            other = position_in(join.target_library, query.windows, rank + start + trailing_zeros(near))
            near &= near - 1
            if other != query.position or not join.is_self:
                live = clear_matching(join, query.position - highest, other - highest, other, live)
                if not live:
                    return 0
    return live


@inlined
def meet_list(join: Join, scratch: Scratch, first: int, end: int, lowest: int, highest: int) -> int:
    """Meet the queries from `first` to `end` with the list that they share, and count the pairs."""
    windows, count = scratch.queries[first].windows, scratch.queries[first].count
    pairs = 0
    for rank in range(0, count, TILE):
        size, waiting = min(TILE, count - rank), 0
        for slot in range(size):
            other = position_in(join.target_library, windows, rank + slot)
            scratch.highs[slot], scratch.lows[slot] = core_at(
                join, join.target.planes, other, lowest, highest
            )
        for place in range(first, end):
            query = scratch.queries[place]
            if query.live:
                query.live = scan_tile(join, scratch, place, rank, size, highest)
                waiting += query.live != 0
                pairs += size
        if not waiting:
            break
    return pairs


@inlined
def meet_lists(join: Join, scratch: Scratch, queries: int, lowest: int, highest: int) -> int:
    first = pairs = 0
    for end in range(1, queries + 1):
        if end == queries or scratch.queries[end].windows != scratch.queries[first].windows:
            pairs += meet_list(join, scratch, first, end, lowest, highest)
            first = end
    return pairs


@kernel
def join_entries(join: Join, scratch: Scratch, first: int, end: int) -> tuple[int, int]:
    """Join some of the source's entries from `first` to `end`: the next one, and the pairs compared."""
    pairs = 0
    while first < end and pairs < PAIRS_A_CALL:
        entries = min(CHUNK, end - first)
        list_positions(join, first, entries, scratch.positions)
        for row in range(len(join.shift_ranges)):
            lowest, highest = join.shift_ranges[row, 0], join.shift_ranges[row, 1]
            queries = gather_queries(join, scratch, entries, lowest, highest)
            pairs += meet_lists(join, scratch, queries, lowest, highest)
        first += entries
    return first, pairs
