"""Collects the candidates that lie over a few unknown letters of the reference.

A library leaves out the windows with an unknown letter under the seed. A probe that allows no mismatch
could not have matched those, but a probe for neighbours could, so such a search adds these candidates.
"""

from collections.abc import Iterator

import numpy as np

from aligner.search.candidates import BIAS, BUFFER_SIZE, POSITION_BITS
from index.kernels.reference import PackedReference
from seeddesign.native import Array

RUNS_AT_ONCE = 1 << 10


def starts_near_runs(starts: Array, ends: Array, length: int, mismatches: int) -> Array:
    """The starts of the windows of this length that hold from 1 to `mismatches` letters of some run."""
    entering = starts[:, None] - np.arange(1, length)
    leaving = ends[:, None] - np.arange(1, mismatches + 1)
    held = np.minimum(entering + length, ends[:, None]) - starts[:, None]
    return np.concatenate([entering[(held <= mismatches) & (entering >= 0)], leaving[leaving >= 0]])


def candidates_over_unknowns(
    reference: PackedReference, length: int, mismatches: int, chosen: Array
) -> Iterator[Array]:
    """The candidates of the `chosen` reads whose first `length` bases lie over unknown letters."""
    strands = (2 * chosen[:, None] + (0, 1)).reshape(-1, 1)
    for first in range(0, len(reference.run_starts), RUNS_AT_ONCE):
        runs = slice(first, first + RUNS_AT_ONCE)
        starts = starts_near_runs(reference.run_starts[runs], reference.run_ends[runs], length, mismatches)
        step = 1 + BUFFER_SIZE // (1 + len(starts))
        for done in range(0, len(strands), step):
            yield ((strands[done : done + step] << POSITION_BITS) + starts + BIAS).ravel()
