"""Finds where a pair runs into its adapters, from the two reads alone.

If the fragment is shorter than both, they are each other's reverse complement up to its end. Then they go on
alike, as Illumina's two adapters start with the same bases.
"""

from aligner.mapping.kernels.state import Read
from aligner.mapping.kernels.tuning import ADAPTER_BASES, BASES_A_MISMATCH, LEAST_FRAGMENT
from aligner.search.conversion import differences
from aligner.search.packing import low_bits
from index.kernels.reference import bases_at
from seeddesign.native import Array, inlined, kernel, popcount, shift_right, trailing_zeros

STEP = 64 - ADAPTER_BASES


@inlined
def unlike(planes: Array, one: int, other: int) -> int:
    """A bit for each of 64 bases. Mates are of one converted strand, so every base is strict."""
    (high, low), (other_high, other_low) = bases_at(planes, one), bases_at(planes, other)
    return differences(high, low, other_high, other_low, -1)


@kernel
def overlap_fits(read: Read, mate: Read, fragment: int) -> bool:
    start, mate_start = read.query.forward, mate.query.backward + mate.query.length - fragment
    mismatches = 0
    for done in range(0, fragment, 64):
        differing = unlike(read.packed.planes, start + done, mate_start + done)
        mismatches += popcount(differing & low_bits(fragment - done))
    return BASES_A_MISMATCH * mismatches <= fragment


@inlined
def fragment_length(read: Read, mate: Read) -> int:
    """0 if no length fits, or if several do, as in a repeat."""
    found = 0
    end = min(read.query.length, mate.query.length) - ADAPTER_BASES + 1
    for first in range(LEAST_FRAGMENT, end, STEP):
        differing, ends = (
            unlike(read.packed.planes, read.query.forward + first, mate.query.forward + first),
            -1,
        )
        for shift in range(ADAPTER_BASES):
            ends &= ~shift_right(differing, shift)
        ends &= low_bits(min(end - first, STEP))
        while ends:
            fragment, ends = first + trailing_zeros(ends), ends & (ends - 1)
            if overlap_fits(read, mate, fragment):
                if found:
                    return 0
                found = fragment
    return found


@inlined
def mark_adapters(read: Read, mate: Read) -> None:
    fragment = fragment_length(read, mate)
    if fragment:
        read.query.fragment_end = min(read.query.fragment_end, fragment)
        mate.query.fragment_end = min(mate.query.fragment_end, fragment)
