"""Counts how confident records differ from the reference."""

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.output.text import element_at
from aligner.io.records import (
    DELETION,
    INSERTION,
    MATCH,
    REVERSE,
    SECONDARY,
    SUPPLEMENTARY,
    UNMAPPED,
    Records,
)
from aligner.search.packing import PackedReads, low_bits, pack_reads
from aligner.search.structures import Row
from index.reference import PackedReference, bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, popcount

COLUMNS, TRANSITIONS, TRANSVERSIONS, GAPS, GAP_BASES = range(5)
LEAST_MAPQ = 20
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
