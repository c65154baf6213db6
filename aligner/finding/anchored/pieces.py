"""Exact pieces: one of K + 1 that share no base holds no error, so take those with the shortest lists."""

from aligner.finding.anchored.state import Cover, used_length
from aligner.search.pieces import cut_at_anchors, look_up_and_lengthen
from aligner.structures import Row
from seeddesign.native import Array, inlined, kernel, prefetch

PIECE_BITS = 16
PIECE_MASK = (1 << PIECE_BITS) - 1
DEAR = 1 << 60
TAKEN = 1 << 40


@inlined
def add_list(cover: Cover, read: int, piece: Row, shift: int) -> int:
    """Gives its length. The piece lies `shift` bases further on in the read than it says."""
    progress = cover.progress[0]
    added = cover.lists[progress.lists]
    added.signature, added.start, added.end = read, piece.start + shift, piece.end + shift
    added.fingerprints, added.positions, added.count = piece.fingerprints, piece.positions, piece.count
    added.level, added.flipped, added.width = piece.level, piece.flipped, piece.width
    prefetch(cover.library.entries, piece.positions)
    progress.lists += piece.count > 0
    return piece.count


@kernel
def look_up_all(cover: Cover, read: int, disjoint: Array, spacing: int) -> int:
    """The read's anchors and their longer windows. Gives their number."""
    packed, length, pieces = cover.queries.reads, used_length(cover.queries, read), cover.pieces
    strand = packed.starts[2 * read]
    count = cut_at_anchors(cover.library, packed, strand, 0, length, spacing, pieces, 0)
    count = look_up_and_lengthen(cover.library, packed, strand, 0, length, pieces, 0, count)
    cover.progress[0].lookups += count
    for index in range(len(disjoint)):  # the spacing may have passed over the only ones that fit
        pieces[count + index] = disjoint[index]
    return count + len(disjoint)


@inlined
def add_rarest(cover: Cover, read: int, disjoint: Array, wanted: int) -> int:
    """Gives the length of their lists together."""
    total = 0
    for _ in range(wanted):
        rarest = DEAR
        for index in range(len(disjoint)):
            rarest = min(
                rarest, (disjoint[index].count + TAKEN * disjoint[index].followed) << PIECE_BITS | index
            )
        disjoint[rarest & PIECE_MASK].followed = True
        total += add_list(cover, read, disjoint[rarest & PIECE_MASK], 0)
    return total
