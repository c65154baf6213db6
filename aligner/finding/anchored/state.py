"""What the steps share. A *cover* of a read is a set of pieces whose lists hold every hit of it."""

from typing import NamedTuple

import numpy as np

from aligner.finding.collecting.verifying import Search
from aligner.search.packing import PackedReads
from aligner.search.pieces import PIECE
from aligner.search.queries import Queries
from aligner.structures import fields
from index.anchors.library import AnchoredLibrary
from index.anchors.seed import AnchoredSeed, sure_length
from index.anchors.windows import WIDEST_CHOICE
from index.kernels.library import WIDE
from index.kernels.reference import PackedReference
from seeddesign.native import Array, inlined

LONGEST_USED = 1024  # bases of a read
WIDEST_REGION = 62  # with an inserted base and a separator, it fills a word
MOST_VARIANTS = 8 * WIDEST_REGION + 2
# Of a piece: with each that overlaps it, and in each place where the two are shorter than a region.
MOST_OFFERS = WIDEST_REGION // 2 + WIDEST_CHOICE * (2 * WIDEST_CHOICE + 1)
PRICE_LANES = 8
GROUP = 16  # reads that have their first look-ups together
LONE_LEVEL = -1  # of a piece whose list is that of the reference's lone unknown letters

# An exact piece, or a region with its two; it takes so many errors to escape. `earlier` has the same end.
OFFER = fields(left="i4", right="i4", start="i4", end="i4", errors="i4", earlier="i4", price="i8")
PROGRESS = fields(read="i8", lists="i8", list="i8", rank="i8", lookups="i8")


class Cover(NamedTuple):
    library: AnchoredLibrary
    queries: Queries
    distance: int
    edit: bool
    least_region: int
    lone_unknowns: Array  # uint8, laid out like a wide bucket that lists each on both strands
    chosen: Array  # int64, the reads
    first_pieces: Array  # PIECE, of a group
    first_ends: Array  # int64, a read of the group: the end of its first pieces
    pieces: Array  # PIECE, of one read
    offers: Array  # OFFER, of those
    last_offers: Array  # int32, by end; or -1
    prices: Array  # int64, by end and by errors
    variants: PackedReads  # one in each block but the first
    variant_pieces: Array  # PIECE
    lists: Array  # PIECE, those to follow; `signature` is replaced by the read's number
    progress: Array  # one PROGRESS


def least_region(seed: AnchoredSeed, stride: int) -> int:
    """An error may take one base away. Where there can be no region, more than any read has."""
    sure = sure_length(seed, stride)
    return sure + 1 if sure and sure < WIDEST_REGION else LONGEST_USED + 1


def lone_unknowns(reference: PackedReference) -> Array:
    positions = reference.run_starts[reference.run_ends - reference.run_starts == 1]
    strands = np.tile(np.array([0, 1], np.uint8), len(positions))
    words = positions.repeat(2).astype("<i8").view(np.uint8).reshape(-1, 8)
    return np.concatenate([strands, words[:, :WIDE].ravel()])


def new_cover(library: AnchoredLibrary, search: Search, chosen: Array) -> Cover:
    seed = AnchoredSeed("1@"[library.bisulfite] * int(library.levels["span"][0]))
    longest = min(int(search.queries.reads.lengths.max(initial=0)), LONGEST_USED)
    blocks, most_disjoint = MOST_VARIANTS + 4, longest // seed.span + 1
    most_pieces = len(library.levels) * longest + most_disjoint
    variants = search.queries.reads._replace(
        planes=np.zeros(2 * blocks, np.int64), unknown=np.full(blocks, -1)
    )
    return Cover(
        library,
        search.queries,
        search.max_distance,
        search.edit,
        least_region(seed, library.stride),
        lone_unknowns(search.reference),
        chosen,
        np.empty(GROUP * most_disjoint, PIECE),
        np.empty(GROUP, np.int64),
        np.empty(most_pieces, PIECE),
        np.empty(most_pieces * MOST_OFFERS, OFFER),
        np.empty(longest + 1, np.int32),
        np.zeros((longest + 1, search.max_distance + 2 + PRICE_LANES), np.int64),
        variants,
        np.empty(len(library.levels) * (MOST_VARIANTS + WIDEST_REGION), PIECE),
        np.empty(2 * most_lists(search.max_distance), PIECE),
        np.zeros(1, PROGRESS),
    )


@inlined
def most_lists(distance: int) -> int:
    """Of one read, with room for a second cover to compare with the first."""
    return (distance + 2) * (MOST_VARIANTS + WIDEST_REGION)


@inlined
def errors_to_exceed(queries: Queries, distance: int, read: int) -> int:
    """A letter that matches nothing is an error of every hit, and lies in no piece."""
    return distance + 1 - queries.unmatched[read]


@inlined
def used_length(queries: Queries, read: int) -> int:
    return min(queries.reads.lengths[read], LONGEST_USED)
