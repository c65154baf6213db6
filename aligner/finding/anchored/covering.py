"""Chooses each read's cover, and follows its lists to candidates."""

from collections.abc import Iterator

import numpy as np

from aligner.finding.anchored.cheapest import NO_COVER, add_cheapest, price_covers
from aligner.finding.anchored.neighbours import count_regions
from aligner.finding.anchored.pieces import add_rarest, look_up_all
from aligner.finding.anchored.state import (
    GROUP,
    LONE_LEVEL,
    LONGEST_USED,
    Cover,
    errors_to_exceed,
    least_region,
    most_lists,
    used_length,
)
from aligner.search.candidates import BIAS, BUFFER_SIZE, POSITION_BITS, candidate_of
from aligner.search.lookups import RECENT
from aligner.search.pieces import PIECE, cut_at_anchors, listed_key, look_up
from aligner.search.queries import Queries
from aligner.structures import Row
from index.anchors.library import LEVEL, AnchoredLibrary
from index.anchors.seed import AnchoredSeed
from index.kernels.library import NARROW
from seeddesign.native import (
    Array,
    convert,
    inlined,
    kernel,
    load_vector,
    maximum,
    reinterpret,
    select,
    splat,
    store_vector,
)

# So many candidates cost as much as looking the other anchors up, and pricing their covers.
FEW_CANDIDATES = 500
SPACING = 3  # nearer anchors list the same copies
SCREENED_FACTOR = 4  # the screen leaves few candidates, so it takes a buffer so much larger
LONG_LIST = 64  # few of its entries are in other lists too, so it is not searched for repeats
LANES = 16
POSITION_BYTES = NARROW * LANES


def has_cover(seed: AnchoredSeed, stride: int, queries: Queries, distance: int, chosen: Array) -> Array:
    """Whether each of these reads has one. That follows from its letters, so no library is needed."""
    levels = np.zeros(1, LEVEL)
    levels["span"] = seed.span
    empty = AnchoredLibrary(stride, seed.bisulfite, levels, np.zeros(1, np.uint32), np.zeros(1, np.uint8))
    covered, pieces = np.empty(len(chosen), bool), np.empty(LONGEST_USED // seed.span + 1, PIECE)
    mark_covered(empty, least_region(seed, stride), queries, distance, chosen, pieces, covered)
    return covered


@kernel
def mark_covered(
    library: AnchoredLibrary,
    least: int,
    queries: Queries,
    distance: int,
    chosen: Array,
    pieces: Array,
    covered: Array,
) -> None:
    packed, span = queries.reads, library.levels[0].span
    for place, read in enumerate(chosen):
        length, wanted = used_length(queries, read), errors_to_exceed(queries, distance, read)
        covered[place] = (
            2 * count_regions(packed, read, length, least) >= wanted
            or cut_at_anchors(library, packed, packed.starts[2 * read], 0, length, span, pieces, 0) >= wanted
        )


def anchored_candidates(cover: Cover) -> Iterator[Array]:
    """Of both strands of the chosen reads, each of which must have a cover."""
    size = BUFFER_SIZE * (SCREENED_FACTOR if cover.edit else 1)
    recent, candidates = np.full(RECENT, -1), np.empty(size, np.int64)
    finished = False
    while not finished:
        count, finished = collect(cover, recent, candidates)
        yield candidates[:count]


def work_of(cover: Cover) -> tuple[int, int]:
    """The look-ups and the entries of lists that the chosen reads take."""
    entries = 0
    while cover.progress["read"][0] < len(cover.chosen):
        cover_reads(cover)
        entries += int(cover.lists["count"][: cover.progress["lists"][0]].sum())
    return int(cover.progress["lookups"][0]), entries


@inlined
def look_up_group(cover: Cover, first: int) -> None:
    library, packed, count = cover.library, cover.queries.reads, 0
    for member, read in enumerate(cover.chosen[first : first + GROUP]):
        strand, length = packed.starts[2 * read], used_length(cover.queries, read)
        count = cut_at_anchors(
            library, packed, strand, 0, length, library.levels[0].span, cover.first_pieces, count
        )
        cover.first_ends[member] = count
    look_up(library, cover.first_pieces, 0, count)
    cover.progress[0].lookups += count


@kernel
def keep_cheaper(cover: Cover, read: int, disjoint: Array, spacing: int, first: int, total: int) -> int:
    """Try the cheapest cover against the lists from `first`. Gives the entries of the one that is kept."""
    progress, wanted = cover.progress[0], errors_to_exceed(cover.queries, cover.distance, read)
    pieces = cover.pieces[: look_up_all(cover, read, disjoint, spacing)]
    if price_covers(cover, read, pieces, wanted, total) >= total:
        return total
    end = progress.lists
    own = add_cheapest(cover, read, pieces, wanted)
    if own < total:
        for index in range(end, progress.lists):
            cover.lists[first + index - end] = cover.lists[index]
        end = first + progress.lists - end
    progress.lists = end
    return min(own, total)


@inlined
def cover_read(cover: Cover, read: int, disjoint: Array) -> None:
    wanted, first = errors_to_exceed(cover.queries, cover.distance, read), cover.progress[0].lists
    total = add_rarest(cover, read, disjoint, wanted) if len(disjoint) >= wanted else NO_COVER
    if total > FEW_CANDIDATES:
        total = keep_cheaper(cover, read, disjoint, SPACING, first, total)
    if total == NO_COVER:  # the spacing passed over a region's only anchor
        keep_cheaper(cover, read, disjoint, 1, first, total)


@kernel
def cover_reads(cover: Cover) -> None:
    """Replace the lists by those of the next reads."""
    progress = cover.progress[0]
    progress.lists = progress.list = 0
    while progress.read < len(cover.chosen) and progress.lists <= most_lists(cover.distance):
        member = progress.read % GROUP
        if member == 0:
            look_up_group(cover, progress.read)
        disjoint = cover.first_pieces[
            cover.first_ends[member - 1] if member else 0 : cover.first_ends[member]
        ]
        cover_read(cover, cover.chosen[progress.read], disjoint)
        progress.read += 1
        if member == GROUP - 1:  # while their lists are still in the cache
            break


@inlined
def copy_list(
    entries: Array, piece: Row, length: int, rank: int, end: int, candidates: Array, count: int
) -> tuple[int, int]:
    """`listed_key` for whole vectors of entries. Gives the next rank and the new count."""
    centre, forward = (piece.start + piece.end) >> 1, candidate_of(2 * piece.signature, 0)
    while rank + LANES <= end:
        reverse = (load_vector(entries, piece.fingerprints + rank, LANES) ^ piece.flipped) & 1 != 0
        positions = reinterpret(
            load_vector(entries, piece.positions + NARROW * rank, POSITION_BYTES), np.uint32
        )
        starts = convert(positions, np.int64) - select(reverse, length - 1 - centre, splat(centre, LANES))
        origins = select(reverse, forward + (1 << POSITION_BITS), splat(forward, LANES))
        store_vector(candidates, count, origins + maximum(starts, -BIAS))
        rank, count = rank + LANES, count + LANES
    return rank, count


@inlined
def follow_lists(cover: Cover, recent: Array, candidates: Array, count: int) -> int:
    progress = cover.progress[0]
    place, first = progress.list, progress.rank
    while place < progress.lists and count < len(candidates):
        piece = cover.lists[place]
        entries = cover.lone_unknowns if piece.level == LONE_LEVEL else cover.library.entries
        read, end = piece.signature, min(piece.count, first + len(candidates) - count)
        length = cover.queries.reads.lengths[read]
        if end - first >= LONG_LIST and piece.width == NARROW:
            first, count = copy_list(entries, piece, length, first, end, candidates, count)
        for rank in range(first, end):
            key = listed_key(entries, piece, rank, length)
            candidate = candidates[count] = candidate_of(2 * read + (key & 1), max(key >> 1, -BIAS))
            count += recent[candidate & (RECENT - 1)] != candidate
            recent[candidate & (RECENT - 1)] = candidate
        place, first = (place + 1, 0) if end == piece.count else (place, end)
    progress.list, progress.rank = place, first
    return count


@kernel
def collect(cover: Cover, recent: Array, candidates: Array) -> tuple[int, bool]:
    """Fill the candidates from where the last call stopped: how many, and whether they are the last."""
    count = 0
    for _ in range(BUFFER_SIZE // GROUP):
        count = follow_lists(cover, recent, candidates, count)
        if count == len(candidates):
            break
        if cover.progress[0].read == len(cover.chosen):
            return count, True
        cover_reads(cover)
    return count, False
