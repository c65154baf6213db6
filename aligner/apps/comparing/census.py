"""Counts the distinct candidate positions that a seed adds to those of the seeds before it.

A position is a candidate if the seed matches exactly at some shift. That is decided from the position's
mismatches, which rules out the library's hash collisions, and tells whether an earlier seed has counted it
already. So a family needs only one library at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.apps.comparing.lanes import (
    LANES,
    Lanes,
    awkward_regions,
    lanes_matching,
    measure_lanes,
    new_lanes,
)
from aligner.apps.comparing.merging import Merger
from aligner.search.candidates import BUFFER_SIZE, strand_of
from aligner.search.lookups import library_candidates
from aligner.search.packing import PackedReads
from aligner.search.probes import Probes
from index.kernels.library import Library
from index.kernels.reference import Reference
from seeddesign.native import Array, Vector, inlined, kernel, lane, lane_bits, popcount, trailing_zeros
from seeddesign.seed import Family

NO_CANDIDATE = np.iinfo(np.int32).max

# For each read. `best` is the fewest mismatches of a candidate; a hit is a candidate within the limit.
TALLY = np.dtype([("candidates", "i8"), ("best_positions", "i8"), ("hits", "i8"), ("best", "i8")])
FOUND = np.dtype([("candidate", "i8"), ("distance", "i8")])


def new_tallies(reads: int) -> Array:
    tallies = np.zeros(reads, TALLY)
    tallies["best"] = NO_CANDIDATE
    return tallies


class Census(NamedTuple):
    offsets: Array  # each seed's match and then transition positions, end to end; this seed is the last
    seeds: Array  # a row each: where its two lists start in `offsets`, where they end, and its span
    mismatches: int
    tallies: Array  # TALLY
    found: Array  # FOUND; empty if the candidates are not to be listed


@inlined
def lanes_of_last_seed(census: Census, lanes: Lanes, inside: int) -> int:
    """The lanes that the last seed matches, and no other."""
    last = len(census.seeds) - 1
    new = inside & lanes_matching(lanes, census.offsets, census.seeds[last])
    for seed in range(last):
        if new:
            new &= ~lanes_matching(lanes, census.offsets, census.seeds[seed])
    return new


@inlined
def tally_lanes(census: Census, read: int, new: int, distances: Vector) -> None:
    tally = census.tallies[read]
    tally.candidates += popcount(new)
    tally.hits += popcount(new & lane_bits(distances <= census.mismatches))
    better = new & lane_bits(distances < tally.best)
    while better:
        tally.best, tally.best_positions = lane(distances, trailing_zeros(better)), 0
        better &= lane_bits(distances < tally.best)
    tally.best_positions += popcount(new & lane_bits(distances == tally.best))


@kernel
def count_new(census: Census, lanes: Lanes, candidates: Array) -> int:
    """Tally the candidates that only the last seed matches. Gives how many it has listed in `found`."""
    first = listed = 0
    while first < len(candidates):
        strand, count = strand_of(candidates[first]), min(LANES, len(candidates) - first)
        while strand_of(candidates[first + count - 1]) != strand:
            count -= 1
        inside, distances = measure_lanes(lanes, candidates, first, count)
        new = lanes_of_last_seed(census, lanes, inside)
        tally_lanes(census, strand >> 1, new, distances)
        while new and len(census.found):
            found, place = census.found[listed], trailing_zeros(new)
            found.candidate, found.distance = candidates[first + place], lane(distances, place)
            new &= new - 1
            listed += 1
        first += count
    return listed


def seed_arrays(seeds: Family) -> tuple[Array, Array]:
    """The first two fields of a `Census`."""
    offsets: list[int] = []
    rows = []
    for seed in seeds:
        first = len(offsets)
        offsets += [*seed.offsets, *(offset for offset, symbol in enumerate(seed.pattern) if symbol == "@")]
        rows.append((first, first + seed.weight, len(offsets), seed.span))
    return np.array(offsets, np.int64), np.array(rows, np.int64)


class Counter:
    """One thread's means of counting."""

    def __init__(self, reference: Reference, mismatches: int, lists_positions: bool) -> None:
        self.reference, self.mismatches = reference, mismatches
        self.merger, self.is_awkward = Merger(reference.size), awkward_regions(reference.packed)
        self.found = np.empty(BUFFER_SIZE if lists_positions else 0, FOUND)

    def count(self, seeds: Family, library: Library, reads: PackedReads, tallies: Array) -> Iterator[Array]:
        """Add what the last of `seeds` finds in its library to the tallies, and yield it as FOUND rows."""
        census = Census(*seed_arrays(seeds), self.mismatches, tallies, self.found)
        no_flips = np.zeros(int(reads.lengths.max(initial=0)), np.int64)
        for length in sorted(set(reads.lengths.tolist())):
            if library.span <= length <= self.reference.size:
                lanes = new_lanes(self.reference.packed, reads, length, self.is_awkward)
                shifts = np.arange(length - library.span + 1)
                probes = Probes(shifts, no_flips[: len(shifts)], no_flips[: len(shifts)])
                parts = library_candidates(library, probes, reads, np.flatnonzero(reads.lengths == length))
                for candidates in self.merger.distinct(parts):
                    yield self.found[: count_new(census, lanes, candidates)]
