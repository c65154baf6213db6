"""Turns candidates into hits, by counting their mismatches and checking the PAM."""

from typing import NamedTuple

import numpy as np

from aligner.finding.hits import hit_of
from aligner.search.candidates import start_of, strand_of
from aligner.search.mismatches import contig_holding, least_distance, mismatch_word, prefetch_window
from aligner.search.queries import Queries, code_in, complement_set, letter_set
from index.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import Array, inlined, kernel, popcount, trailing_zeros

AHEAD = 24  # candidates between a prefetch and its use


class Search(NamedTuple):
    """Some queries, and what counts as a hit of one."""

    reference: PackedReference
    queries: Queries
    max_distance: int
    pam: Array  # uint8 letter sets, 5' to 3'; empty for none
    pam_first: bool  # on the query's 5' side


def verified_hits(search: Search, candidates: Array) -> Array:
    hits = np.empty_like(candidates)
    return hits[: verify(search, candidates, hits)]


@inlined
def base_matches(reference: PackedReference, position: int, bases: int) -> bool:
    high, low = bases_at(reference.planes, position)
    return bases >> code_in(high, low, 0) & ~bits_at(reference.unknown, position) & 1 != 0


@kernel
def mismatch_count(search: Search, strand: int, start: int) -> int:
    """The distance of a placement that lies inside the reference."""
    reference, queries = search.reference, search.queries
    distance = 0
    for word in range((queries.reads.lengths[strand >> 1] + 63) >> 6):
        mismatches = mismatch_word(reference, start, queries.reads, strand, word)
        distance += popcount(mismatches)
        while mismatches and queries.degenerate[strand >> 1]:
            offset = 64 * word + trailing_zeros(mismatches)
            distance -= base_matches(reference, start + offset, letter_set(queries, strand, offset))
            mismatches &= mismatches - 1
    return distance


@kernel
def has_pam(search: Search, strand: int, start: int, contig: int) -> bool:
    reference, pam = search.reference, search.pam
    reverse = strand & 1 == 1
    first = (
        start - len(pam) if search.pam_first != reverse else start + search.queries.reads.lengths[strand >> 1]
    )
    if first < reference.contig_starts[contig] or first + len(pam) > reference.contig_starts[contig + 1]:
        return False
    for place in range(len(pam)):
        bases = complement_set(pam[len(pam) - 1 - place]) if reverse else int(pam[place])
        if not base_matches(reference, first + place, bases):
            return False
    return True


@kernel
def verify(search: Search, candidates: Array, hits: Array) -> int:
    reference, reads = search.reference, search.queries.reads
    size = reference.contig_starts[len(reference.contig_starts) - 1]
    count = 0
    for place in range(len(candidates)):
        coming = candidates[min(place + AHEAD, len(candidates) - 1)]
        prefetch_window(reference, start_of(coming), min(reads.lengths[strand_of(coming) >> 1], 256))
        strand, start = strand_of(candidates[place]), start_of(candidates[place])
        length, degenerate = reads.lengths[strand >> 1], search.queries.degenerate[strand >> 1]
        if start < 0 or start + length > size:
            continue
        distance = least_distance(reference, start, reads, strand)
        if distance > search.max_distance + degenerate:
            continue
        if degenerate or may_hold_unknown(reference, start, start + length):
            distance = mismatch_count(search, strand, start)
        contig = contig_holding(reference, start, length)
        if distance > search.max_distance or contig < 0:
            continue
        if len(search.pam) == 0 or has_pam(search, strand, start, contig):
            hits[count] = hit_of(candidates[place], distance)
            count += 1
    return count
