"""A hit's chain: the blocks of the read that match on its diagonal or on one nearby.

A block is eight bases, and so a byte of a word of mismatches. The argument for pieces holds for blocks: an
alignment that stays within some diagonals loses `piece_loss` for each block that matches on none of them,
and one that leaves them pays for the gap. That gives each hit a lower bound, gaps and clips included, for a
small part of the cost of aligning it.
"""

import numpy as np

from aligner.gapped.scores import gap_loss, mismatch_loss
from aligner.mapping.kernels.evidence import BLOCK, COUNT_BITS, MOST_RINGS, REACH, RING, broken_within
from aligner.mapping.kernels.proof import chain_bound, last_block_discount
from aligner.mapping.kernels.state import Aligner, Read, strand_of
from aligner.mapping.kernels.tuning import LIGHT_MISMATCHES
from aligner.mapping.kernels.vectors import (
    HIGH,
    KNOWN,
    LOW,
    VECTOR_BASES,
    differing_bits,
    known_mismatches,
    row_at,
    store_words,
    unknown_letters,
    window_at,
)
from aligner.search.packing import low_bits
from aligner.structures import Row
from index.kernels.reference import PackedReference, any_bit_between, may_hold_unknown
from seeddesign.native import (
    Array,
    Vector,
    funnel_right,
    inlined,
    kernel,
    lane_bits,
    lanes_down,
    load_like,
    load_word,
    popcount,
    reinterpret,
    shift_right,
    splat,
    sum_of_lanes,
    trailing_zeros,
)

STEP = VECTOR_BASES - 2 * REACH  # bases; a vector holds them on every diagonal within reach
# A block meets all those diagonals in one vector of bytes. Each word of it has one shift of the window,
# with the rings from the outermost on the left to the outermost on the right.
SHIFTS = np.array([shift + side for shift in range(RING) for side in (0, 1)], np.int32)
WITHIN_RINGS = np.repeat(np.array([0x18, 0x3C, 0x7E, 0xFF], np.uint8), RING).view(np.int64)
EVERY_RING = sum(1 << COUNT_BITS * ring for ring in range(MOST_RINGS))
LOW_ROW = 64  # where the table has the window's low bits
WIDEST_LIMIT = 1 << 20


@inlined
def has_unknown(reference: PackedReference, start: int, end: int) -> bool:
    start, end = max(start, 0), min(end, reference.contig_starts[-1])
    return may_hold_unknown(reference, start, end) and any_bit_between(reference.unknown, start, end)


@inlined
def broken_blocks(mismatches: Vector) -> int:
    return lane_bits(reinterpret(mismatches, np.uint8) != 0)


@inlined
def compare_diagonal(aligner: Aligner, read: Read, index: int) -> None:
    """Start a hit's chain: count mismatches and broken blocks. Unknown letters of the read break none."""
    hit, chain = read.evidence.hits[index], read.chains[index]
    strand, distance, broken, light, blocks = strand_of(read, hit.reverse), 0, 0, 0, 0
    for done in range(0, read.query.length, VECTOR_BASES):
        high, low = window_at(aligner.reference, hit.diagonal + done)
        mismatches = known_mismatches(read.strands, strand, done, high, low)
        distance += sum_of_lanes(popcount(mismatches | unknown_letters(read.strands, strand, done)))
        light += popcount(lane_bits(popcount(reinterpret(mismatches, np.uint8)) - 1 < LIGHT_MISMATCHES))
        blocks = broken_blocks(mismatches) << 32 | shift_right(blocks, 32)  # of this step and the last
        broken += popcount(shift_right(blocks, 32))
    last = (read.query.length - 1) % VECTOR_BASES // BLOCK + 32
    hit.distance, hit.tail_matches = distance, blocks >> last - 1 & 3 != 3
    chain.broken, chain.light, chain.gapless, chain.bound = broken, light, -1, 0
    chain.chained = chain.admitted = False


@inlined
def shifted_bytes(row: Array, block: int) -> Vector:
    lower = reinterpret(splat(load_word(row, block), RING), np.int32)
    upper = reinterpret(splat(load_word(row, block + MOST_RINGS), RING), np.int32)
    return reinterpret(funnel_right(upper, lower, load_like(SHIFTS, 0, lower)), np.uint8)


@inlined
def matching_diagonals(aligner: Aligner, read: Read, strand: int, start: int, block: int) -> int:
    """A bit for each within reach, for one block of the step from `start`, whose window is in the table."""
    strands, row = read.strands, row_at(strand, start) + block & 0xFFFF  # so it is not tested for a sign
    high, low = shifted_bytes(aligner.letters, block), shifted_bytes(aligner.letters, LOW_ROW + block)
    read_high, read_low = splat(strands[row + HIGH], 64), splat(strands[row + LOW], 64)
    return lane_bits(differing_bits(high, low, read_high, read_low, strand >> 1) & strands[row + KNOWN] == 0)


@inlined
def count_rings(aligner: Aligner, read: Read, hit: Row, rings: int, enough: int) -> int:
    """The broken blocks that are left by each ring, COUNT_BITS apiece. Counting stops at `enough`."""
    strand, counts, outermost = strand_of(read, hit.reverse), 0, WITHIN_RINGS[rings - 1]
    for done in range(0, read.query.length, STEP):
        high, low = window_at(aligner.reference, hit.diagonal + done - REACH)
        store_words(aligner.letters, 0, high)
        store_words(aligner.letters, LOW_ROW, low)
        high, low = (
            funnel_right(lanes_down(high, 1, 0), high, REACH),
            funnel_right(lanes_down(low, 1, 0), low, REACH),
        )
        blocks = broken_blocks(known_mismatches(read.strands, strand, done, high, low))
        blocks &= low_bits((min(read.query.length - done, STEP) + BLOCK - 1) // BLOCK)
        while blocks and enough:
            matching = matching_diagonals(aligner, read, strand, done, trailing_zeros(blocks))
            blocks &= blocks - 1
            if matching & outermost:
                for ring in range(MOST_RINGS - 1):
                    counts += (matching & WITHIN_RINGS[ring] == 0) << COUNT_BITS * ring
            else:
                counts, enough = counts + EVERY_RING, enough - 1
    return counts & low_bits(COUNT_BITS * rings)


@inlined
def count_blocks(aligner: Aligner, read: Read, index: int, rings: int, limit: int) -> bool:
    """Give the hit its broken blocks, not much past a loss of `limit`; says whether it could.

    An unknown letter of the reference costs less than a block, and is rare enough to leave to the aligner.
    """
    hit, length, premises = read.evidence.hits[index], read.query.length, aligner.premises
    if has_unknown(aligner.reference, hit.diagonal - RING * rings, hit.diagonal + length + RING * rings):
        return False
    hit.broken, hit.rings, spare = read.chains[index].broken, rings, 1 + read.query.deaminable
    if rings:
        spare += (last_block_discount(premises, length) > 0) & (not hit.tail_matches)
        hit.broken_near = count_rings(aligner, read, hit, rings, limit // max(premises.piece_loss, 1) + spare)
    return True


@kernel
def chain_hit(aligner: Aligner, read: Read, index: int, limit: int) -> None:
    """Give the hit its bound and its expected loss. Neither is worked out much past `limit`."""
    hit, chain, scoring = read.evidence.hits[index], read.chains[index], aligner.scoring
    wrong = mismatch_loss(scoring)
    expected, rings, chain.chained = wrong * chain.broken, 0, True
    for ring in range(MOST_RINGS):
        rings += gap_loss(scoring, RING * ring + 1) < min(expected, limit)
    if not count_blocks(aligner, read, index, rings, limit):
        chain.bound, chain.expected_loss, chain.reach = 0, -1, RING
        return
    reach = 0
    for ring in range(MOST_RINGS if broken_within(hit, rings) < chain.broken else 0):
        broken, gap = broken_within(hit, ring + 1), gap_loss(scoring, RING * ring + 1)
        hoped = max(wrong * (broken - 1), 0) + gap  # the gap itself may be what breaks one block
        gains = (broken < chain.broken) & (hoped < expected) & (ring < rings)
        expected, reach = hoped if gains else expected, RING * (ring + 1) if gains else reach
    chain.reach = reach
    chain.bound, chain.expected_loss = chain_bound(aligner.premises, read.query, hit), min(expected, 32_767)
