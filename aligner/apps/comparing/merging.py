"""Merges the lists of a strand's look-ups, so that each start is left once."""

from collections.abc import Iterator

import numpy as np

from aligner.search.candidates import BIAS, BUFFER_SIZE, POSITION_MASK, strand_of
from index.driver.memory import zeroed_array
from seeddesign.native import Array, kernel, prefetch

AHEAD = 64  # candidates between a prefetch and its use


@kernel
def keep_unseen(candidates: Array, seen: Array, marked: Array, count: int) -> tuple[int, int]:
    """Move each candidate's first appearance to the front. Gives their number, and the new `count`.

    `seen` has a bit for each start of the current strand, and the first `count` of `marked` list them.
    """
    kept, strand = 0, strand_of(marked[0])
    for place in range(len(candidates)):
        candidate = candidates[place]
        prefetch(seen, (candidates[min(place + AHEAD, len(candidates) - 1)] & POSITION_MASK) >> 6)
        if strand_of(candidate) != strand:
            for earlier in range(count):
                seen[(marked[earlier] & POSITION_MASK) >> 6] = 0
            strand, count = strand_of(candidate), 0
        word, bit = (candidate & POSITION_MASK) >> 6, 1 << (candidate & 63)
        is_new = seen[word] & bit == 0
        seen[word] |= bit
        candidates[kept] = marked[count] = candidate
        kept += is_new
        count += is_new
    return kept, count


class Merger:
    """For one thread."""

    def __init__(self, reference_size: int) -> None:
        self.seen = zeroed_array((reference_size + BIAS) // 64 + 1, np.int64)
        self.marked = np.zeros(BUFFER_SIZE, np.int64)

    def distinct(self, parts: Iterator[Array]) -> Iterator[Array]:
        """The candidates without their repeats; those of one strand must be consecutive."""
        count = 0
        for candidates in parts:
            if len(self.marked) <= count + len(candidates):
                self.marked = np.resize(self.marked, 2 * (count + len(candidates)))
            kept, count = keep_unseen(candidates, self.seen, self.marked, count)
            yield candidates[:kept]
        self.seen[(self.marked[:count] & POSITION_MASK) >> 6] = 0
