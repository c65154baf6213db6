"""Counts how records differ from the reference: by kind, and by distance from a read's ends."""

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.output.text import element_at
from aligner.io.records import (
    DELETION,
    INSERTION,
    MATCH,
    REVERSE,
    SECONDARY,
    SOFT_CLIP,
    SUPPLEMENTARY,
    UNMAPPED,
    Records,
)
from aligner.mapping.driver.columns import first_column, known_columns, past_element
from aligner.search.packing import PackedReads, pack_reads
from aligner.structures import Row
from index.kernels.reference import PackedReference, bases_at
from seeddesign.native import Array, inlined, kernel, popcount, trailing_zeros

COLUMNS, TRANSITIONS, TRANSVERSIONS, GAPS, GAP_BASES = range(5)
DAMAGE_DISTANCES = 25
LEAST_MAPQ = 10
LONGEST_COUNTED_GAP = 20  # one long gap would make all gaps cheap to extend


@inlined
def is_mapped_primary(row: Row) -> bool:
    return row.flag & (UNMAPPED | SECONDARY | SUPPLEMENTARY) == 0


@kernel
def count_differences(
    reference: PackedReference, reads: PackedReads, records: Records, counts: Array
) -> None:
    for number in range(len(records.rows)):
        row = records.rows[number]
        if not is_mapped_primary(row) or row.mapq < LEAST_MAPQ:
            continue
        position, start = first_column(reads, row)
        for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
            size, operation = element_at(records.cigars, place)
            for done in range(0, size if operation == MATCH else 0, 64):
                high, low = bases_at(reference.planes, position + done)
                read_high, read_low = bases_at(reads.planes, start + done)
                highs, lows = high ^ read_high, low ^ read_low
                known = known_columns(reference, position + done, reads, start + done, size - done)
                counts[COLUMNS] += popcount(known)
                counts[TRANSITIONS] += popcount(highs & lows & known)
                counts[TRANSVERSIONS] += popcount((highs ^ lows) & known)
            if operation == INSERTION or operation == DELETION:
                counts[GAPS] += 1
                counts[GAP_BASES] += min(size, LONGEST_COUNTED_GAP)
            position, start = past_element(records.cigars, place, position, start)


def differences_in(reference: PackedReference, batch: ReadBatch, records: Records) -> Array:
    counts = np.zeros(GAP_BASES + 1, np.int64)
    count_differences(reference, pack_reads(batch), records, counts)
    return counts


@inlined
def clipped_at(cigars: Array, place: int) -> int:
    size, operation = element_at(cigars, place)
    return size * (operation == SOFT_CLIP)


@kernel
def count_damage(
    reference: PackedReference, reads: PackedReads, records: Records, paired: bool, counts: Array
) -> None:
    """By mate, end (5' first), base (C, G) and distance: the reference's bases, and the deaminated ones."""
    for number in range(len(records.rows)):
        row = records.rows[number]
        if not is_mapped_primary(row):
            continue
        position, start = first_column(reads, row)
        mate, reverse = row.read & paired, int(row.flag & REVERSE != 0)
        last_place = row.cigar_start + row.cigar_count - 1
        first = start + clipped_at(records.cigars, row.cigar_start)
        last = start + reads.lengths[row.read] - 1 - clipped_at(records.cigars, last_place)
        for place in range(row.cigar_start, last_place + 1):
            size, operation = element_at(records.cigars, place)
            for done in range(0, size if operation == MATCH else 0, 64):
                high, is_c_or_g = bases_at(reference.planes, position + done)
                read_high, read_low = bases_at(reads.planes, start + done)
                deaminated = (high ^ read_high) & ~read_low
                left = is_c_or_g & known_columns(reference, position + done, reads, start + done, size - done)
                while left:
                    bit = trailing_zeros(left)
                    left &= left - 1
                    base, at = (high >> bit & 1) ^ reverse, start + done + bit
                    for end in range(2):
                        distance = at - first if end == reverse else last - at
                        if distance < DAMAGE_DISTANCES:
                            counts[mate, end, base, distance, 0] += 1
                            counts[mate, end, base, distance, 1] += deaminated >> bit & 1
            position, start = past_element(records.cigars, place, position, start)


def damage_in(reference: PackedReference, reads: PackedReads, records: Records, paired: bool) -> Array:
    counts = np.zeros((2, 2, 2, DAMAGE_DISTANCES, 2), np.int64)
    count_damage(reference, reads, records, paired, counts)
    return counts


def damage_curves(counts: Array) -> dict[str, list[float]]:
    """Of both mates together."""
    bases, deaminated = np.moveaxis(counts.sum(axis=0), -1, 0)
    shares = np.round(deaminated / np.maximum(bases, 1), 4)
    return {
        f"{change}_{end}": shares[side, base].tolist()
        for side, end in enumerate("53")
        for base, change in enumerate(("c_to_t", "g_to_a"))
    }
