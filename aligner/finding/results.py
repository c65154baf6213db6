"""The hits of a span of a batch's reads or pairs, counted and ready to list."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.finding.edits.alignment import with_gaps
from aligner.finding.listing import UNIT, Listing, fill_units, hits_by_distance, listed
from aligner.finding.options import FindOptions
from aligner.finding.pairs import Pairing
from aligner.finding.store import Store
from aligner.finding.verifying import Search
from aligner.io.records import HITS_CUT, UNMARKED, Records
from seeddesign.native import Array

NO_LIMIT = 1 << 62


class Results(NamedTuple):
    search: Search
    span: range  # of reads, or of pairs
    counts: Array  # the hits wanted of each, by distance
    units: Array  # UNIT
    records: Iterator[Records]  # made only if they are asked for


def results_of(
    search: Search, options: FindOptions, hits: Store, reads: range, marks: Array, paired: bool
) -> Iterator[Results]:
    """`hits` are those of these reads, and `marks` has one for each read of the batch."""
    if not paired:
        counts = hits_by_distance(hits, 0, reads.start, (len(reads), options.max_distance + 1))
        yield settled(search, options, reads, counts, marks[reads.start : reads.stop, None], iter(hits))
        return
    pairing = Pairing(search, options)
    for span, pairs in pairing.spans(hits, reads.start // 2, reads.stop // 2):
        counts = hits_by_distance(pairs, pairing.insert_bits, 0, (len(span), 2 * options.max_distance + 1))
        mates = pairing.mates(pairs, span.start)
        yield settled(search, options, span, counts, marks.reshape(-1, 2)[span.start : span.stop], mates)


def settled(
    search: Search, options: FindOptions, span: range, counts: Array, marks: Array, blocks: Iterator[Array]
) -> Results:
    units = np.empty(len(span), UNIT)
    fill_units(counts, options.best, min(options.max_hits or NO_LIMIT, NO_LIMIT), units)
    units["mark"] = marks.max(axis=1)
    if options.max_hits:
        units["mark"][(units["quota"] < units["wanted"]) & (units["mark"] == UNMARKED)] = HITS_CUT
    listing = Listing(units, span.start, marks.shape[1], np.zeros(2, np.int64))
    records = (
        with_gaps(search, gapless, hits) if options.metric == "edit" else gapless
        for gapless, hits in listed(search, listing, blocks)
    )
    return Results(search, span, counts, units, records)
