"""Collects candidates from a library.

A look-up waits for memory twice, so a group of them goes through each stage together, and a stage
prefetches what the next one reads: signature, directory, bucket, list of positions.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.search.candidates import BUFFER_SIZE, POSITION_MASK, candidate_of
from aligner.search.packing import PackedReads
from aligner.search.probes import Probes
from index.kernels.library import (
    Library,
    look_up,
    masked,
    mixed,
    position_in,
    prefetch_bucket,
    prefetch_directory,
    signature_at,
)
from index.kernels.reference import bases_at
from seeddesign.native import Array, inlined, kernel, prefetch

GROUP = 256
RECENT = 1 << 11  # slots of the table that drops most repeated candidates; a power of two

# `origin` is the candidate that a window at position 0 would give.
LOOKUP = np.dtype([(name, "i8") for name in ("signature", "origin", "windows", "count")])
PROGRESS = np.dtype([(name, "i8") for name in ("strand", "probe", "list", "lists", "rank")])


class Collection(NamedTuple):
    library: Library
    probes: Probes
    reads: PackedReads
    chosen: Array
    group: Array  # LOOKUP
    progress: Array  # one PROGRESS: the next look-up to make, and the next position to take from the group
    recent: Array
    candidates: Array


def library_candidates(
    library: Library, probes: Probes, reads: PackedReads, chosen: Array
) -> Iterator[Array]:
    """The candidates of both strands of the `chosen` reads (int64), which every probe must fit inside."""
    collection = Collection(
        library,
        probes,
        reads,
        chosen,
        np.empty(GROUP, LOOKUP),
        np.zeros(1, PROGRESS),
        np.full(RECENT, -1, np.int64),
        np.empty(BUFFER_SIZE, np.int64),
    )
    finished = False
    while not finished:
        count, finished = collect(collection)
        yield collection.candidates[:count]


@inlined
def probe_signature(collection: Collection, start: int, probe: int) -> int:
    probes, planes, mask = collection.probes, collection.reads.planes, collection.library.mask
    if probes.high_flips[probe] | probes.low_flips[probe] == 0:
        return signature_at(mask, planes, start + probes.offsets[probe])
    high, low = bases_at(planes, start + probes.offsets[probe])
    high, low = masked(mask, 0, high ^ probes.high_flips[probe], low ^ probes.low_flips[probe])
    return mixed(0, high, low)


@inlined
def sign_group(collection: Collection) -> int:
    progress, offsets = collection.progress[0], collection.probes.offsets
    done, first, size = progress.strand, progress.probe, 0
    while size < GROUP and done < 2 * len(collection.chosen):
        strand = 2 * collection.chosen[done >> 1] + (done & 1)
        start, end = collection.reads.starts[strand], min(len(offsets), first + GROUP - size)
        for probe in range(first, end):
            lookup, signature = collection.group[size], probe_signature(collection, start, probe)
            lookup.signature, lookup.origin = signature, candidate_of(strand, -offsets[probe])
            prefetch_directory(collection.library, signature)
            size += 1
        done, first = (done + 1, 0) if end == len(offsets) else (done, end)
    progress.strand, progress.probe = done, first
    return size


@inlined
def look_up_all(library: Library, lookups: Array, size: int) -> None:
    """Give records that have a `signature`, its directory prefetched, their `windows` and `count`."""
    for place in range(size):
        prefetch_bucket(library, lookups[place].signature)
    for place in range(size):
        lookup = lookups[place]
        lookup.windows, lookup.count = look_up(library, lookup.signature)


@inlined
def prefetch_list(library: Library, windows: int, count: int) -> None:
    prefetch(library.entries, windows)
    prefetch(library.entries, windows + min(library.width * count - 1, 64))


@inlined
def look_up_group(collection: Collection, size: int) -> int:
    """Move the look-ups that find something to the front of the group, and count them."""
    library, group = collection.library, collection.group
    look_up_all(library, group, size)
    lists = 0
    for place in range(size):
        kept, lookup = group[lists], group[place]
        kept.windows, kept.count, kept.origin = lookup.windows, lookup.count, lookup.origin
        lists += lookup.count > 0
    for place in range(lists):
        prefetch_list(library, group[place].windows, group[place].count)
    return lists


@inlined
def take_positions(collection: Collection, count: int) -> int:
    progress, recent, candidates = collection.progress[0], collection.recent, collection.candidates
    place, first, lists = progress.list, progress.rank, progress.lists
    while place < lists and count < len(candidates):
        origin, windows, size = (
            collection.group[place].origin,
            collection.group[place].windows,
            collection.group[place].count,
        )
        # A start far ahead of the reference would borrow from the strand's bits, so it is moved up.
        least = (origin + (POSITION_MASK >> 1)) & ~POSITION_MASK
        end = min(size, first + len(candidates) - count)
        for rank in range(first, end):
            candidate = max(origin + position_in(collection.library, windows, rank), least)
            candidates[count] = candidate
            count += recent[candidate & (RECENT - 1)] != candidate
            recent[candidate & (RECENT - 1)] = candidate
        place, first = (place + 1, 0) if end == size else (place, end)
    progress.list, progress.rank = place, first
    return count


@kernel
def collect(collection: Collection) -> tuple[int, bool]:
    """Fill the candidates from where the last call stopped: how many, and whether they are the last."""
    progress = collection.progress[0]
    count = 0
    for _ in range(BUFFER_SIZE):
        count = take_positions(collection, count)
        if count == len(collection.candidates):
            break
        size = sign_group(collection)
        if size == 0:
            return count, True
        progress.list, progress.lists = 0, look_up_group(collection, size)
    return count, False
