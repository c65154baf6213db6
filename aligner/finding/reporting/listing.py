"""Counts sorted hits, and lists them as records. A *unit* is a read, or a pair with a hit for each mate."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from aligner.finding.collecting.conversions import record_conversion
from aligner.finding.collecting.hits import READ_SHIFT, candidate_in, distance_in
from aligner.finding.collecting.verifying import Search, base_matches
from aligner.io.records import (
    ABSENT,
    DELETION,
    INSERTION,
    MATCH,
    PROPER_PAIR,
    RECORD,
    REVERSE,
    SECONDARY,
    SOFT_CLIP,
    UNCONVERTED,
    UNMAPPED,
    Records,
)
from aligner.search.candidates import start_of, strand_of
from aligner.search.queries import letter_set
from index.kernels.reference import contig_at
from seeddesign.native import Array, inlined, kernel, shift_right

UNIQUE_MAPQ = 60
NO_HIT = -1

UNIT = np.dtype(
    [
        ("found", "i8"),
        ("best_distance", "i8"),
        ("wanted", "i8"),  # all that were found, or the best of them
        ("quota", "i8"),  # those of the wanted that are listed
        ("mark", "i8"),
    ]
)


class Listing(NamedTuple):
    units: Array  # UNIT
    first: int  # the first unit's number in the batch
    width: int  # reads in a unit
    progress: Array  # the unit being listed, and how many of its hits have gone by


def hits_by_distance(blocks: Iterable[Array], shift: int, first: int, shape: tuple[int, int]) -> Array:
    """A row for each unit from `first`. A word is a hit followed by `shift` more bits."""
    counts = np.zeros(shape, np.int64)
    for words in blocks:
        tally(words, shift, first, counts)
    return counts


@kernel
def tally(words: Array, shift: int, first: int, counts: Array) -> None:
    for word in words:
        counts[(word >> shift + READ_SHIFT) - first, distance_in(word >> shift)] += 1


@kernel
def fill_units(counts: Array, best: bool, max_hits: int, units: Array) -> None:
    """With `best`, also clear the counts past each unit's lowest distance."""
    for place in range(len(units)):
        unit = units[place]
        unit.found, unit.wanted, unit.best_distance = 0, 0, NO_HIT
        for distance in range(counts.shape[1]):
            count = counts[place, distance]
            if best and unit.found:
                counts[place, distance] = 0
            unit.best_distance = distance if count and not unit.found else unit.best_distance
            unit.found += count
            unit.wanted += counts[place, distance]
        unit.quota = min(unit.wanted, max_hits)


def listed(search: Search, listing: Listing, blocks: Iterable[Array]) -> Iterator[tuple[Records, Array]]:
    """Gapless records, with the hit of each that is mapped. A block has a row of hits for each unit's hit."""
    first_read, width = listing.first * listing.width, listing.width
    lengths = search.queries.reads.lengths[first_read : first_read + len(listing.units) * width]
    cigars = (lengths << 4 | MATCH).astype(np.uint32)
    unmapped, left = np.count_nonzero(listing.units["found"] == 0), int(listing.units["found"].sum())
    for block in blocks if left else [np.empty(0, np.int64)]:
        hits = block.ravel().copy()
        left -= len(hits) // width
        rows = np.zeros(len(hits) + unmapped * width, RECORD)  # for the fields that only `map` sets
        count, kept = write_rows(search, listing, hits, left == 0, rows)
        if count:
            yield Records(rows[:count], cigars), hits[:kept]


@inlined
def start_row(listing: Listing, rows: Array, place: int, unit: int, mate: int) -> None:
    row = rows[place]
    row.read = (listing.first + unit) * listing.width + mate
    row.mate = place + 1 - 2 * mate if listing.width == 2 else ABSENT
    row.score, row.rival_score, row.radius, row.proof = ABSENT, ABSENT, ABSENT, ABSENT
    row.mark, row.conversion = listing.units[unit].mark, UNCONVERTED
    row.position, row.contig, row.hits, row.flag, row.mapq = 0, 0, ABSENT, UNMAPPED, 0
    row.cigar_start, row.cigar_count = unit * listing.width + mate, 0


@inlined
def pass_units(listing: Listing, rows: Array, count: int, start: int, end: int) -> int:
    for unit in range(start, end):
        for mate in range(listing.width if listing.units[unit].found == 0 else 0):
            start_row(listing, rows, count, unit, mate)
            count += 1
    return count


@kernel
def write_rows(search: Search, listing: Listing, hits: Array, is_last: bool, rows: Array) -> tuple[int, int]:
    """How many rows were written, and how many hits they list; those are moved to the front."""
    width = listing.width
    unit, rank, count, kept = listing.progress[0], listing.progress[1], 0, 0
    for place in range(0, len(hits), width):
        its_unit = (hits[place] >> READ_SHIFT + width - 1) - listing.first
        if its_unit != unit:
            count = pass_units(listing, rows, count, unit, its_unit)
            unit, rank = its_unit, 0
        for mate in range(width if rank < listing.units[unit].quota else 0):
            hits[kept] = hits[place + mate]
            candidate, row = candidate_in(hits[kept]), rows[count]
            start_row(listing, rows, count, unit, mate)
            row.position, row.cigar_count = start_of(candidate), 1
            row.contig = contig_at(search.reference, row.position)
            row.flag = (
                REVERSE * (strand_of(candidate) & 1) | SECONDARY * (rank > 0) | PROPER_PAIR * (width - 1)
            )
            row.hits, row.mapq = listing.units[unit].wanted, UNIQUE_MAPQ * (listing.units[unit].found == 1)
            count, kept = count + 1, kept + 1
        rank += 1
    listing.progress[0], listing.progress[1] = unit, rank
    return pass_units(listing, rows, count, unit, len(listing.units)) if is_last else count, kept


@kernel
def write_distances(search: Search, records: Records, distances: Array) -> None:
    """For this search's records. NM, which follows samtools, differs at conversions and outside ACGTU."""
    for place in range(len(records.rows)):
        row = records.rows[place]
        strand, position, offset = 2 * row.read + (row.flag & REVERSE != 0), row.position, 0
        if row.conversion != record_conversion(search.queries, row):
            continue
        distances[place] = 0
        for element in records.cigars[row.cigar_start : row.cigar_start + row.cigar_count]:
            operation, length = element & 15, shift_right(element, 4)
            if operation == SOFT_CLIP:  # the other side of an origin
                offset += length
                continue
            for _ in range(length):
                bases = letter_set(search.queries, strand, offset) if operation == MATCH else 0
                distances[place] += not base_matches(search.reference, position, bases)
                position, offset = position + (operation != INSERTION), offset + (operation != DELETION)
