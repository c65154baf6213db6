"""Joins the hits of mates into concordant pairs: on one contig, facing each other, with an insert in range.

The insert runs from the forward mate's first base to the reverse mate's last. Hits are sorted by that outer
end, so that partners are near each other however many hits the mates have:

    | pair, 15 bits | outer end + BIAS, 40 bits | mate, 1 bit | reverse, 1 bit | distance, 6 bits |

A pair is then one word, laid out like a hit followed by `shift` more bits. The start and the insert take only
the bits that the reference and the options need, and the pair counts from the first of a span that fits:

    | pair | total distance, 6 bits | forward mate, 1 bit | its start + BIAS | insert |
"""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from aligner.finding.collecting.hits import (
    DISTANCE_BITS,
    DISTANCE_MASK,
    DISTANCE_SHIFT,
    READ_BITS,
    READ_SHIFT,
)
from aligner.finding.collecting.store import BLOCK, Store
from aligner.finding.collecting.verifying import Search
from aligner.finding.edits.alignment import outer_ends
from aligner.finding.options import FindOptions
from aligner.search.candidates import BIAS, POSITION_BITS, POSITION_MASK
from seeddesign.errors import SureseedError
from seeddesign.native import Array

END_SHIFT = DISTANCE_BITS + 2
PAIR_SHIFT = END_SHIFT + POSITION_BITS


def index_pairs(lows: Array, highs: Array) -> Iterator[tuple[Array, Array]]:
    """Each index of the arrays with each number of its range, about a BLOCK of them at a time."""
    ends = np.cumsum(highs - lows)
    for done in range(0, int(ends[-1]) if len(ends) else 0, BLOCK):
        ranks = np.arange(done, min(done + BLOCK, ends[-1]))
        owners = ends.searchsorted(ranks, "right")
        yield owners, highs[owners] - (ends[owners] - ranks)


class Pairing:
    def __init__(self, search: Search, options: FindOptions) -> None:
        self._search, self._options = search, options
        self._lengths = search.queries.reads.lengths
        # With gaps, a mate's outer end is not known before it is aligned, but it is near the nominal one.
        self._slack = 2 * options.max_distance if options.metric == "edit" else 0
        self._insert_bits = (options.max_insert + 2 * self._slack).bit_length()
        self._start_bits = (int(search.reference.contig_starts[-1]) + 2 * BIAS).bit_length()
        self.shift = max(self._start_bits + self._insert_bits - POSITION_BITS, 0)
        self._pair_bits = READ_BITS - self.shift - (options.bisulfite is not None)  # room for a tag
        if self._pair_bits < 0:
            longest = (1 << self._insert_bits + self._pair_bits) - 1 - 2 * self._slack
            raise SureseedError(f"on a reference of this size, the greatest insert can be {longest:,}")

    def spans(self, hits: Store, first: int, end: int) -> Iterator[tuple[range, Store]]:
        """Cut the pairs from `first` to `end` into spans, and give each with its concordant pairs."""
        size = 1 << self._pair_bits
        span, store = range(first, min(first + size, end)), Store()
        for pairs, words in self._joined(Store(map(self._by_outer_end, hits))):
            while True:
                cut = pairs.searchsorted(span.stop)
                store.add(words[:cut] | pairs[:cut] - span.start << READ_SHIFT + self.shift)
                if cut == len(pairs):
                    break
                yield span, store
                pairs, words = pairs[cut:], words[cut:]
                span, store = range(span.stop, min(span.stop + size, end)), Store()
        yield span, store
        for start in range(span.stop, end, size):
            yield range(start, min(start + size, end)), Store()

    def mates(self, words: Array, first: int) -> Array:
        """The hits of both mates of a span's pairs, a row each; their distances are left at 0."""
        insert = (words & (1 << self._insert_bits) - 1) - self._slack
        start = words >> self._insert_bits & (1 << self._start_bits) - 1
        mate = words >> POSITION_BITS + self.shift & 1
        forward = 2 * (first + (words >> READ_SHIFT + self.shift)) + mate
        reverse_start = start + insert - self._lengths[forward ^ 1]
        both = np.stack(
            [forward << READ_SHIFT | start, (forward ^ 1) << READ_SHIFT | 1 << POSITION_BITS | reverse_start],
            1,
        )
        return np.where(mate[:, None], both[:, ::-1], both)

    def _by_outer_end(self, hits: Array) -> Array:
        reads, reverse = hits >> READ_SHIFT, hits >> POSITION_BITS & 1
        outer = (hits & POSITION_MASK) + reverse * self._lengths[reads]
        kind = (reads & 1) << 1 | reverse
        return (
            reads >> 1 << PAIR_SHIFT
            | outer << END_SHIFT
            | kind << DISTANCE_BITS
            | hits >> DISTANCE_SHIFT & DISTANCE_MASK
        )

    def _joined(self, blocks: Iterable[Array]) -> Iterator[tuple[Array, Array]]:
        """Rising numbers of pairs, and their words. A forward hit waits until all its partners have come."""
        least, most = self._options.min_insert - self._slack, self._options.max_insert + self._slack
        forwards = reverses = np.empty(0, np.int64)
        for block in itertools.chain(blocks, [forwards]):  # an empty block ends the wait
            is_reverse = block >> DISTANCE_BITS & 1 == 1
            reached = block[-1] >> END_SHIFT if len(block) else np.iinfo(np.int64).max >> END_SHIFT
            forwards = np.concatenate([forwards, block[~is_reverse]])
            reverses = np.concatenate([reverses, block[is_reverse]])
            cut = (forwards >> END_SHIFT).searchsorted(reached - most)
            ready, forwards, ends = forwards[:cut], forwards[cut:], reverses >> END_SHIFT
            starts = ready >> END_SHIFT
            for left, right in index_pairs(
                ends.searchsorted(starts + least), ends.searchsorted(starts + most, "right")
            ):
                yield self._concordant(ready[left], reverses[right])
            reverses = reverses[ends.searchsorted(reached - most + least) :]

    def _concordant(self, forward: Array, reverse: Array) -> tuple[Array, Array]:
        mate = forward >> DISTANCE_BITS + 1 & 1
        pairs = forward >> PAIR_SHIFT
        kept = (mate != reverse >> DISTANCE_BITS + 1 & 1) & (pairs == reverse >> PAIR_SHIFT)
        forward, reverse, mate, pairs = forward[kept], reverse[kept], mate[kept], pairs[kept]
        start, end = forward >> END_SHIFT & POSITION_MASK, reverse >> END_SHIFT & POSITION_MASK
        distance = (forward & DISTANCE_MASK) + (reverse & DISTANCE_MASK)
        words = (distance << 1 | mate) << POSITION_BITS + self.shift
        words |= start << self._insert_bits | end - start + self._slack
        start, end = start - BIAS, end - BIAS
        if self._slack:
            start = outer_ends(self._search, 2 * (2 * pairs + mate), start, forward & DISTANCE_MASK)
            other = 2 * pairs + 1 - mate
            end = outer_ends(self._search, 2 * other + 1, end - self._lengths[other], reverse & DISTANCE_MASK)
        contigs = self._search.reference.contig_starts
        kept = contigs.searchsorted(start, "right") == contigs.searchsorted(end, "left")
        kept &= (self._options.min_insert <= end - start) & (end - start <= self._options.max_insert)
        return pairs[kept], words[kept]
