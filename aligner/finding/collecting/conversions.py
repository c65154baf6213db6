"""Bisulfite reads are verified once for each conversion that their library allows; this joins the results.

A *tagged* word is a hit, any further bits, and last the number of the search that found it.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from aligner.finding.collecting.hits import DISTANCE_BITS, DISTANCE_MASK, DISTANCE_SHIFT, READ_SHIFT
from aligner.finding.collecting.store import Store
from aligner.io.records import REVERSE, UNCONVERTED, UNMAPPED
from aligner.search.conversion import genome_strand
from aligner.search.queries import Queries, conversion_of
from seeddesign.native import Array, inlined, kernel

# Holds the tag of a hit that is being listed: no distance of one read reaches this bit.
LISTED_TAG = READ_SHIFT - 1


def nearer_of_each(stores: Sequence[Store], shift: int) -> Store:
    """Tagged words, one for a place that both searches found; at equal distances, that of the first."""
    place_bits = DISTANCE_SHIFT + shift
    place_mask, unit_shift, low_bits = (1 << place_bits) - 1, READ_SHIFT + shift, DISTANCE_BITS + 1

    def by_place(words: Array, tag: int) -> Array:
        place = words >> unit_shift << place_bits | words & place_mask
        return place << low_bits | (words >> place_bits & DISTANCE_MASK) << 1 | tag

    def firsts(blocks: Iterable[Array]) -> Iterator[Array]:
        last = -1
        for block in blocks:
            words = block[np.diff(block >> low_bits, prepend=last) != 0]
            place, last = words >> low_bits, block[-1] >> low_bits
            untagged = place >> place_bits << unit_shift | (words >> 1 & DISTANCE_MASK) << place_bits
            yield (untagged | place & place_mask) << 1 | words & 1

    return Store(firsts(Store(by_place(words, tag) for tag, store in enumerate(stores) for words in store)))


@inlined
def record_conversion(queries: Queries, row: Any) -> int:
    """The `conversion` that a record has if it is from the search for these queries."""
    reverse = 1 if row.flag & REVERSE else 0
    strand = genome_strand(conversion_of(queries, 2 * row.read + reverse), reverse)
    return UNCONVERTED if row.flag & UNMAPPED else strand


@kernel
def write_conversions(queries: Queries, rows: Array, chosen: Array) -> None:
    for place in chosen:
        rows[place].conversion = record_conversion(queries, rows[place])
