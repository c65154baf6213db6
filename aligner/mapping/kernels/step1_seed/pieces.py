"""Where a read is cut into pieces."""

from aligner.mapping.kernels.evidence import add_followed
from aligner.mapping.kernels.state import Read
from aligner.mapping.kernels.tuning import ANCHOR_SPACING, FIRST_PIECES, LONG_ADAPTER, MOST_ANCHORS, POLY_G
from aligner.search.packing import PackedReads, low_bits
from aligner.search.pieces import cut_at_anchors, look_up_and_lengthen
from aligner.structures import Row
from index.anchors.library import AnchoredLibrary
from index.kernels.reference import bases_at
from seeddesign.native import Array, inlined, kernel, popcount


@inlined
def length_before_poly_g(packed: PackedReads, start: int, length: int) -> int:
    """The read's length less a tail of G, which may hold a few other letters."""
    high, low = bases_at(packed.planes, start + max(length - POLY_G, 0))
    if popcount(high & low & low_bits(POLY_G)) < POLY_G - 1:
        return length
    score, best, end = 0, 0, length
    for offset in range(length - 1, -1, -1):
        high, low = bases_at(packed.planes, start + offset)
        score += 1 if high & low & 1 else -4
        if score > best:
            best, end = score, offset
        elif score < best - 8:
            break
    return end


@inlined
def take_surveyed_pieces(read: Read, starts: Array, slot: int, surveyed: Row, span: int) -> None:
    read.seeding.disjoint, read.seeding.crowded = surveyed.pieces, surveyed.crowded
    for index in range(FIRST_PIECES):  # a fixed count spares a wrong guess at the loop's end
        add_followed(read.evidence, starts[slot, index], starts[slot, index] + span)
    read.evidence.totals.pieces = surveyed.pieces


@kernel
def look_up_everywhere(library: AnchoredLibrary, read: Read) -> None:
    """Add a piece at nearly every anchor, and for each that is crowded, the longer one around it.

    An adapter leads nowhere that the fragment came from, but the pieces of a short one may prove a record.
    """
    pieces, read.seeding.pieces = read.pieces, read.evidence.totals.pieces
    for index in range(read.seeding.pieces):
        piece, followed = pieces[index], read.evidence.pieces[index]
        piece.start, piece.end, piece.count, piece.followed = followed.start, followed.end, 0, True
    spacing = max(
        min(ANCHOR_SPACING, (read.query.seed_end - read.query.seed_start >> 4) - 2),
        read.query.length // (MOST_ANCHORS - read.seeding.pieces) + 1,
    )
    first, read.seeding.looked_up = read.seeding.pieces, True
    stop = read.query.seed_end + 0
    if stop - read.query.fragment_end > LONG_ADAPTER:
        stop = read.query.fragment_end + (library.levels[0].span >> 1)
    end = cut_at_anchors(
        library,
        read.packed,
        read.query.forward,
        read.query.seed_start,
        stop,
        spacing,
        pieces,
        first,
    )
    end = look_up_and_lengthen(
        library, read.packed, read.query.forward, 0, read.query.length, pieces, first, end
    )
    read.seeding.pieces, read.seeding.unfollowed = end, end - read.seeding.pieces
