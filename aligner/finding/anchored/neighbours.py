"""Regions, which allow one error, for a read with too few disjoint pieces, or with only long lists.

A region is a stretch of known letters, so long that it holds an anchor whatever one error does to it. Its
two pieces overlap, or are the same. They find its hits, but for those with an error in the bases that they
share. Each such error is made in turn, and an anchor of that *variant* of the region is looked up.
"""

from aligner.finding.anchored.pieces import add_list
from aligner.finding.anchored.state import LONE_LEVEL, Cover
from aligner.search.packing import PackedReads, low_bits
from aligner.search.pieces import cut_at_anchors, cut_piece, look_up_and_lengthen
from aligner.search.queries import code_in
from aligner.structures import Row
from index.anchors.library import AnchoredLibrary
from index.anchors.windows import anchors_from
from index.kernels.library import WIDE
from index.kernels.reference import bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, leading_zeros, popcount, trailing_zeros

COMMON_VARIANT = 200  # with more copies of its first anchor, its others are worth looking up


@inlined
def next_unknown(packed: PackedReads, strand: int, start: int, length: int) -> int:
    for offset in range(start, length, 64):
        unknown = bits_at(packed.unknown, strand + offset)
        if unknown:
            return min(offset + trailing_zeros(unknown), length)
    return length


@inlined
def count_regions(packed: PackedReads, read: int, length: int, least: int) -> int:
    """How many fit, each of so many known letters."""
    start, count = 0, 0
    while start < length:
        known = next_unknown(packed, packed.starts[2 * read], start, length) - start
        start, count = start + known + 1, count + known // least
    return count


@inlined
def add_variant(variants: PackedReads, count: int, high: int, low: int, known: int) -> int:
    variants.planes[2 * count + 2], variants.planes[2 * count + 3] = high, low
    variants.unknown[count + 1] = ~known
    return count + 1


@inlined
def without_bit(word: int, place: int) -> int:
    below = (1 << place) - 1
    return word & below | word >> 1 & ~below


@inlined
def with_bit(word: int, place: int, bit: int) -> int:
    below = (1 << place) - 1
    return word & below | bit << place | (word & ~below) << 1


@kernel
def list_variants(cover: Cover, read: int, region: Row, start: int, stop: int) -> int:
    packed, variants, count = cover.queries.reads, cover.variants, 0
    high, low = bases_at(packed.planes, packed.starts[2 * read] + region.start)
    known, first, end = low_bits(region.end - region.start), start - region.start, stop - region.start
    letters = 2 if cover.library.bisulfite else 4  # that the library tells apart
    for place in range(first, end):
        for change in range(1, letters):
            count = add_variant(
                variants, count, high ^ change >> 1 << place, low ^ (change & 1) << place, known
            )
        # In a run of one letter, a gap makes the same variant wherever it lies.
        before = code_in(high, low, place - 1) if place > first else -1
        if cover.edit and code_in(high, low, place) != before:
            count = add_variant(
                variants, count, without_bit(high, place), without_bit(low, place), known >> 1
            )
        for code in range(letters if cover.edit and place > first else 0):
            more_high, more_low = with_bit(high, place, code >> 1), with_bit(low, place, code & 1)
            count = add_variant(variants, count, more_high, more_low, known << 1 | 1) - (code == before)
    # The error may be the last letter of a run of unknown ones in the reference, which is in no window.
    if start == region.start:
        count = add_variant(variants, count, high, low, known & ~1)
    if stop == region.end:
        count = add_variant(variants, count, high, low, known >> 1)
    return count


@kernel
def cut_variants(
    library: AnchoredLibrary, variants: PackedReads, count: int, near: int, pieces: Array
) -> None:
    """Each at its anchor that is nearest to this offset, and so most likely holds the error."""
    span = library.levels[0].span
    for index in range(count):
        start, known = 64 * (index + 1), ~variants.unknown[index + 1]
        first, centres = trailing_zeros(known) + (span >> 1), popcount(known) - span + 1
        marks = anchors_from(variants.planes, start + first, span, library.stride, library.bisulfite)
        marks = (marks & low_bits(centres)) << first
        after, before = trailing_zeros(marks >> near), leading_zeros(marks << 63 - near)
        centre = near + after if after <= before else near - before
        cut_piece(library, variants, 0, start + centre, 0, pieces[index])


@inlined
def add_lone_unknowns(cover: Cover, read: int, start: int, stop: int) -> int:
    """The error may also be a lone unknown letter of the reference, under any of these bases."""
    lone, total = cover.variant_pieces[0], 0
    lone.count, lone.width = len(cover.lone_unknowns) // (1 + WIDE), WIDE
    lone.fingerprints, lone.positions, lone.level, lone.flipped = 0, lone.count, LONE_LEVEL, 0
    lone.start, lone.end = 0, 1
    for offset in range(start, stop):
        total += add_list(cover, read, lone, offset)
    return total


@inlined
def rarest_of_variant(cover: Cover, piece: Row, count: int) -> Row:
    """Any of its windows will do. They are put after the first `count` pieces."""
    library, variants, pieces = cover.library, cover.variants, cover.variant_pieces
    start, stop = piece.start & ~63, piece.start | 63
    end = cut_at_anchors(library, variants, 0, start, stop, 1, pieces, count)
    end = look_up_and_lengthen(library, variants, 0, start, stop, pieces, count, end)
    cover.progress[0].lookups += end - count
    for other in pieces[count:end]:
        if other.count < piece.count:
            piece = other
    return piece


@kernel
def add_neighbours(cover: Cover, read: int, region: Row, start: int, stop: int) -> int:
    """The lists for an error from `start` to `stop`. Gives their length together."""
    total, count = 0, list_variants(cover, read, region, start, stop)
    cut_variants(
        cover.library, cover.variants, count, (start + stop >> 1) - region.start, cover.variant_pieces
    )
    count = look_up_and_lengthen(
        cover.library, cover.variants, 0, 0, 64 * (count + 2), cover.variant_pieces, 0, count
    )
    cover.progress[0].lookups += count
    for index in range(count):
        variant = cover.variant_pieces[index]
        if variant.count and not variant.lengthened:
            if variant.count > COMMON_VARIANT:
                variant = rarest_of_variant(cover, variant, count)
            total += add_list(cover, read, variant, region.start - (variant.start & ~63))
    return total + add_lone_unknowns(cover, read, start, stop)
