"""Cuts pieces from reads and looks them up in an anchored library, many at a time so that misses overlap."""

from aligner.search.packing import PackedReads
from aligner.structures import Row, fields
from index.anchors.library import AnchoredLibrary, bucket_at, bucket_number, list_in_bucket
from index.anchors.windows import MARKS_A_STEP, anchors_from, window_signature
from index.kernels.library import load_position
from index.kernels.reference import any_bit_between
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
    """Fill in the piece and start its look-up, unless an unknown letter spoils it."""
    span = library.levels[level].span
    piece.start, piece.end = centre - (span >> 1), centre + (span >> 1) + 1
    signature, piece.flipped = window_signature(packed.planes, strand + centre, span, library.bisulfite)
    piece.signature, piece.level, piece.followed, piece.lengthened = signature, level, False, False
    piece.count = bucket_number(library.levels[level], signature)
    prefetch(library.directory, piece.count)
    return not any_bit_between(packed.unknown, strand + piece.start, strand + piece.end)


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
    while centre < stop:
        first = centre
        marks = anchors_from(packed.planes, strand + first, span, library.stride, library.bisulfite)
        while centre < min(first + MARKS_A_STEP, stop):
            centre = min(centre + trailing_zeros(marks >> (centre - first)), first + MARKS_A_STEP)
            if centre < min(first + MARKS_A_STEP, stop):
                whole = cut_piece(library, packed, strand, centre, 0, pieces[count])
                count, centre = count + whole, centre + (spacing if whole else 1)
    return count


@kernel
def look_up(library: AnchoredLibrary, pieces: Array, first: int, end: int) -> None:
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
