"""Seeks a short read with a short gap, which may leave no anchor and no spaced window whole.

The shortest seed fits on one side. Around its hit, each base must match on that diagonal or one nearby.
"""

import numpy as np

from aligner.mapping.kernels.sorting import sort_words
from aligner.mapping.kernels.state import MAX_HITS, Aligner, Read
from aligner.mapping.kernels.step1_seed.gapless import bases_near
from aligner.mapping.kernels.step1_seed.hits import BIAS, note_hit, open_hit_set
from aligner.mapping.kernels.step1_seed.spaced import Seeds, list_entries, sign_windows
from aligner.mapping.kernels.tuning import GAPPED_HITS
from aligner.search.lookups import look_up_all
from aligner.search.packing import low_bits
from aligner.structures import Row
from index.kernels.library import Library
from seeddesign.native import greatest_lane, inlined, kernel, load_vector, popcount, shift_right

LONGEST_GAP = 4
COMPARED = 64 - 2 * LONGEST_GAP
OTHERS = 2 * LONGEST_GAP
SHIFTS = np.array([shift for shift in range(2 * LONGEST_GAP + 1) if shift != LONGEST_GAP])


@inlined
def mismatches_with_gap(aligner: Aligner, lookup: Row, position: int, inside: int) -> int:
    """No more than an alignment with one gap has, inserted bases included."""
    high, low = bases_near(aligner.reference, position - LONGEST_GAP)
    own = (high >> LONGEST_GAP ^ lookup.high | low >> LONGEST_GAP ^ lookup.low) & inside
    shifts = load_vector(SHIFTS, 0, OTHERS)
    others = shift_right(high, shifts) ^ lookup.high | shift_right(low, shifts) ^ lookup.low
    return 64 - greatest_lane(64 - popcount(others & own))


@kernel
def list_gapped(aligner: Aligner, seeds: Seeds, library: Library, read: Read, radius: int) -> int:
    """Put the likeliest hits in `read.gapped`; gives their number."""
    count, inside = 0, low_bits(min(read.query.length, COMPARED))
    for reverse in range(2):
        for half in range(2):
            count = sign_windows(seeds, library, read, reverse, half, count)
    look_up_all(library, seeds.lookups, count)
    kept = 0
    for index in range(list_entries(aligner.reference, seeds, library, read, count, COMPARED)):
        lookup, position = seeds.lookups[seeds.entries[index] & 0xFFFF], seeds.entries[index] >> 24
        mismatches = mismatches_with_gap(aligner, lookup, position, inside)
        seeds.entries[kept] = mismatches << 48 | 2 * (position - lookup.around) + lookup.reverse + BIAS
        kept += mismatches <= radius
    sort_words(seeds.entries, kept)
    open_hit_set(read)
    count = 0
    for index in range(kept):
        is_new = index == 0 or seeds.entries[index] != seeds.entries[index - 1]
        if is_new and count < GAPPED_HITS and read.evidence.totals.hits < MAX_HITS:
            key = (seeds.entries[index] & low_bits(48)) - BIAS
            read.gapped[count], count = note_hit(read, key), count + 1
    return count
