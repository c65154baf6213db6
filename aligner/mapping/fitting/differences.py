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
from aligner.search.packing import PackedReads, low_bits, pack_reads
from aligner.structures import Row
from index.kernels.reference import PackedReference, bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, popcount

COLUMNS, TRANSITIONS, TRANSVERSIONS, GAPS, GAP_BASES = range(5)
DAMAGE_DISTANCES = 25
LEAST_MAPQ = 10
LONGEST_COUNTED_GAP = 20  # one long gap would make all gaps cheap to extend


@inlined
def is_confident(row: Row) -> bool:
    return row.flag & (UNMAPPED | SECONDARY | SUPPLEMENTARY) == 0 and row.mapq >= LEAST_MAPQ


@kernel
def count_differences(
    reference: PackedReference, reads: PackedReads, records: Records, counts: Array
) -> None:
    for number in range(len(records.rows)):
        row = records.rows[number]
        position, start = row.position, reads.starts[2 * row.read + (row.flag & REVERSE != 0)]
        for place in range(row.cigar_start, row.cigar_start + row.cigar_count * is_confident(row)):
            size, operation = element_at(records.cigars, place)
            for done in range(0, size if operation == MATCH else 0, 64):
                (high, low), (read_high, read_low) = (
                    bases_at(reference.planes, position + done),
                    bases_at(reads.planes, start + done),
                )
                unknown = bits_at(reads.unknown, start + done) | bits_at(reference.unknown, position + done)
                highs, lows, known = high ^ read_high, low ^ read_low, low_bits(size - done) & ~unknown
                counts[COLUMNS] += popcount(known)
                counts[TRANSITIONS] += popcount(highs & lows & known)
                counts[TRANSVERSIONS] += popcount((highs ^ lows) & known)
            if operation == INSERTION or operation == DELETION:
                counts[GAPS] += 1
                counts[GAP_BASES] += min(size, LONGEST_COUNTED_GAP)
            position += size * (operation == MATCH or operation == DELETION)
            start += size * (operation != DELETION)


def differences_in(reference: PackedReference, batch: ReadBatch, records: Records) -> Array:
    counts = np.zeros(GAP_BASES + 1, np.int64)
    count_differences(reference, pack_reads(batch), records, counts)
    return counts


@inlined
def code_at(planes: Array, position: int) -> int:
    word = position >> 6 << 1
    return (planes[word] >> (position & 63) & 1) << 1 | planes[word + 1] >> (position & 63) & 1


@kernel
def count_damage(
    reference: PackedReference, reads: PackedReads, records: Records, paired: bool, counts: Array
) -> None:
    """By mate, end (5' first), base (C, G) and distance: the reference's bases, and the deaminated ones."""
    for number in range(len(records.rows)):
        row = records.rows[number]
        if row.flag & (UNMAPPED | SECONDARY | SUPPLEMENTARY):
            continue
        reverse, length = int(row.flag & REVERSE != 0), reads.lengths[row.read]
        position, start, done = row.position, reads.starts[2 * row.read + reverse], 0
        first, first_operation = element_at(records.cigars, row.cigar_start)
        last, last_operation = element_at(records.cigars, row.cigar_start + row.cigar_count - 1)
        first, last = (
            first * (first_operation == SOFT_CLIP),
            length - 1 - last * (last_operation == SOFT_CLIP),
        )
        for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
            size, operation = element_at(records.cigars, place)
            for offset in range(size if operation == MATCH else 0):
                base = code_at(reference.planes, position + offset)
                is_deaminated = code_at(reads.planes, start + done + offset) == base ^ 3
                for end in range(
                    2 if base & 1 and not bits_at(reads.unknown, start + done + offset) & 1 else 0
                ):
                    distance = last - done - offset if end != reverse else done + offset - first
                    if distance < DAMAGE_DISTANCES:
                        counts[row.read & paired, end, base >> 1 ^ reverse, distance, 0] += 1
                        counts[row.read & paired, end, base >> 1 ^ reverse, distance, 1] += is_deaminated
            position += size * (operation == MATCH or operation == DELETION)
            done += size * (operation != DELETION)


def damage_in(reference: PackedReference, batch: ReadBatch, records: Records) -> Array:
    counts = np.zeros((2, 2, 2, DAMAGE_DISTANCES, 2), np.int64)
    count_damage(reference, pack_reads(batch), records, batch.paired, counts)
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
