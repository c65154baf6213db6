"""The reverse strand as a reference of its own, so that it can have a library like the forward one."""

import numpy as np

from index.driver.memory import zeroed_array
from index.driver.packing import Runs, assemble
from index.kernels.reference import Reference, bases_at, bits_at
from seeddesign.native import Array, kernel, reverse_bits, shift_right


@kernel
def reverse_planes(planes: Array, unknown: Array, size: int, reversed_planes: Array) -> None:
    for done in range(0, size, 64):
        start = max(size - done - 64, 0)
        surplus = 64 - (size - done - start)
        high, low = bases_at(planes, start)
        known = ~bits_at(unknown, start)
        reversed_planes[done >> 5] = shift_right(reverse_bits(~high & known), surplus)
        reversed_planes[(done >> 5) + 1] = shift_right(reverse_bits(low & known), surplus)


def reverse_strand(reference: Reference) -> Reference:
    packed, size = reference.packed, reference.size
    planes = zeroed_array(len(packed.planes), np.int64)
    reverse_planes(packed.planes, packed.unknown, size, planes)
    runs = Runs(size - packed.run_ends[::-1], size - packed.run_starts[::-1], packed.run_letters[::-1].copy())
    return assemble(reference.names[::-1], planes, size - packed.contig_starts[::-1], runs)
