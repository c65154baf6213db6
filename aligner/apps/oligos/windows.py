"""The flags of the windows that may still be unique, and the exact test that clears them.

There is a byte for each window, at `start + length`, so that starts before the reference can be read too.
Threads share the flags without locks: a flag is only ever cleared, so a stale read merely repeats work.
"""

from typing import NamedTuple

import numpy as np

from aligner.search.packing import low_bits
from index.driver.memory import zeroed_array
from index.kernels.library import Library
from index.kernels.reference import PackedReference, Reference, bases_at, bits_at, contig_at, may_hold_unknown
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    lane_bits,
    load_vector,
    popcount,
    shift_right,
    trailing_zeros,
)

MAX_RUN = 64  # neighbouring windows that are handled as the bits of one word


class Join(NamedTuple):
    """The source's windows against one strand of a target, under one seed."""

    source: PackedReference
    source_library: Library
    target: PackedReference
    target_library: Library
    is_self: bool  # the target is the source's own forward strand
    length: int
    mismatches: int
    shift_ranges: Array  # int64 rows: the lowest and highest shift of the seed within a window
    flags: Array  # uint8


@kernel
def flag_whole_windows(reference: PackedReference, length: int, flags: Array) -> None:
    starts = reference.contig_starts
    for contig in range(len(starts) - 1):
        flags[starts[contig] + length : starts[contig + 1] + 1] = 1
    for run in range(len(reference.run_starts)):
        flags[reference.run_starts[run] + 1 : reference.run_ends[run] + length] = 0


def new_flags(reference: Reference, length: int) -> Array:
    """Set for each window that lies inside a contig and has only known bases."""
    flags = zeroed_array(length + reference.size + MAX_RUN, np.uint8)
    flag_whole_windows(reference.packed, length, flags)
    return flags


@inlined
def live_windows(join: Join, first: int, count: int) -> int:
    """Bit i is set if the window at first + i may still be unique."""
    return lane_bits(load_vector(join.flags, first + join.length, MAX_RUN) != 0) & low_bits(count)


@inlined
def differences(join: Join, here: int, there: int, has_unknown: bool) -> int:
    high, low = bases_at(join.source.planes, here)
    other_high, other_low = bases_at(join.target.planes, there)
    unknown = bits_at(join.target.unknown, there) if has_unknown else 0
    return (high ^ other_high) | (low ^ other_low) | unknown


@kernel
def clear_matching(join: Join, here: int, there: int, anchor: int, live: int) -> int:
    """Compare the `live` windows from `here` with the target's from `there`; give those still live.

    The target's windows all cover its position `anchor`, which tells their contig.
    """
    contig, length = contig_at(join.target, anchor), join.length
    before = max(join.target.contig_starts[contig] - there, 0)
    fitting = join.target.contig_starts[contig + 1] - length - there + 1
    inside = live & low_bits(fitting) & (-1 << before) if before < min(fitting, MAX_RUN) else 0
    if not inside:
        return live
    skipped = trailing_zeros(inside)
    here, there, inside = here + skipped, there + skipped, shift_right(inside, skipped)

    has_unknown = may_hold_unknown(join.target, there, there + length + MAX_RUN)
    distance = 0
    for done in range(0, length, 64):
        distance += popcount(
            differences(join, here + done, there + done, has_unknown) & low_bits(length - done)
        )
    leaving = differences(join, here, there, has_unknown)
    entering = differences(join, here + length, there + length, has_unknown)
    while inside:
        step = trailing_zeros(inside)
        inside &= inside - 1
        passed = (1 << step) - 1
        if distance - popcount(leaving & passed) + popcount(entering & passed) <= join.mismatches:
            join.flags[here + step + length] = 0
            live &= ~(1 << (step + skipped))
    return live
