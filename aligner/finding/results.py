"""The hits of a span of a batch's reads or pairs, counted and ready to list."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.finding.edits.alignment import with_gaps
from aligner.finding.listing import UNIT, Listing, fill_units, hits_by_distance, listed
from aligner.finding.options import FindOptions
from aligner.finding.pairs import Pairing
from aligner.finding.primaries import drawn_ranks, primaries_first
from aligner.finding.store import Store
from aligner.finding.verifying import Search
from aligner.io.batch import ReadBatch
from aligner.io.records import HITS_CUT, UNMARKED, Records
from seeddesign.native import Array

NO_LIMIT = 1 << 62


class Results(NamedTuple):
    search: Search
    span: range  # of reads, or of pairs
    counts: Array  # the hits wanted of each, by distance
    units: Array  # UNIT
    records: Iterator[Records]  # made only if they are asked for


class Reporter(NamedTuple):
    batch: ReadBatch
    search: Search
    options: FindOptions
    marks: Array  # one for each read of the batch

    def results(self, hits: Store, reads: range) -> Iterator[Results]:
        """From the hits of these reads."""
        if not self.batch.paired:
            counts = hits_by_distance(hits, 0, reads.start, (len(reads), self.options.max_distance + 1))
            yield self._settled(reads, counts, hits, None)
            return
        pairing = Pairing(self.search, self.options)
        for span, pairs in pairing.spans(hits, reads.start // 2, reads.stop // 2):
            counts = hits_by_distance(
                pairs, pairing.insert_bits, 0, (len(span), 2 * self.options.max_distance + 1)
            )
            yield self._settled(span, counts, pairs, pairing)

    def _settled(self, span: range, counts: Array, words: Store, pairing: Pairing | None) -> Results:
        options, width = self.options, 1 + self.batch.paired
        units = np.empty(len(span), UNIT)
        fill_units(counts, options.best, min(options.max_hits or NO_LIMIT, NO_LIMIT), units)
        units["mark"] = self.marks.reshape(-1, width)[span.start : span.stop].max(axis=1)
        if options.max_hits:
            units["mark"][(units["quota"] < units["wanted"]) & (units["mark"] == UNMARKED)] = HITS_CUT

        def records() -> Iterator[Records]:
            ranks = drawn_ranks(self.batch, self.search.queries.reads, span, counts)
            if pairing:
                blocks = pairing.mates(primaries_first(words, pairing.insert_bits, 0, ranks), span.start)
            else:
                blocks = primaries_first(words, 0, span.start, ranks)
            listing = Listing(units, span.start, width, np.zeros(2, np.int64))
            for gapless, hits in listed(self.search, listing, blocks):
                yield with_gaps(self.search, gapless, hits) if options.metric == "edit" else gapless

        return Results(self.search, span, counts, units, records())
