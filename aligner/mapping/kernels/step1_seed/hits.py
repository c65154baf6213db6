"""A read's hits, each diagonal once.

A hit's key is `2 * diagonal + reverse`. An entry of `seen` of another epoch is free, so the set is seldom
cleared:

    epoch: 9 bits | key + BIAS: 41 | index among the hits: 13
"""

from aligner.mapping.kernels.evidence import REACH, start_hit
from aligner.mapping.kernels.state import MAX_HITS, SEEN_SLOTS, Read
from aligner.mapping.kernels.vectors import VECTOR_BASES, WORDS
from aligner.search.pieces import listed_key
from aligner.structures import Row
from index.kernels.reference import REGION_SHIFT, PackedReference
from seeddesign.native import Array, inlined, kernel, prefetch, shift_right

BIAS = 1 << 17
INDEX_BITS, KEY_BITS, EPOCHS = 13, 41, 1 << 9
SPREAD = 0x5851F42D4C957F2D


@inlined
def prefetch_hit(reference: PackedReference, diagonal: int, length: int) -> None:
    """All that its chain will load, of a usual read."""
    prefetch(reference.planes, diagonal - REACH >> 6 << 1)
    prefetch(reference.planes, (diagonal >> 6 << 1) + WORDS)
    prefetch(reference.planes, (diagonal + max(length, VECTOR_BASES) >> 6 << 1) + 1)
    prefetch(reference.has_unknown, diagonal >> REGION_SHIFT)


@inlined
def prefetch_new_hits(reference: PackedReference, read: Read) -> None:
    for index in range(read.aligning.examined, read.evidence.totals.hits):
        prefetch_hit(reference, read.evidence.hits[index].diagonal, read.query.length)


@inlined
def append_hit(read: Read, key: int) -> None:
    totals = read.evidence.totals
    start_hit(read.evidence.hits[totals.hits], key >> 1, key & 1)
    read.support[totals.hits] = 0
    totals.hits += 1


@inlined
def remember(seen: Array, epoch: int, key: int, index: int) -> int:
    """The index that the key already has, or else the one given."""
    stamped = epoch << KEY_BITS | key + BIAS
    place = shift_right(key * SPREAD, 40) & (SEEN_SLOTS - 1)
    while seen[place] >> (KEY_BITS + INDEX_BITS) == epoch:
        if seen[place] >> INDEX_BITS == stamped:
            return seen[place] & ((1 << INDEX_BITS) - 1)
        place = (place + 1) & (SEEN_SLOTS - 1)
    seen[place] = stamped << INDEX_BITS | index
    return index


@kernel
def open_hit_set(read: Read) -> None:
    """Call before `note_hit`. Most reads never need the set."""
    if read.seeding.remembered == 0:
        read.seeding.epoch = read.seeding.epoch % (EPOCHS - 1) + 1
        if read.seeding.epoch == 1:
            read.seen[:] = 0
    for index in range(read.seeding.remembered, read.evidence.totals.hits):
        remember(
            read.seen,
            read.seeding.epoch,
            2 * read.evidence.hits[index].diagonal + read.evidence.hits[index].reverse,
            index,
        )
    read.seeding.remembered = read.evidence.totals.hits


@inlined
def note_hit(read: Read, key: int) -> int:
    """Its index among the read's hits, which must have room for one more."""
    index = remember(read.seen, read.seeding.epoch, key, read.evidence.totals.hits)
    if index == read.evidence.totals.hits:
        append_hit(read, key)
        read.seeding.remembered = read.evidence.totals.hits
    return index


@kernel
def follow(entries: Array, read: Read, piece: Row) -> None:
    if not piece.followed and read.evidence.totals.hits + piece.count <= MAX_HITS:
        for rank in range(piece.count):
            note_hit(read, listed_key(entries, piece, rank, read.query.length))
        piece.followed, read.seeding.unfollowed = True, read.seeding.unfollowed - 1
