"""Turns candidates into hits, by counting their mismatches and checking the PAM."""

from typing import NamedTuple

import numpy as np

from aligner.finding.collecting.hits import DISTANCE_MASK, candidate_in, distance_in, hit_of
from aligner.search.candidates import start_of, strand_of
from aligner.search.conversion import differences, strict_bases
from aligner.search.mismatches import contig_holding, differing_bases, prefetch_window
from aligner.search.packing import low_bits
from aligner.search.queries import Queries, code_in, complement_set, conversion_of, letter_set
from index.kernels.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import Array, inlined, kernel, popcount, trailing_zeros

GROUP = 128  # the windows of one group of candidates are fetched while the group before is compared


class Search(NamedTuple):
    """Some queries, and what counts as a hit of one."""

    reference: PackedReference
    queries: Queries
    max_distance: int
    edit: bool
    pam: Array  # uint8 letter sets, 5' to 3'; empty for none
    pam_first: bool  # on the query's 5' side


def verified_hits(search: Search, candidates: Array) -> Array:
    hits = np.empty_like(candidates)
    return hits[: verify(search, candidates, hits)]


@inlined
def base_matches(reference: PackedReference, position: int, bases: int) -> bool:
    high, low = bases_at(reference.planes, position)
    return bases >> code_in(high, low, 0) & ~bits_at(reference.unknown, position) & 1 != 0


@inlined
def differing_word(search: Search, start: int, strand: int, word: int) -> int:
    """`differing_bases`, less the converted ones."""
    reads = search.queries.reads
    differing = differing_bases(search.reference, start, reads, strand, word)
    if search.queries.conversion:
        block = (reads.starts[strand] >> 6) + word
        read_high, read_low = reads.planes[2 * block], reads.planes[2 * block + 1]
        high, low = bases_at(search.reference.planes, start + 64 * word)
        strict = strict_bases(read_high, read_low, conversion_of(search.queries, strand))
        differing &= differences(high, low, read_high, read_low, strict) | reads.unknown[block]
    return differing


@kernel
def mismatch_count(search: Search, strand: int, start: int) -> int:
    """The distance of a placement that lies inside the reference."""
    reference, queries = search.reference, search.queries
    distance, length = 0, queries.reads.lengths[strand >> 1]
    has_unknown = may_hold_unknown(reference, start, start + length)
    for word in range((length + 63) >> 6):
        mismatches = differing_word(search, start, strand, word)
        if has_unknown:
            mismatches |= bits_at(reference.unknown, start + 64 * word) & low_bits(length - 64 * word)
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


@inlined
def keep_near(search: Search, candidates: Array, first: int, hits: Array, count: int) -> int:
    """Append the candidates whose first two words may be within the distance, without a branch."""
    reference, reads = search.reference, search.queries.reads
    group, coming = candidates[first : first + GROUP], candidates[first + GROUP :]
    for place in range(len(group)):
        if place < len(coming):
            prefetch_window(reference, start_of(coming[place]), 64)
        candidate = group[place]
        strand, start = strand_of(candidate), max(start_of(candidate), 0)
        second = differing_word(search, start, strand, 1) if reads.lengths[strand >> 1] > 64 else 0
        distance = popcount(differing_word(search, start, strand, 0)) + popcount(second)
        hits[count] = hit_of(candidate, distance & DISTANCE_MASK)
        count += distance <= search.max_distance + search.queries.degenerate[strand >> 1]
    return count


@inlined
def keep_hits(search: Search, hits: Array, count: int, end: int) -> int:
    reference = search.reference
    for hit in hits[count:end]:
        candidate, distance = candidate_in(hit), distance_in(hit)
        strand, start = strand_of(candidate), start_of(candidate)
        length, degenerate = search.queries.reads.lengths[strand >> 1], search.queries.degenerate[strand >> 1]
        contig = contig_holding(reference, start, length)
        if contig < 0:
            continue
        if length > 128 or degenerate or may_hold_unknown(reference, start, start + length):
            distance = mismatch_count(search, strand, start)
        if distance <= search.max_distance and (
            len(search.pam) == 0 or has_pam(search, strand, start, contig)
        ):
            hits[count] = hit_of(candidate, distance)
            count += 1
    return count


@kernel
def verify(search: Search, candidates: Array, hits: Array) -> int:
    count = 0
    for first in range(0, len(candidates), GROUP):
        count = keep_hits(search, hits, count, keep_near(search, candidates, first, hits, count))
    return count
