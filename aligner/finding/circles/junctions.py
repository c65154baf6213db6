"""The stretches around the origins, and which hits are theirs.

A hit near an origin may be found on its circle, where the contig's end may spoil it, and on the junction.
The junction keeps those that reach the origin, and the circle all the others, so each is reported once.
"""

from collections.abc import Sequence

import numpy as np

from aligner.finding.collecting.hits import READ_SHIFT
from aligner.finding.collecting.store import Store
from aligner.finding.collecting.verifying import Search
from aligner.finding.reporting.pairs import Pairing
from aligner.search.candidates import BIAS, POSITION_BITS, POSITION_MASK
from index import Reference
from index.driver.junctions import around_origin, with_contigs
from index.driver.packing import pack_reference
from seeddesign.native import Array


def margin_of(search: Search) -> int:
    """How far past a hit's nominal ends its PAM, its gaps and its site's other ends may lie."""
    return len(search.pam) + (3 * search.max_distance + 1) * search.edit


class Junctions:
    """`alone` has only them, for searching. In `packed` they follow the reference's own contigs."""

    def __init__(self, reference: Reference, circles: Sequence[int], flank: int) -> None:
        self.flank, self.first, self._shift = flank, len(reference.names), reference.size
        texts = [around_origin(reference, circle, flank) for circle in circles]
        self.alone = pack_reference(zip(map(str, circles), texts, strict=True), "the junctions")
        self.packed = with_contigs(reference, texts)
        # For each contig of `packed`: the circle that it is, or stands for, and that circle's length or 0.
        self.homes = np.concatenate([np.arange(self.first), circles])
        self.sizes = np.where(np.isin(self.homes, circles), np.diff(self.packed.contig_starts)[self.homes], 0)

    def joined(self, own: Store, of_junctions: Store) -> Store:
        for hits in of_junctions:
            own.add(hits + self._shift)
        return own

    def kept(self, search: Search, store: Store, pairing: Pairing | None, first: int) -> Store:
        """Of hits, or of the concordant pairs of a span that starts at `first`."""
        if pairing:
            return Store(self._kept_pairs(search, words, pairing.mates(words, first)) for words in store)
        return Store(self._kept_hits(search, hits) for hits in store)

    def _kept_hits(self, search: Search, hits: Array) -> Array:
        starts, lengths = (hits & POSITION_MASK) - BIAS, search.queries.reads.lengths[hits >> READ_SHIFT]
        contigs = self._contigs(search, starts, lengths, hits >> POSITION_BITS & 1 == 1)
        return hits[self._is_kept(search, contigs, starts, starts + lengths)]

    def _kept_pairs(self, search: Search, words: Array, mates: Array) -> Array:
        """`mates` has the two hits of each word. A fragment does not go round its circle more than once."""
        mates = np.where(mates[:, :1] >> POSITION_BITS & 1, mates[:, ::-1], mates)  # the forward one first
        starts, lengths = (mates & POSITION_MASK) - BIAS, search.queries.reads.lengths[mates >> READ_SHIFT]
        ends, contigs = starts + lengths, self._contigs(search, starts[:, 0], lengths[:, 0], False)
        fits = (contigs < self.first) | (ends[:, 1] - starts[:, 0] <= self.sizes[contigs])
        return words[fits & self._is_kept(search, contigs, starts.min(axis=1), ends.max(axis=1))]

    def _contigs(self, search: Search, starts: Array, lengths: Array, reverse: Array | bool) -> Array:
        """By the end at which a hit is anchored: with gaps, the other may lie outside its contig."""
        anchors = np.where(reverse != search.pam_first, starts, starts + lengths - 1)
        return self.packed.contig_starts[1:-1].searchsorted(anchors, "right")

    def _is_kept(self, search: Search, contigs: Array, starts: Array, ends: Array) -> Array:
        offsets, sizes, margin = self.packed.contig_starts[contigs], self.sizes[contigs], margin_of(search)
        low, high = starts - margin - offsets, ends + margin - offsets
        on_junction = (self.flank - sizes <= low) & (low < self.flank) & (high > self.flank)
        return np.where(contigs < self.first, (sizes == 0) | (low >= 0) & (high <= sizes), on_junction)
