"""Looks a short read up with one base changed, as a mismatch near its middle spoils every anchor."""

from typing import NamedTuple

import numpy as np

from aligner.mapping.kernels.state import MAX_HITS, Read
from aligner.mapping.kernels.step1_seed.hits import note_hit, open_hit_set
from aligner.mapping.kernels.tuning import VARIANT_LIST
from aligner.search.packing import SPARE_BLOCKS, PackedReads, low_bits
from aligner.search.pieces import PIECE, cut_piece, listed_key, look_up
from index.anchors.library import AnchoredLibrary
from index.anchors.windows import MARKS_A_STEP, anchors_from
from index.kernels.reference import bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, leading_zeros, trailing_zeros

LONGEST = 128


class Variants(NamedTuple):
    packed: PackedReads  # one read
    pieces: Array  # PIECE


def new_variants() -> Variants:
    blocks, nothing = LONGEST // 64 + SPARE_BLOCKS, np.zeros(0, np.int64)
    packed = PackedReads(np.zeros(2 * blocks, np.int64), np.zeros(blocks, np.int64), nothing, nothing)
    return Variants(packed, np.empty(8 * LONGEST + 1, PIECE))


@inlined
def cut_variant(
    library: AnchoredLibrary, variants: Variants, length: int, place: int, aside: int, count: int
) -> int:
    """Append the anchors that are nearest to so many bases on each side of a place; gives the count."""
    half = library.levels[0].span >> 1
    first = max(place - MARKS_A_STEP // 2, half)
    if first >= length - half:
        return count
    marks = anchors_from(variants.packed.planes, first, 2 * half + 1, library.stride, library.bisulfite)
    marks, last = marks & low_bits(length - half - first), -1
    for side in range(1 + (aside > 0) if marks else 0):
        wanted = max(place + (aside if side else -aside) - first, 0)
        before, after = leading_zeros(marks << 63 - wanted), trailing_zeros(marks >> wanted)
        centre = first + wanted + (after if after < before else -before)
        is_whole = cut_piece(library, variants.packed, 0, centre, 0, variants.pieces[count])
        count, last = count + (is_whole & (centre != last)), centre
    return count


@inlined
def bases_under_all_pieces(read: Read) -> tuple[int, int]:
    """A lone mismatch anywhere else has left a followed piece whole. Where there are none, all the bases."""
    start, end = 0, read.query.length + 0
    for index in range(read.evidence.totals.pieces):
        start, end = max(start, read.evidence.pieces[index].start), min(end, read.evidence.pieces[index].end)
    return (start, end) if start < end else (0, read.query.length + 0)


@inlined
def takes_one_piece(library: AnchoredLibrary, read: Read) -> bool:
    """Where every window is an anchor, the variants of any one piece allow for one more mismatch."""
    return library.stride == 1 and read.seeding.disjoint > 1


@kernel
def cut_variants(library: AnchoredLibrary, variants: Variants, read: Read) -> int:
    planes, unknown, count = variants.packed.planes, variants.packed.unknown, 0
    for word in range(LONGEST // 64):
        planes[2 * word], planes[2 * word + 1] = bases_at(read.packed.planes, read.query.forward + 64 * word)
        unknown[word] = bits_at(read.packed.unknown, read.query.forward + 64 * word)
    start, end = bases_under_all_pieces(read)
    # With several mismatches, a window to one side of the change may avoid the others.
    aside = library.levels[0].span // 3 if read.seeding.disjoint > 1 else 0
    is_one_piece = takes_one_piece(library, read)
    if is_one_piece:
        start, end, aside = read.evidence.pieces[0].start + 0, read.evidence.pieces[0].end + 0, 0
    for place in range(start, end):
        centre, word, shift = (start + end) >> 1 if is_one_piece else place, place >> 6, place & 63
        high, low, was_unknown = planes[2 * word], planes[2 * word + 1], unknown[word]
        unknown[word] &= ~(1 << shift)
        # A converted read's anchors are blind to transitions, which leaves one other letter.
        for change in range(1 - (was_unknown >> shift & 1), 2 if library.bisulfite else 4):
            planes[2 * word], planes[2 * word + 1] = high ^ change >> 1 << shift, low ^ (change & 1) << shift
            count = cut_variant(library, variants, read.query.length, centre, aside, count)
        planes[2 * word], planes[2 * word + 1], unknown[word] = high, low, was_unknown
    return count


@kernel
def follow_variants(library: AnchoredLibrary, variants: Variants, read: Read) -> None:
    """They add nothing to the proof, as the mismatch may be at an unknown letter of the reference."""
    count, totals = cut_variants(library, variants, read), read.evidence.totals
    look_up(library, variants.pieces, 0, count)
    open_hit_set(read)
    read.seeding.radius = read.seeding.disjoint if takes_one_piece(library, read) else 1
    for index in range(count):
        piece = variants.pieces[index]
        read.seeding.radius *= piece.count <= VARIANT_LIST
        for rank in range(min(piece.count, VARIANT_LIST, MAX_HITS - totals.hits)):
            note_hit(read, listed_key(library.entries, piece, rank, read.query.length))
