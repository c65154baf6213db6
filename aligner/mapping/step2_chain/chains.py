"""A hit's chain: the blocks of the read that match on its diagonal or on one nearby.

A block is eight bases, and so a byte of a word of mismatches. The argument for pieces holds for blocks: an
alignment that stays within some diagonals loses `piece_loss` for each block that matches on none of them,
and one that leaves them pays for the gap. That gives each hit a lower bound, gaps and clips included, at a
twentieth of the cost of aligning it.
"""

import numpy as np

from aligner.mapping.state import Aligner, Read, gap_loss, strand_of, strand_start
from aligner.mapping.tuning import WIDEST_CHAIN
from aligner.search.conversion import differences, strict_bases
from aligner.search.packing import low_bits
from aligner.search.structures import Row
from index.reference import PackedReference, any_bit_between, bases_at, bits_at, may_hold_unknown
from seeddesign.native import (
    Vector,
    inlined,
    kernel,
    lane_bits,
    lanes_down,
    load_vector,
    minimum,
    popcount,
    reinterpret,
    shift_right,
)

BLOCK = 8
RING = 8  # diagonals that are added on each side at a time
STEP = 64 - RING  # bases; the word that holds them also holds them at every shift of a ring
SHIFTS = np.arange(RING)
LOW_SEVEN = 0x7F7F7F7F7F7F7F7F
TOP_BITS = 0x0102040810204080  # multiplying by it gathers a bit of each byte in the top byte
WIDEST_LIMIT = 1 << 20
COUNT_BITS = 12
COUNT_MASK = (1 << COUNT_BITS) - 1


@inlined
def broken_blocks(differing: int) -> int:
    """The top bit of each byte that is not zero."""
    return ((differing & LOW_SEVEN) + LOW_SEVEN | differing) & ~LOW_SEVEN


@inlined
def bases_near(reference: PackedReference, position: int) -> tuple[int, int]:
    """At any position. Those outside the reference are arbitrary, which can only lower a bound."""
    high, low = bases_at(reference.planes, min(max(position, 0), reference.contig_starts[-1]))
    if position < 0:
        return high << min(-position, 63), low << min(-position, 63)
    return high, low


@inlined
def has_unknown(reference: PackedReference, start: int, end: int) -> bool:
    start, end = max(start, 0), min(end, reference.contig_starts[-1])
    return may_hold_unknown(reference, start, end) and any_bit_between(reference.unknown, start, end)


@inlined
def compare_diagonal(aligner: Aligner, read: Read, hit: Row) -> None:
    """Count mismatches and broken blocks. Unknown letters of the read break none."""
    start = strand_start(read, hit.reverse)
    conversions = strand_of(read, hit.reverse) >> 1
    distance = broken = 0
    for done in range(0, read.query.length, 64):
        high, low = bases_near(aligner.reference, hit.diagonal + done)
        read_high, read_low = bases_at(read.packed.planes, start + done)
        unknown, inside = bits_at(read.packed.unknown, start + done), low_bits(read.query.length - done)
        strict = strict_bases(read_high, read_low, conversions)
        differing = differences(high, low, read_high, read_low, strict) & ~unknown & inside
        distance += popcount(differing | unknown & inside)
        broken += popcount(broken_blocks(differing))
    hit.distance, hit.broken = distance, broken


@inlined
def ring_mismatches(
    aligner: Aligner, position: int, read_high: int, read_low: int, strict: int, known: int
) -> Vector:
    """Those of STEP bases of the read at RING positions, as bytes; a byte is zero if any position's is."""
    high, low = bases_near(aligner.reference, position)
    shifts = load_vector(SHIFTS, 0, RING)
    differing = (
        differences(shift_right(high, shifts), shift_right(low, shifts), read_high, read_low, strict) & known
    )
    return reinterpret(differing, np.uint8)


@inlined
def count_rings(aligner: Aligner, read: Read, hit: Row, rings: int, enough: int) -> int:
    """The broken blocks that are left by each ring, COUNT_BITS apiece. Counting stops at `enough`."""
    counts = 0
    start, conversions = strand_start(read, hit.reverse), strand_of(read, hit.reverse) >> 1
    for done in range(0, read.query.length, STEP):
        position = hit.diagonal + done
        read_high, read_low = bases_at(read.packed.planes, start + done)
        known = ~bits_at(read.packed.unknown, start + done) & low_bits(min(read.query.length - done, STEP))
        high, low = bases_near(aligner.reference, position)
        strict = strict_bases(read_high, read_low, conversions)
        left = (
            broken_blocks(differences(high, low, read_high, read_low, strict) & known) >> 7
        ) * TOP_BITS >> 56
        for ring in range(rings if left else 0):
            least = minimum(
                ring_mismatches(aligner, position - RING * (ring + 1), read_high, read_low, strict, known),
                ring_mismatches(aligner, position + RING * ring + 1, read_high, read_low, strict, known),
            )
            matched = lane_bits(minimum(least, lanes_down(least, 32, 0)) == 0) & 0xFFFFFFFF
            matched |= matched >> 16
            left &= ~(matched | matched >> 8) & 0x7F
            counts += popcount(left) << COUNT_BITS * ring
        if counts >> COUNT_BITS * (rings - 1) >= enough:
            break
    return counts


@kernel
def chain(aligner: Aligner, read: Read, hit: Row, limit: int) -> None:
    """Give the hit its bound and its expected loss. Neither is worked out much past `limit`."""
    scoring, loss, length = aligner.scoring, aligner.piece_loss, read.query.length
    bound, wrong = loss * hit.broken, scoring.match + scoring.mismatch
    expected, rings, hit.reach, hit.chained = wrong * hit.broken, 0, 0, True
    while RING * rings < WIDEST_CHAIN and gap_loss(scoring, RING * rings + 1) < min(expected, limit):
        rings += 1
    if has_unknown(aligner.reference, hit.diagonal - RING * rings, hit.diagonal + length + RING * rings):
        hit.bound, hit.expected_loss, hit.reach = 0, -1, RING  # rare enough to leave to the aligner
        return
    counts = count_rings(aligner, read, hit, rings, limit // max(loss, 1) + 1) if rings else 0
    for ring in range(rings):
        broken, gap = counts >> COUNT_BITS * ring & COUNT_MASK, gap_loss(scoring, RING * ring + 1)
        bound = min(bound, max(loss * broken, gap))
        hoped = max(wrong * (broken - 1), 0) + gap  # the gap itself may be what breaks one block
        if broken < hit.broken and hoped < expected:
            expected, hit.reach = hoped, RING * (ring + 1)
    hit.bound, hit.expected_loss = min(bound, gap_loss(scoring, RING * rings + 1)), min(expected, 32_767)


@kernel
def bound_given_pieces(aligner: Aligner, read: Read, hit: Row, spoilt: int, limit: int) -> int:
    """A bound of at most `limit`, for the alignments that also miss so many disjoint pieces.

    One that leaves the chain pays for the length of its gaps, on top of what it loses for those pieces.
    """
    scoring, length = aligner.scoring, read.query.length
    if spoilt * aligner.piece_loss >= limit:
        return limit
    if has_unknown(aligner.reference, hit.diagonal - WIDEST_CHAIN, hit.diagonal + length + WIDEST_CHAIN):
        return 0
    rings = WIDEST_CHAIN // RING
    counts = count_rings(aligner, read, hit, rings, limit // max(aligner.piece_loss, 1) + 1)
    staying = aligner.piece_loss * (counts >> COUNT_BITS * (rings - 1))
    leaving = (WIDEST_CHAIN + 1) * scoring.gap_extend + spoilt * aligner.opening_loss
    return min(staying, leaving, limit)
