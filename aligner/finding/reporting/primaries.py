"""Moves one of each read's nearest hits to the front, so that equal copies get even shares of primaries.

The choice is a hash of the read's name and letters, and so does not depend on its place in a batch.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from aligner.finding.collecting.hits import READ_SHIFT
from aligner.io.batch import ReadBatch
from aligner.search.packing import PackedReads
from seeddesign.native import Array, folded_product, kernel, shift_right

MIXER = 0x2545F4914F6CDD1D


def drawn_ranks(batch: ReadBatch, reads: PackedReads, span: range, counts: Array) -> Array:
    """For each read or pair, the rank of its primary among its sorted hits."""
    ranks = np.zeros(len(span), np.int64)
    draw(batch, reads, span.start, counts, ranks)
    return ranks


@kernel
def draw(batch: ReadBatch, reads: PackedReads, first: int, counts: Array, ranks: Array) -> None:
    for unit in range(len(ranks)):
        ties = 0
        for count in counts[unit]:
            ties = ties or count
        if ties > 1:
            read = (first + unit) * (1 + batch.paired)
            start, word = batch.reads[read].name_start, reads.starts[2 * read] >> 5
            state = folded_product(reads.planes[word], MIXER) ^ reads.planes[word + 1]
            for letter in batch.text[start : start + batch.reads[read].name_length]:
                state = folded_product(state ^ letter, MIXER)
            ranks[unit] = shift_right(state, 1) % ties


def primaries_first(blocks: Iterable[Array], shift: int, first: int, ranks: Array) -> Iterator[Array]:
    """A word is a hit followed by `shift` more bits. The blocks are gone through twice."""
    primaries = np.zeros_like(ranks)

    def moved() -> Iterator[Array]:
        progress = np.array([-1, 0, 0])
        for words in blocks:
            target = np.empty_like(words)
            move_primaries(words, shift + READ_SHIFT, first, ranks, primaries, progress, target)
            yield target

    for _ in moved():  # only to note the primaries, which may lie blocks after their place
        pass
    return moved()


@kernel
def move_primaries(
    words: Array, shift: int, first: int, ranks: Array, primaries: Array, progress: Array, target: Array
) -> None:
    last_unit, rank, previous = progress[0], progress[1], progress[2]
    for place, word in enumerate(words):
        unit = (word >> shift) - first
        rank = rank + 1 if unit == last_unit else 0
        if rank == ranks[unit]:
            primaries[unit] = word
        target[place] = primaries[unit] if rank == 0 else previous if rank <= ranks[unit] else word
        last_unit, previous = unit, word
    progress[0], progress[1], progress[2] = last_unit, rank, previous
