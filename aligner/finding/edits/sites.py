"""Joins neighbouring ends into sites, as Rabema does (Holtgrewe et al. 2011), and keeps each site's best.

Two ends that follow each other on a strand of a contig are one site if they are adjacent, or if their
longest best alignments share their other end.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from aligner.finding.collecting.hits import DISTANCE_BITS, DISTANCE_MASK, hit_of
from aligner.finding.collecting.verifying import Search
from aligner.finding.edits.alignment import far_end, gapless_distance, new_table
from aligner.finding.edits.windows import anchor_contig, prefetch_band
from aligner.search.candidates import start_of, strand_of
from seeddesign.native import Array, inlined, kernel

NONE = -1
AHEAD = 48  # ends between a prefetch and its use


def site_hits(search: Search, sorted_ends: Iterable[Array]) -> Iterator[Array]:
    table = new_table(search)
    site = np.array([NONE, NONE])  # the open site's last end, and its best
    for ends in sorted_ends:
        hits = np.empty_like(ends)
        yield hits[: join_ends(search, table, site, ends, hits)]
    hits = np.empty(1, np.int64)
    yield hits[: join_ends(search, table, site, np.array([NONE]), hits)]


@inlined
def continues_site(search: Search, table: Array, last: int, end: int) -> bool:
    before, after = last >> DISTANCE_BITS, end >> DISTANCE_BITS
    if last == NONE or end == NONE or after - before > max(2 * search.max_distance, 1):
        return False
    strand = strand_of(after)
    if anchor_contig(search, strand, start_of(before)) != anchor_contig(search, strand, start_of(after)):
        return False
    if after - before == 1:
        return True
    other_end = far_end(search, table, before, last & DISTANCE_MASK)
    return other_end == far_end(search, table, after, end & DISTANCE_MASK)


@inlined
def has_no_gap(search: Search, end: int) -> bool:
    candidate = end >> DISTANCE_BITS
    return gapless_distance(search, strand_of(candidate), start_of(candidate)) == end & DISTANCE_MASK


@inlined
def is_better(search: Search, end: int, best: int) -> bool:
    if end & DISTANCE_MASK != best & DISTANCE_MASK:
        return end & DISTANCE_MASK < best & DISTANCE_MASK
    return has_no_gap(search, end) and not has_no_gap(search, best)


@kernel
def join_ends(search: Search, table: Array, site: Array, ends: Array, hits: Array) -> int:
    """Write a hit for each site that the ends close; NONE closes the last."""
    last, best, count = site[0], site[1], 0
    for place, end in enumerate(ends):
        prefetch_band(search, start_of(ends[min(place + AHEAD, len(ends) - 1)] >> DISTANCE_BITS), 64)
        if end >> DISTANCE_BITS == last >> DISTANCE_BITS:
            continue  # the same end from another candidate's band, which holds no better alignment
        if not continues_site(search, table, last, end):
            hits[count] = hit_of(best >> DISTANCE_BITS, best & DISTANCE_MASK)
            count += best != NONE
            best = end
        elif is_better(search, end, best):
            best = end
        last = end
    site[0], site[1] = last, best
    return count
