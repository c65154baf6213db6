"""Signs of a gap that a chain cannot show, as no whole block lies on its other side.

Without one, a band would only find the same alignment again. The proof asks for its bands regardless.
"""

import numpy as np

from aligner.mapping.kernels.damage import bits_between
from aligner.mapping.kernels.evidence import BLOCK, RING
from aligner.mapping.kernels.state import NO_LOSS, Aligner, Read, along_strand, strand_start
from aligner.mapping.kernels.step1_seed.gapless import bases_near
from aligner.mapping.kernels.tuning import (
    BANDED_CLIP,
    GAP_END_BASES,
    GAP_RUN_BASES,
    SCANNED_CLIP,
    STRAY_MISMATCHES,
)
from aligner.mapping.kernels.ungapped import find_mismatches, mismatches_from
from aligner.mapping.kernels.vectors import VECTOR_BASES, WORDS, differing_bits
from aligner.search.packing import low_bits
from aligner.structures import Row
from index.kernels.reference import bases_at, bits_at
from seeddesign.native import (
    inlined,
    kernel,
    lane_bits,
    lanes_down,
    load_vector,
    popcount,
    reinterpret,
    shift_right,
)

OTHER_SHIFTS = np.array([shift for shift in range(2 * RING + 1) if shift != RING])
OTHERS = len(OTHER_SHIFTS)
RUN = 6  # matches; an alignment that pays for a gap has so many in a row


@inlined
def has_run_nearby(aligner: Aligner, read: Read, candidate: Row, start: int, end: int) -> bool:
    """Among these bases, on any other diagonal within a ring."""
    position, shifts = strand_start(read, candidate.strand) + start, load_vector(OTHER_SHIFTS, 0, OTHERS)
    read_high, read_low = bases_at(read.packed.planes, position)
    high, low = bases_near(aligner.reference, candidate.low_diagonal + start - RING)
    differing = differing_bits(
        shift_right(high, shifts), shift_right(low, shifts), read_high, read_low, candidate.strand >> 1
    )
    runs = (~differing | bits_at(read.packed.unknown, position)) & low_bits(end - start)
    runs &= runs >> 1
    return lane_bits(runs & runs >> 2 & runs >> 4 != 0) != 0


@inlined
def has_mismatches(aligner: Aligner, read: Read, candidate: Row, start: int, end: int) -> bool:
    return (
        popcount(mismatches_from(aligner, read, candidate.strand, candidate.low_diagonal, start, end)[0]) > 1
    )


@inlined
def may_stray(aligner: Aligner, read: Read, candidate: Row) -> bool:
    """Two gaps that cancel leave mismatches close together, or a clip in which the diagonal matches again."""
    signs = 0
    find_mismatches(aligner, read, candidate.strand, candidate.low_diagonal)
    for done in range(0, read.query.length, VECTOR_BASES):
        counts = popcount(reinterpret(load_vector(read.mismatches, done >> 6, WORDS), np.uint8))
        aligned = bits_between((candidate.read_start - done) // BLOCK, (candidate.read_end - done) // BLOCK)
        whole = bits_between(0, (read.query.length - done) // BLOCK)
        signs |= lane_bits(counts + lanes_down(counts, 1, 0) >= STRAY_MISMATCHES) & aligned & aligned >> 1
        signs |= lane_bits(counts == 0) & whole & ~aligned
    return signs != 0


@kernel
def shows_a_gap(aligner: Aligner, read: Read, candidate: Row) -> bool:
    length, start, end = read.query.length, candidate.read_start, candidate.read_end
    if candidate.reach or candidate.loss == NO_LOSS or aligner.is_seeded or aligner.bands.is_graded:
        return True
    if 0 < start < SCANNED_CLIP or 0 < length - end < SCANNED_CLIP or end - start < GAP_END_BASES:
        return True
    first, last = along_strand(read, candidate.reverse, 0, read.query.fragment_end)
    is_short = 0 < start - first < BANDED_CLIP or 0 < last - end < BANDED_CLIP
    if (is_short and candidate.loss <= read.aligning.best_loss) or may_stray(aligner, read, candidate):
        return True
    if (
        has_run_nearby(aligner, read, candidate, max(start - GAP_RUN_BASES, 0), start + RUN - 1)
        if start
        else has_mismatches(aligner, read, candidate, 0, GAP_END_BASES)
    ):
        return True
    if end < length:
        return has_run_nearby(aligner, read, candidate, end - RUN + 1, min(end + GAP_RUN_BASES, length))
    return has_mismatches(aligner, read, candidate, length - GAP_END_BASES, length)
