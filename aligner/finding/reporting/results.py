"""The hits of a span of a batch's reads or pairs, counted and ready to list."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aligner.finding.circles.junctions import Junctions
from aligner.finding.collecting.conversions import LISTED_TAG, nearer_of_each, write_conversions
from aligner.finding.collecting.store import Store
from aligner.finding.collecting.verifying import Search
from aligner.finding.edits.alignment import with_gaps
from aligner.finding.options import FindOptions
from aligner.finding.reporting.listing import UNIT, Listing, fill_units, hits_by_distance, listed
from aligner.finding.reporting.pairs import Pairing
from aligner.finding.reporting.primaries import drawn_ranks, primaries_first
from aligner.io.batch import ReadBatch
from aligner.io.records import HITS_CUT, UNMAPPED, UNMARKED, Records
from seeddesign.native import Array

NO_LIMIT = 1 << 62


class Results(NamedTuple):
    searches: list[Search]
    span: range  # of reads, or of pairs
    counts: Array  # the hits wanted of each, by distance
    units: Array  # UNIT
    records: Iterator[Records]  # made only if they are asked for

    def in_batch(self, searches: list[Search], first: int) -> "Results":
        """The results of a part that starts at read `first`, numbered as in the batch of these searches."""

        def moved(records: Records) -> Records:
            records.rows["read"] += first
            return records

        units = first // (1 + searches[0].queries.paired)
        span = range(self.span.start + units, self.span.stop + units)
        return self._replace(searches=searches, span=span, records=map(moved, self.records))


class Reporter(NamedTuple):
    batch: ReadBatch
    searches: list[Search]  # two for a non-directional bisulfite library, and else one
    options: FindOptions
    marks: Array  # one for each read of the batch
    junctions: Junctions | None = None  # if there are circles

    def results(self, hits: Sequence[Store], reads: range) -> Iterator[Results]:
        """From each search's hits of these reads."""
        if not self.batch.paired:
            yield self._settled(reads, hits, None)
            return
        pairings = [Pairing(search, self.options) for search in self.searches]
        spans = [
            each.spans(own, reads.start // 2, reads.stop // 2)
            for each, own in zip(pairings, hits, strict=True)
        ]
        for found in zip(*spans, strict=True):
            yield self._settled(found[0][0], [pairs for _, pairs in found], pairings[0])

    def _settled(self, span: range, stores: Sequence[Store], pairing: Pairing | None) -> Results:
        options, width, search = self.options, 1 + self.batch.paired, self.searches[0]
        shift, first = (pairing.shift, 0) if pairing else (0, span.start)
        if self.junctions:
            stores = [self.junctions.kept(search, store, pairing, span.start) for store in stores]
        tagged = len(stores) - 1
        words = nearer_of_each(stores, shift) if tagged else stores[0]
        counts = hits_by_distance(words, shift + tagged, first, (len(span), width * options.max_distance + 1))
        units = np.empty(len(span), UNIT)
        fill_units(counts, options.best, min(options.max_hits or NO_LIMIT, NO_LIMIT), units)
        units["mark"] = self.marks.reshape(-1, width)[span.start : span.stop].max(axis=1)
        if options.max_hits:
            units["mark"][(units["quota"] < units["wanted"]) & (units["mark"] == UNMARKED)] = HITS_CUT

        def hits_in(block: Array) -> Array:
            if tagged:
                hits = pairing.mates(block >> 1, span.start) if pairing else block[:, None] >> 1
                return hits | (block[:, None] & 1) << LISTED_TAG
            return pairing.mates(block, span.start) if pairing else block

        def records() -> Iterator[Records]:
            ranks = drawn_ranks(self.batch, search.queries.reads, span, counts)
            blocks = map(hits_in, primaries_first(words, shift + tagged, first, ranks))
            listing = Listing(units, span.start, width, np.zeros(2, np.int64))
            for gapless, hits in listed(search, listing, blocks):
                yield self._completed(gapless, hits)

        return Results(self.searches, span, counts, units, records())

    def _completed(self, records: Records, hits: Array) -> Records:
        """With their conversions and their gaps."""
        for tag, search in enumerate(self.searches):
            own = hits
            if search.queries.conversion:
                own = np.where(hits >> LISTED_TAG & 1 == tag, hits & ~(1 << LISTED_TAG), -1)
                rows = np.flatnonzero(records.rows["flag"] & UNMAPPED == 0)[own >= 0]
                write_conversions(search.queries, records.rows, rows)
            if search.edit:
                records = with_gaps(search, records, own)
        return records
