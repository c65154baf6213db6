"""Tells a haplotype of a place from a far copy of a repeat, by whether the two stay alike around a read.

An `.alt` file need not say where its contigs belong, and a haplotype has repeats of its own that the primary
assembly lacks, so only the bases can tell.
"""

from aligner.mapping.kernels.tuning import (
    ALLELE_PROBES,
    ALLELE_REACH,
    LONGEST_REPEAT,
    PROBE_DRIFT,
    PROBE_MISMATCHES,
    SHORT_PROBE_MISMATCHES,
)
from aligner.structures import Row
from index.kernels.reference import PackedReference, bases_at
from seeddesign.native import funnel_right, inlined, kernel, popcount, reverse_bits

PROBE = 64  # bases
NOWHERE = -1


@inlined
def best_shift(reference: PackedReference, position: int, high: int, low: int) -> int:
    """Of the 64 starts from `position`: the fewest mismatches of a probe << 6 | that start."""
    highs, lows = bases_at(reference.planes, position)
    next_highs, next_lows = bases_at(reference.planes, position + PROBE)
    best = PROBE << 6
    for shift in range(PROBE):
        wrong = funnel_right(next_highs, highs, shift) ^ high | funnel_right(next_lows, lows, shift) ^ low
        best = min(best, popcount(wrong) << 6 | shift)
    return best


@kernel
def find_probe(reference: PackedReference, contig: int, expected: int, high: int, low: int, most: int) -> int:
    """The nearest start at which it has at most so many mismatches, give or take a word."""
    first, last = reference.contig_starts[contig], reference.contig_starts[contig + 1] - PROBE
    for turn in range(2 * PROBE_DRIFT // PROBE + 1):
        start = expected - PROBE // 2 + PROBE * ((turn + 1) // 2 if turn & 1 else -turn // 2)
        if first - PROBE < start <= last:
            best = best_shift(reference, max(start, first), high, low)
            if best >> 6 <= most:
                return max(start, first) + (best & 63)
    return NOWHERE


@kernel
def are_alleles(reference: PackedReference, alt: Row, own: Row, length: int) -> bool:
    """For two candidates of a read of this length: whether they are alike for longer than a repeat is.

    Where a contig ends sooner, half of what there is will do, if it is more alike.
    """
    starts, is_turned = reference.contig_starts, alt.reverse != own.reverse
    middle = alt.start - alt.read_start + (length - PROBE) // 2
    own_middle = own.start - own.read_start + (length - PROBE + is_turned) // 2
    own_before, own_after = own_middle - starts[own.contig], starts[own.contig + 1] - PROBE - own_middle
    before = min(middle - starts[alt.contig], own_after if is_turned else own_before, ALLELE_REACH)
    after = min(starts[alt.contig + 1] - PROBE - middle, own_before if is_turned else own_after, ALLELE_REACH)
    step = max((before + after) // ALLELE_PROBES, PROBE)
    wanted = min(LONGEST_REPEAT // step, (max(before, 0) // step + max(after, 0) // step + 1) // 2)
    allowance = (PROBE_MISMATCHES - SHORT_PROBE_MISMATCHES) * (before + after) // (2 * LONGEST_REPEAT)
    most = min(SHORT_PROBE_MISMATCHES + allowance, PROBE_MISMATCHES)
    for side in range(2):
        sign, expected = 1 - 2 * side, own_middle
        for distance in range(step, (before if side else after) + 1, step):
            if wanted == 0:
                return True
            high, low = bases_at(reference.planes, middle + sign * distance)
            if is_turned:
                high, low = ~reverse_bits(high), reverse_bits(low)
            expected += -sign * step if is_turned else sign * step
            found = find_probe(reference, own.contig, expected, high, low, most)
            if found != NOWHERE:
                expected, wanted = found, wanted - 1
    return wanted == 0
