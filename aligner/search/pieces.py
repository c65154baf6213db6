"""Cuts pieces from reads and looks them up in an anchored library, many at a time so that misses overlap."""

from aligner.search.packing import PackedReads, low_bits
from aligner.structures import Row, fields
from index.anchors.library import AnchoredLibrary, bucket_at, bucket_number, list_in_bucket
from index.anchors.windows import MARKS_A_STEP, anchors_from, window_signature
from index.kernels.library import load_position
from index.kernels.reference import is_clear
from seeddesign.native import Array, inlined, kernel, prefetch, trailing_zeros

# A window of the read's forward strand, with the list of its exact copies.
PIECE = fields(
    signature="i8",
    fingerprints="i8",  # the list's bytes in the library
    positions="i8",
    count="i8",
    start="i4",
    end="i4",
    level="i4",
    flipped="u1",
    width="u1",  # of a position in the list
    lengthened="?",  # its list is crowded, and a longer piece was cut around it
    followed="?",
)


@inlined
def cut_piece(
    library: AnchoredLibrary, packed: PackedReads, strand: int, centre: int, level: int, piece: Row
) -> bool:
    """Fill in the piece for `look_up`; says whether no unknown letter spoils it."""
    span = library.levels[level].span
    start = centre - (span >> 1)
    signature, piece.flipped = window_signature(packed.planes, strand + centre, span, library.bisulfite)
    piece.start, piece.end, piece.followed, piece.lengthened = start, start + span, False, False
    piece.signature, piece.level, piece.count = (
        signature,
        level,
        bucket_number(library.levels[level], signature),
    )
    return is_clear(packed.unknown, strand + start, strand + start + span)


@kernel
def cut_at_anchors(
    library: AnchoredLibrary,
    packed: PackedReads,
    strand: int,
    start: int,
    end: int,
    spacing: int,
    pieces: Array,
    count: int,
) -> int:
    """Append shortest windows that lie from `start` to `end`, at least `spacing` apart; gives the count."""
    span = library.levels[0].span
    centre, stop = start + (span >> 1), end - (span >> 1)
    marks = 0
    for first in range(centre - MARKS_A_STEP, stop, MARKS_A_STEP):
        coming = first + MARKS_A_STEP  # its marks are slow to come, so they are asked for a step early
        later = (
            anchors_from(packed.planes, strand + coming, span, library.stride, library.bisulfite)
            if coming < stop
            else 0
        )
        marks &= low_bits(stop - first)
        while marks >> min(max(centre - first, 0), MARKS_A_STEP):
            centre = max(centre, first)
            centre += trailing_zeros(marks >> centre - first)
            whole = cut_piece(library, packed, strand, centre, 0, pieces[count])
            count, centre = count + whole, centre + (spacing if whole else 1)
        marks = later
    return count


@kernel
def look_up(library: AnchoredLibrary, pieces: Array, first: int, end: int) -> None:
    """Each stage has a tight loop of its own, as a prefetch holds up what follows until its page is found."""
    for index in range(first, end):
        prefetch(library.directory, pieces[index].count)
    for index in range(first, end):
        piece = pieces[index]
        piece.fingerprints, piece.count = bucket_at(library, library.levels[piece.level], piece.count)
    for index in range(first, end):
        piece = pieces[index]
        piece.fingerprints, piece.positions, piece.count = list_in_bucket(
            library, piece.fingerprints, piece.count, piece.signature
        )
        piece.width = library.width


@kernel
def look_up_and_lengthen(
    library: AnchoredLibrary,
    packed: PackedReads,
    strand: int,
    start: int,
    stop: int,
    pieces: Array,
    first: int,
    end: int,
) -> int:
    """Look these pieces up, and for each that is crowded, the longer one if it lies from `start` to `stop`.

    Gives the new end of the pieces.
    """
    while first < end:
        look_up(library, pieces, first, end)
        count = end
        for index in range(first, end):
            piece = pieces[index]
            if piece.count > library.levels[piece.level].crowded:
                centre, half = (piece.start + piece.end) >> 1, library.levels[piece.level + 1].span >> 1
                if centre - half >= start and centre + half < stop:
                    piece.lengthened = cut_piece(
                        library, packed, strand, centre, piece.level + 1, pieces[count]
                    )
                    count += piece.lengthened
        first, end = end, count
    return end


@inlined
def listed_key(entries: Array, piece: Row, rank: int, length: int) -> int:
    """`2 * diagonal + reverse`, for an entry of the piece's list and a read of this length."""
    reverse = (entries[piece.fingerprints + rank] ^ piece.flipped) & 1
    centre = (piece.start + piece.end) >> 1
    position = load_position(entries, piece.positions + piece.width * rank, piece.width)
    return 2 * (position - (length - 1 - centre if reverse else centre)) + reverse
