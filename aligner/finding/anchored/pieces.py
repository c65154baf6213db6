"""Exact pieces: one of K + 1 that share no base holds no error, so take those with the shortest lists."""

from aligner.finding.anchored.state import Cover, used_length
from aligner.search.pieces import cut_at_anchors, look_up_and_lengthen
from aligner.structures import Row
from seeddesign.native import Array, inlined, kernel, prefetch

SPACING = 3  # nearer anchors list the same copies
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
def look_up_between(cover: Cover, read: int, start: int, stop: int) -> int:
    packed = cover.queries.reads
    strand = packed.starts[2 * read]
    count = cut_at_anchors(cover.library, packed, strand, start, stop, SPACING, cover.pieces, 0)
    count = look_up_and_lengthen(cover.library, packed, strand, start, stop, cover.pieces, 0, count)
    cover.progress[0].lookups += count
    return count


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


@kernel
def add_cheapest(cover: Cover, read: int, disjoint: Array, wanted: int) -> int:
    """The same, of all the read's pieces. A cell of the prices is `total << PIECE_BITS | last piece`."""
    pieces, prices, length = cover.pieces, cover.prices, used_length(cover.queries, read)
    count = look_up_between(cover, read, 0, length)
    for index in range(len(disjoint)):  # the spacing may have passed over the only ones that fit
        pieces[count + index] = disjoint[index]
    prices[0, : length + 1] = 0
    for taken in range(1, wanted + 1):
        before, row = prices[taken - 1], prices[taken]
        row[: length + 1] = DEAR
        for index in range(count + len(disjoint)):
            piece = pieces[index]
            price = (before[piece.start] & ~PIECE_MASK) + (piece.count << PIECE_BITS | index)
            row[piece.end] = min(row[piece.end], price)
        cheapest = DEAR
        for end in range(length + 1):
            cheapest = row[end] = min(row[end], cheapest)
    total, end = 0, length
    for taken in range(wanted, 0, -1):
        piece = pieces[prices[taken, end] & PIECE_MASK]
        total, end = total + add_list(cover, read, piece, 0), piece.start
    return total
