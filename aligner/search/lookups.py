"""Collects candidates from a library.

A look-up waits for memory twice, so a group of them goes through each stage together, and a stage
prefetches what the next one reads: signature, directory, bucket, list of positions.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.search.candidates import BIAS, BUFFER_SIZE, candidate_of
from aligner.search.packing import PackedReads
from aligner.search.probes import Probes
from index.library import Library, look_up, position_in, prefetch_bucket, prefetch_directory, signature_at
from index.reference import bases_at
from seeddesign.native import Array, inlined, kernel, prefetch

GROUP = 256
RECENT = 1 << 12  # slots of the table that drops most repeated candidates; a power of two

LOOKUP = np.dtype([(name, "i8") for name in ("signature", "strand", "offset", "windows", "count")])
PROGRESS = np.dtype([(name, "i8") for name in ("strand", "probe", "list", "lists", "rank")])


class Collection(NamedTuple):
    library: Library
    probes: Probes
    reads: PackedReads
    chosen: Array
    group: Array  # LOOKUP
    progress: Array  # one PROGRESS: the next look-up to make, and the next position to take from the group
    recent: Array
    neighbour: Array  # planes of one window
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
        np.zeros(4, np.int64),
        np.empty(BUFFER_SIZE, np.int64),
    )
    finished = False
    while not finished:
        count, finished = collect(collection)
        yield collection.candidates[:count]


@inlined
def probe_signature(collection: Collection, position: int, probe: int) -> int:
    probes, planes = collection.probes, collection.reads.planes
    if probes.high_flips[probe] | probes.low_flips[probe] == 0:
        return signature_at(collection.library.mask, planes, position)
    high, low = bases_at(planes, position)
    collection.neighbour[0] = high ^ probes.high_flips[probe]
    collection.neighbour[1] = low ^ probes.low_flips[probe]
    return signature_at(collection.library.mask, collection.neighbour, 0)


@inlined
def sign_group(collection: Collection) -> int:
    progress, offsets = collection.progress[0], collection.probes.offsets
    size = 0
    while size < GROUP and progress.strand < 2 * len(collection.chosen):
        strand = 2 * collection.chosen[progress.strand >> 1] + (progress.strand & 1)
        start = collection.reads.starts[strand]
        end = min(len(offsets), progress.probe + GROUP - size)
        for probe in range(progress.probe, end):
            lookup = collection.group[size]
            lookup.signature = probe_signature(collection, start + offsets[probe], probe)
            lookup.strand, lookup.offset = strand, offsets[probe]
            prefetch_directory(collection.library, lookup.signature)
            size += 1
        progress.strand += end == len(offsets)
        progress.probe = 0 if end == len(offsets) else end
    return size


@inlined
def look_up_group(collection: Collection, size: int) -> int:
    """Move the look-ups that find something to the front of the group, and count them."""
    library, group = collection.library, collection.group
    for place in range(size):
        prefetch_bucket(library, group[place].signature)
    lists = 0
    for place in range(size):
        lookup, kept = group[place], group[lists]
        kept.windows, kept.count = look_up(library, lookup.signature)
        kept.strand, kept.offset = lookup.strand, lookup.offset
        prefetch(library.entries, kept.windows if kept.count else 0)
        lists += kept.count > 0
    return lists


@inlined
def take_positions(collection: Collection, count: int) -> int:
    progress, recent, candidates = collection.progress[0], collection.recent, collection.candidates
    while progress.list < progress.lists and count < len(candidates):
        lookup = collection.group[progress.list]
        strand, offset, windows = lookup.strand, lookup.offset, lookup.windows
        end = min(lookup.count, progress.rank + len(candidates) - count)
        for rank in range(progress.rank, end):
            start = position_in(collection.library, windows, rank) - offset
            candidate, slot = candidate_of(strand, start), start & (RECENT - 1)
            candidates[count] = candidate
            count += (recent[slot] != candidate) & (start >= -BIAS)
            recent[slot] = candidate if start >= -BIAS else -1
        progress.list += end == lookup.count
        progress.rank = 0 if end == lookup.count else end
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
