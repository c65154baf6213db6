"""The radius that a short read is searched to, and the cheapest way to each with the libraries at hand."""

import functools
import math
from typing import NamedTuple

import numpy as np

from aligner.search.probes import neighbour_count, neighbour_flips
from aligner.structures import fields
from index import Reference
from index.storage.manifest import LibraryKey
from seeddesign.lossless.short_reads import lossless_sets
from seeddesign.native import Array, inlined

ERROR_RATE, MISSED_SHARE = 0.02, 0.01  # as with `bwa aln -n 0.01`
MOST_RADIUS, MOST_CHANGES = 30, 2
LOOKUP_ENTRIES = 4  # a look-up takes as long as comparing so many
MOST_SHORT_RUNS = 4096  # each costs a read as much as a few look-ups

# Every window of these seeds in a stretch of `length` bases, and its neighbours, is lossless for the radius.
COVER = fields(radius="i8", length="i8", seeds="i8", changes="i8", is_sure="?")


class Covers(NamedTuple):
    radii: Array  # int64, by length; the last also serves longer reads. Empty if no radius is wanted
    table: Array  # COVER, the cheapest first
    flips: Array  # int64: by seed and neighbour, the bits to flip in the two planes
    neighbours: Array  # int64: by seed and changes, their number
    short_runs: Array  # int64: by run of a few unknown letters, its start and its end
    chance_entries: int = 0  # that all seeds list for a base of a random read


NO_COVERS = Covers(
    np.zeros(0, np.int64),
    np.zeros(0, COVER),
    np.zeros((0, 1, 2), np.int64),
    np.zeros((0, 1), np.int64),
    np.zeros((0, 2), np.int64),
)


def radius_for(length: int) -> int:
    """The fewest differences that all but MISSED_SHARE of such reads stay within."""
    mean = length * ERROR_RATE
    radius, term = 1, mean * math.exp(-mean)
    within = math.exp(-mean) + term
    while 1 - within >= MISSED_SHARE:
        radius += 1
        term *= mean / radius
        within += term
    return radius


@functools.cache
def radii_by_length() -> Array:
    radii = [-1, 0]
    while radii[-1] < MOST_RADIUS:
        radii.append(radius_for(len(radii)))
    return np.array(radii)


@functools.lru_cache(maxsize=4)
def cover_table(libraries: tuple[LibraryKey, ...], size: int, short_runs_listed: bool) -> Array:
    """Seeds that are lossless for k mismatches are so for one more, if a window may have one change.

    The library leaves out a window over an unknown letter, so for those the argument needs more: a window
    clear of a long run at the stretch's ends, and a list of the short runs.
    """
    seeds, stride, rows = [seed for seed, _ in libraries], libraries[0][1], []
    for each in lossless_sets():
        if each.stride != stride or not set(each.seeds) <= set(seeds):
            continue
        bits, clear = sum(1 << seeds.index(seed) for seed in each.seeds), each.lengths[0]
        for changes in range(MOST_CHANGES + 1):
            for radius in range(changes, MOST_RADIUS + 1):
                length = max(each.length_for(radius - changes), clear + radius if changes else 0)
                cost = sum(
                    max(length - seed.span + 1, 0)
                    * neighbour_count(seed.weight, changes)
                    * (LOOKUP_ENTRIES + size / stride / 2**seed.bits)
                    for seed in each.seeds
                )
                rows.append((radius, cost, length, bits, changes, short_runs_listed or not changes))
    useful: list[tuple[int, ...]] = []
    for radius, _, length, *rest in sorted(rows):
        if not useful or useful[-1][0] < radius or useful[-1][1] > length:
            useful.append((radius, length, *rest))
    return np.array(useful, COVER)


def covers_for(reference: Reference, libraries: tuple[LibraryKey, ...]) -> Covers:
    if not libraries:
        return NO_COVERS
    runs = np.column_stack([reference.packed.run_starts, reference.packed.run_ends])
    short = runs[runs[:, 1] - runs[:, 0] <= MOST_RADIUS]
    listed = len(short) <= MOST_SHORT_RUNS
    neighbours = np.array(
        [
            [neighbour_count(seed.weight, changes) for changes in range(MOST_CHANGES + 1)]
            for seed, _ in libraries
        ]
    )
    flips = np.zeros((len(libraries), neighbours.max(), 2), np.int64)
    for number, (seed, _) in enumerate(libraries):
        flips[number, : neighbours[number, -1]] = np.column_stack(neighbour_flips(seed, MOST_CHANGES))
    chance = sum(2 * reference.size // stride >> seed.bits for seed, stride in libraries)
    return Covers(
        radii_by_length(),
        cover_table(libraries, reference.size, listed),
        flips,
        neighbours,
        short if listed else short[:0],
        chance,
    )


@inlined
def wanted_radius(covers: Covers, length: int) -> int:
    return covers.radii[min(length, len(covers.radii) - 1)] if len(covers.radii) else -1


@inlined
def cheapest_cover(covers: Covers, radius: int, length: int) -> int:
    """Its row: for that radius, or failing that the greatest that the read is long enough for; or -1."""
    best = -1
    for index in range(len(covers.table)):
        cover = covers.table[index]
        if cover.radius > radius:
            break
        if cover.length <= length and (best < 0 or covers.table[best].radius < cover.radius):
            best = index
    return best
