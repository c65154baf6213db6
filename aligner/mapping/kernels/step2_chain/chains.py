"""A hit's chain: the blocks of the read that match on its diagonal or on one nearby.

A block is eight bases, and so a byte of a word of mismatches. The argument for pieces holds for blocks: an
alignment that stays within some diagonals loses `piece_loss` for each block that matches on none of them,
and one that leaves them pays for the gap. That gives each hit a lower bound, gaps and clips included, at a
twentieth of the cost of aligning it.
"""

import numpy as np

from aligner.gapped.scores import gap_loss, mismatch_loss
from aligner.mapping.kernels.evidence import BLOCK, COUNT_BITS, RING, broken_within
from aligner.mapping.kernels.proof import chain_bound, last_block_discount
from aligner.mapping.kernels.state import Aligner, Read, strand_of, strand_start
from aligner.mapping.kernels.step1_seed.gapless import bases_near
from aligner.mapping.kernels.tuning import WIDEST_CHAIN
from aligner.search.conversion import differences, strict_bases
from aligner.search.packing import low_bits
from aligner.structures import Row
from index.kernels.reference import PackedReference, any_bit_between, bases_at, bits_at, may_hold_unknown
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

STEP = 64 - RING  # bases; the word that holds them also holds them at every shift of a ring
SHIFTS = np.arange(RING)
LOW_SEVEN = 0x7F7F7F7F7F7F7F7F
TOP_BITS = 0x0102040810204080  # multiplying by it gathers a bit of each byte in the top byte
WIDEST_LIMIT = 1 << 20


@inlined
def broken_blocks(differing: int) -> int:
    """The top bit of each byte that is not zero."""
    return ((differing & LOW_SEVEN) + LOW_SEVEN | differing) & ~LOW_SEVEN


@inlined
def has_unknown(reference: PackedReference, start: int, end: int) -> bool:
    start, end = max(start, 0), min(end, reference.contig_starts[-1])
    return may_hold_unknown(reference, start, end) and any_bit_between(reference.unknown, start, end)


@inlined
def known_mismatches(aligner: Aligner, read: Read, hit: Row, start: int) -> tuple[int, int]:
    """Among up to 64 bases from `start`: the mismatches of known letters, and the unknown letters."""
    position, inside = strand_start(read, hit.reverse) + start, low_bits(read.query.length - start)
    high, low = bases_near(aligner.reference, hit.diagonal + start)
    read_high, read_low = bases_at(read.packed.planes, position)
    unknown = bits_at(read.packed.unknown, position)
    strict = strict_bases(read_high, read_low, strand_of(read, hit.reverse) >> 1)
    return differences(high, low, read_high, read_low, strict) & ~unknown & inside, unknown & inside


@inlined
def compare_diagonal(aligner: Aligner, read: Read, index: int) -> None:
    """Start a hit's chain: count mismatches and broken blocks. Unknown letters of the read break none."""
    hit, chain = read.evidence.hits[index], read.chains[index]
    distance = broken = 0
    for done in range(0, read.query.length, 64):
        differing, unknown = known_mismatches(aligner, read, hit, done)
        distance += popcount(differing | unknown)
        broken += popcount(broken_blocks(differing))
    chain.gapless = -1
    hit.distance, chain.broken, chain.bound, chain.chained, chain.admitted = distance, broken, 0, False, False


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


@inlined
def count_blocks(aligner: Aligner, read: Read, index: int, rings: int, limit: int) -> bool:
    """Give the hit its broken blocks, not much past a loss of `limit`; says whether it could.

    An unknown letter of the reference costs less than a block, and is rare enough to leave to the aligner.
    """
    hit, length, premises = read.evidence.hits[index], read.query.length, aligner.premises
    if has_unknown(aligner.reference, hit.diagonal - RING * rings, hit.diagonal + length + RING * rings):
        return False
    hit.broken, hit.rings, spare = read.chains[index].broken, rings, 1 + read.query.deaminable
    if last_block_discount(premises, length) and hit.broken > 1:
        differing, _ = known_mismatches(aligner, read, hit, ((length - 1) // BLOCK - 1) * BLOCK)
        hit.tail_matches = popcount(broken_blocks(differing)) < 2
        spare += not hit.tail_matches
    if rings:
        hit.broken_near = count_rings(aligner, read, hit, rings, limit // max(premises.piece_loss, 1) + spare)
    return True


@kernel
def chain_hit(aligner: Aligner, read: Read, index: int, limit: int) -> None:
    """Give the hit its bound and its expected loss. Neither is worked out much past `limit`."""
    hit, chain, scoring = read.evidence.hits[index], read.chains[index], aligner.scoring
    wrong = mismatch_loss(scoring)
    expected, rings, chain.reach, chain.chained = wrong * chain.broken, 0, 0, True
    while RING * rings < WIDEST_CHAIN and gap_loss(scoring, RING * rings + 1) < min(expected, limit):
        rings += 1
    if not count_blocks(aligner, read, index, rings, limit):
        chain.bound, chain.expected_loss, chain.reach = 0, -1, RING
        return
    for ring in range(rings):
        broken, gap = broken_within(hit, ring + 1), gap_loss(scoring, RING * ring + 1)
        hoped = max(wrong * (broken - 1), 0) + gap  # the gap itself may be what breaks one block
        if broken < chain.broken and hoped < expected:
            expected, chain.reach = hoped, RING * (ring + 1)
    chain.bound, chain.expected_loss = chain_bound(aligner.premises, read.query, hit), min(expected, 32_767)
