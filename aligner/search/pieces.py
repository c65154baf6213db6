"""Cuts pieces from reads and looks them up in an anchored library, many at a time so that misses overlap."""

import numpy as np

from aligner.search.packing import PackedReads, low_bits
from aligner.structures import Row, fields
from index.anchors.library import AnchoredLibrary, bucket_at, bucket_number, list_in_bucket
from index.anchors.windows import MARKS_A_STEP, anchors_from, short_signature, window_signature
from index.kernels.library import load_position
from index.kernels.reference import bases_at, bits_at, is_clear
from seeddesign.native import (
    Array,
    convert,
    funnel_right,
    inlined,
    kernel,
    lane,
    lane_bits,
    prefetch,
    reinterpret,
    splat,
    trailing_zeros,
)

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
def set_piece(
    library: AnchoredLibrary, piece: Row, start: int, level: int, signature: int, flipped: int
) -> None:
    """Until `look_up`, its count is the number of its bucket."""
    piece.start, piece.end, piece.level = start, start + library.levels[level].span, level
    piece.signature, piece.count = signature, bucket_number(library.levels[level], signature)
    piece.flipped, piece.followed, piece.lengthened = flipped, False, False


@inlined
def cut_piece(
    library: AnchoredLibrary, packed: PackedReads, strand: int, centre: int, level: int, piece: Row
) -> bool:
    """Fill in the piece for `look_up`; says whether no unknown letter spoils it."""
    span = library.levels[level].span
    start = centre - (span >> 1)
    signature, flipped = window_signature(packed.planes, strand + centre, span, library.bisulfite)
    set_piece(library, piece, start, level, signature, flipped)
    return is_clear(packed.unknown, strand + start, strand + start + span)


@inlined
def cut_together(
    library: AnchoredLibrary,
    planes: Array,
    strand: int,
    start: int,
    offsets: int,
    pieces: Array,
    first: int,
    end: int,
) -> None:
    """Shortest windows, whose offsets from `start` are the bytes of a word."""
    level, shifts = library.levels[0], convert(reinterpret(splat(offsets, 1), np.uint8), np.int64)
    (high, low), (next_high, next_low) = (
        bases_at(planes, strand + start),
        bases_at(planes, strand + start + 64),
    )
    highs, lows = funnel_right(next_high, high, shifts), funnel_right(next_low, low, shifts)
    signatures, flipped = short_signature(highs, lows, level.span, library.bisulfite)
    flips = lane_bits(flipped != 0)
    for rank in range(end - first):
        offset = offsets >> 8 * rank & 0xFF
        set_piece(library, pieces[first + rank], start + offset, 0, lane(signatures, rank), flips >> rank & 1)


@inlined
def whole_anchors(library: AnchoredLibrary, packed: PackedReads, start: int) -> int:
    """A bit for each of MARKS_A_STEP shortest windows from this position."""
    span = library.levels[0].span
    marks = anchors_from(packed.planes, start + (span >> 1), span, library.stride, library.bisulfite)
    if bits_at(packed.unknown, start) | bits_at(packed.unknown, start + span):
        for offset in range(span):
            marks &= ~bits_at(packed.unknown, start + offset)
    return marks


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
    stop, free_from = end - library.levels[0].span + 1, start
    for first in range(start, stop, MARKS_A_STEP):
        marks = whole_anchors(library, packed, strand + first) & low_bits(stop - first)
        marks &= -1 << min(max(free_from - first, 0), MARKS_A_STEP)
        while marks:
            offsets = taken = 0
            while marks and taken < 8:
                offset = trailing_zeros(marks)
                offsets, taken, free_from = offsets | offset << 8 * taken, taken + 1, first + offset + spacing
                marks &= -1 << min(offset + spacing, MARKS_A_STEP)
            cut_together(library, packed.planes, strand, first, offsets, pieces, count, count + taken)
            count += taken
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
