"""Pieces that allow one error, for a read with too few disjoint ones, or with only long lists.

The read is cut into regions. A region's rarest piece finds the hits with no error there. For those with one,
each error that spoils the piece is made in turn, and an anchor of that *variant* of the region is looked up.
"""

from aligner.finding.anchored.pieces import DEAR, add_list, look_up_between
from aligner.finding.anchored.state import LONE_LEVEL, WIDEST_REGION, Cover, used_length
from aligner.search.packing import PackedReads, low_bits
from aligner.search.pieces import cut_piece, look_up_and_lengthen
from aligner.structures import Row
from index.anchors.library import AnchoredLibrary
from index.anchors.windows import anchors_from
from index.kernels.library import WIDE
from index.kernels.reference import bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, leading_zeros, popcount, trailing_zeros

LOOKUP_PRICE = 10  # in candidates
# A piece's variants may have so many copies for each of its own, as it is rare where the read has an error.
VARIANTS_FACTOR = 16


@inlined
def variants_price(cover: Cover, piece: Row) -> int:
    """In candidates. A base has three variants, or eight with gaps, and each is looked up level by level."""
    lookups = (8 if cover.edit else 3) * (piece.end - piece.start) * (piece.level + 1)
    return LOOKUP_PRICE * lookups + VARIANTS_FACTOR * piece.count


@inlined
def next_unknown(packed: PackedReads, strand: int, start: int, length: int) -> int:
    for offset in range(start, length, 64):
        unknown = bits_at(packed.unknown, strand + offset)
        if unknown:
            return min(offset + trailing_zeros(unknown), length)
    return length


@kernel
def cut_regions(packed: PackedReads, read: int, length: int, least: int, regions: Array) -> int:
    """As many as fit, each of at least so many known letters; gives their number."""
    start, count = 0, 0
    while start < length:
        known = next_unknown(packed, packed.starts[2 * read], start, length) - start
        parts = known // least
        for part in range(parts):
            region = regions[count + part]
            region.start, region.errors = start + known * part // parts, -1
            region.end = min(start + known * (part + 1) // parts, region.start + WIDEST_REGION)
        start, count = start + known + 1, count + parts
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
def list_variants(cover: Cover, read: int, region: Row, piece: Row) -> int:
    packed, variants, count = cover.queries.reads, cover.variants, 0
    high, low = bases_at(packed.planes, packed.starts[2 * read] + region.start)
    known, first, end = (
        low_bits(region.end - region.start),
        piece.start - region.start,
        piece.end - region.start,
    )
    letters = 2 if cover.library.bisulfite else 4  # that the library tells apart
    for place in range(first, end):
        for change in range(1, letters):
            count = add_variant(
                variants, count, high ^ change >> 1 << place, low ^ (change & 1) << place, known
            )
        if cover.edit:
            count = add_variant(
                variants, count, without_bit(high, place), without_bit(low, place), known >> 1
            )
            for code in range(letters if place > first else 0):
                more_high, more_low = with_bit(high, place, code >> 1), with_bit(low, place, code & 1)
                count = add_variant(variants, count, more_high, more_low, known << 1 | 1)
    # The error may be the last letter of a run of unknown ones in the reference, which is in no window.
    if piece.start == region.start:
        count = add_variant(variants, count, high, low, known & ~1)
    if piece.end == region.end:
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
def add_lone_unknowns(cover: Cover, read: int, piece: Row) -> int:
    """The error may also be a lone unknown letter of the reference, under any base of the piece."""
    lone, total = cover.pieces[0], 0
    lone.count, lone.width = len(cover.lone_unknowns) // (1 + WIDE), WIDE
    lone.fingerprints, lone.positions, lone.level, lone.flipped = 0, lone.count, LONE_LEVEL, 0
    lone.start, lone.end = 0, 1
    for offset in range(piece.start, piece.end):
        total += add_list(cover, read, lone, offset)
    return total


@kernel
def add_neighbours(cover: Cover, read: int, region: Row, piece: Row) -> int:
    total, count = 0, list_variants(cover, read, region, piece)
    cut_variants(
        cover.library, cover.variants, count, (piece.start + piece.end >> 1) - region.start, cover.pieces
    )
    count = look_up_and_lengthen(
        cover.library, cover.variants, 0, 0, 64 * (count + 2), cover.pieces, 0, count
    )
    cover.progress[0].lookups += count
    for index in range(count):
        variant = cover.pieces[index]
        if variant.count and not variant.lengthened:
            total += add_list(cover, read, variant, region.start - (variant.start & ~63))
    return total + add_lone_unknowns(cover, read, piece)


@inlined
def keep_rarest_piece(cover: Cover, read: int, region: Row, kept: int) -> None:
    rarest = 0
    for index in range(look_up_between(cover, read, region.start, region.end)):
        rarest = index if cover.pieces[index].count < cover.pieces[rarest].count else rarest
    cover.region_pieces[kept] = cover.pieces[rarest]


@inlined
def allow_one_more(cover: Cover, count: int) -> int:
    """Make it take one more error to escape the regions, where that costs least. Gives the price."""
    cheapest, least = 0, DEAR
    for index in range(count):
        piece, errors = cover.region_pieces[index], cover.regions[index].errors
        price = piece.count if errors < 0 else variants_price(cover, piece)
        if errors < 1 and price < least:
            cheapest, least = index, price
    cover.regions[cheapest].errors += 1
    return least


@kernel
def add_regions(cover: Cover, read: int, wanted: int, least: int, budget: int) -> int:
    """Gives the length of the lists together, or DEAR if too few regions fit or they promise no saving."""
    count = cut_regions(cover.queries.reads, read, used_length(cover.queries, read), least, cover.regions)
    if 2 * count < wanted:
        return DEAR
    for index in range(count):
        keep_rarest_piece(cover, read, cover.regions[index], index)
    for _ in range(wanted):
        budget -= allow_one_more(cover, count)
    if budget <= 0:
        return DEAR
    total = 0
    for index in range(count):
        region, piece = cover.regions[index], cover.region_pieces[index]
        if region.errors >= 0:
            total += add_list(cover, read, piece, 0)
        if region.errors > 0:
            total += add_neighbours(cover, read, region, piece)
    return total
