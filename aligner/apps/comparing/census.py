"""Counts the distinct candidate positions that a seed adds to those of the seeds before it.

A position is a candidate if the seed matches exactly at some shift. That is decided from the position's
mismatches, which rules out the library's hash collisions, and tells whether an earlier seed has counted it
already. So a family needs only one library at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.search.candidates import BIAS, BUFFER_SIZE, POSITION_MASK, start_of, strand_of
from aligner.search.lookups import library_candidates
from aligner.search.mismatches import contig_holding, differing_bases, mismatch_word, prefetch_window
from aligner.search.packing import PackedReads, low_bits
from aligner.search.probes import probes_at
from index.library import Library
from index.memory import zeroed_array
from index.reference import PackedReference, Reference, may_hold_unknown
from seeddesign.native import (
    Array,
    funnel_right,
    inlined,
    kernel,
    lane_bits,
    load_vector,
    popcount,
    prefetch,
    splat,
    trailing_zeros,
)
from seeddesign.seed import Family

LANES = 32  # candidates that are tested together
AHEAD = 16
NO_CANDIDATE = np.iinfo(np.int32).max

# For each read. `best` is the fewest mismatches of a candidate; a hit is a candidate within the limit.
TALLY = np.dtype([("candidates", "i8"), ("best_positions", "i8"), ("hits", "i8"), ("best", "i8")])
FOUND = np.dtype([("candidate", "i8"), ("distance", "i8")])


def new_tallies(reads: int) -> Array:
    tallies = np.zeros(reads, TALLY)
    tallies["best"] = NO_CANDIDATE
    return tallies


class Census(NamedTuple):
    """For reads of one length."""

    reference: PackedReference
    reads: PackedReads
    length: int
    mismatches: int
    offsets: Array  # the match positions of the earlier seeds and then of this one, end to end
    seed_starts: Array  # into `offsets`, one more than there are seeds
    masks: Array  # mismatches, at LANES * word + lane; all set past the read's end, where no seed may lie
    distances: Array  # a lane
    tallies: Array  # TALLY
    found: Array  # FOUND


@kernel
def keep_unseen(candidates: Array, seen: Array, marked: Array, count: int) -> tuple[int, int]:
    """Move each candidate's first appearance to the front. Gives their number, and the new `count`.

    `seen` has a bit for each start of the current strand, and the first `count` of `marked` list them.
    """
    kept, strand = 0, strand_of(marked[0])
    for place in range(len(candidates)):
        candidate = candidates[place]
        prefetch(seen, (candidates[min(place + AHEAD, len(candidates) - 1)] & POSITION_MASK) >> 6)
        if strand_of(candidate) != strand:
            for earlier in range(count):
                seen[(marked[earlier] & POSITION_MASK) >> 6] = 0
            strand, count = strand_of(candidate), 0
        word, bit = (candidate & POSITION_MASK) >> 6, 1 << (candidate & 63)
        is_new = seen[word] & bit == 0
        seen[word] |= bit
        candidates[kept] = marked[count] = candidate
        kept += is_new
        count += is_new
    return kept, count


@inlined
def measure_lane(census: Census, candidate: int, lane: int) -> bool:
    """Store the candidate's mismatches, and tell whether it lies inside a contig."""
    reference, length, strand, start = (
        census.reference,
        census.length,
        strand_of(candidate),
        start_of(candidate),
    )
    if contig_holding(reference, start, length) < 0:
        return False
    has_unknown, distance = may_hold_unknown(reference, start, start + length), 0
    for word in range((length + 63) >> 6):
        if has_unknown:
            mask = mismatch_word(reference, start, census.reads, strand, word)
        else:
            mask = differing_bases(reference, start, census.reads, strand, word)
        distance += popcount(mask)
        census.masks[LANES * word + lane] = mask | ~low_bits(length - 64 * word)
    census.distances[lane] = distance
    return True


@inlined
def lanes_matching(census: Census, seed: int) -> int:
    """The lanes in which the seed misses every mismatch at some shift; 64 shifts are tried at once."""
    first, end = census.seed_starts[seed], census.seed_starts[seed + 1]
    matching = 0
    for shift in range(0, census.length - census.offsets[end - 1], 64):
        spoiled = splat(np.int64(0), LANES)
        for place in range(first, end):
            offset = shift + census.offsets[place]
            lower = load_vector(census.masks, LANES * (offset >> 6), LANES)
            upper = load_vector(census.masks, LANES * (offset >> 6) + LANES, LANES)
            spoiled |= funnel_right(upper, lower, offset)
        matching |= lane_bits(spoiled != -1)
    return matching


@inlined
def tally_candidate(census: Census, candidate: int, distance: int) -> None:
    tally = census.tallies[strand_of(candidate) >> 1]
    tally.candidates += 1
    tally.hits += distance <= census.mismatches
    if distance <= tally.best:
        tally.best_positions = 1 + (tally.best_positions if distance == tally.best else 0)
        tally.best = distance


@kernel
def count_new(census: Census, candidates: Array) -> int:
    """Tally, and list in `found`, the candidates that only the last seed matches. Gives their number."""
    count, last_seed = 0, len(census.seed_starts) - 2
    for first in range(0, len(candidates), LANES):
        new = 0
        for place in range(first, min(first + LANES, len(candidates))):
            later = candidates[min(place + LANES, len(candidates) - 1)]
            prefetch_window(census.reference, start_of(later), census.length)
            new |= np.int64(measure_lane(census, candidates[place], place - first)) << (place - first)
        new &= lanes_matching(census, last_seed)
        for seed in range(last_seed):
            if new:
                new &= ~lanes_matching(census, seed)
        while new:
            lane = trailing_zeros(new)
            new &= new - 1
            found = census.found[count]
            found.candidate, found.distance = candidates[first + lane], census.distances[lane]
            tally_candidate(census, found.candidate, found.distance)
            count += 1
    return count


class Counter:
    """One thread's means of counting."""

    def __init__(self, reference: Reference, mismatches: int) -> None:
        self.reference, self.mismatches = reference, mismatches
        self.seen = zeroed_array((reference.size + BIAS) // 64 + 1, np.int64)
        self.marked = np.zeros(BUFFER_SIZE, np.int64)
        self.found = np.empty(BUFFER_SIZE, FOUND)

    def distinct(self, parts: Iterator[Array]) -> Iterator[Array]:
        """The candidates without their repeats; those of one strand must be consecutive."""
        count = 0
        for candidates in parts:
            if len(self.marked) <= count + len(candidates):
                self.marked = np.resize(self.marked, 2 * (count + len(candidates)))
            kept, count = keep_unseen(candidates, self.seen, self.marked, count)
            yield candidates[:kept]
        self.seen[(self.marked[:count] & POSITION_MASK) >> 6] = 0

    def count(self, seeds: Family, library: Library, reads: PackedReads, tallies: Array) -> Iterator[Array]:
        """Add what the last of `seeds` finds in its library to the tallies, and yield it as FOUND rows."""
        offsets = np.array([offset for seed in seeds for offset in seed.offsets], np.int64)
        seed_starts = np.cumsum([0, *(seed.weight for seed in seeds)], dtype=np.int64)
        for length in np.unique(reads.lengths[reads.lengths >= library.span]).tolist():
            masks = np.full(LANES * (length // 64 + 2), -1, np.int64)
            scratch = masks, np.empty(LANES, np.int64), tallies, self.found
            census = Census(
                self.reference.packed, reads, length, self.mismatches, offsets, seed_starts, *scratch
            )
            probes = probes_at(seeds[-1], range(length - library.span + 1))
            chosen = np.flatnonzero(reads.lengths == length)
            for candidates in self.distinct(library_candidates(library, probes, reads, chosen)):
                yield self.found[: count_new(census, candidates)]
