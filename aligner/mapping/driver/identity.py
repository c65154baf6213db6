"""Drops the records below a least identity: the share of an alignment's columns that match.

Each base of a gap is a column, and clipped bases are none. A bisulfite conversion is a match.
"""

import numpy as np

from aligner.io.output.text import element_at
from aligner.io.records import (
    ABSENT,
    MATCH,
    ORIGINAL_TOP,
    PROPER_PAIR,
    SECONDARY,
    SOFT_CLIP,
    SUPPLEMENTARY,
    UNCONVERTED,
    UNMAPPED,
    Records,
)
from aligner.mapping.driver.columns import first_column, known_columns, past_element
from aligner.search.conversion import differences, strict_bases
from aligner.search.mismatches import prefetch_window
from aligner.search.packing import PackedReads
from aligner.structures import Row
from index.kernels.reference import PackedReference, bases_at
from seeddesign.native import Array, inlined, kernel, popcount

AHEAD = 12  # records whose bases are being loaded
ROUNDING = 1e-9  # so that 97 matches of 100 reach 97%


@inlined
def matches_in(
    reference: PackedReference, position: int, reads: PackedReads, start: int, length: int, conversion: int
) -> int:
    matches = 0
    for done in range(0, length, 64):
        high, low = bases_at(reference.planes, position + done)
        read_high, read_low = bases_at(reads.planes, start + done)
        wrong = differences(high, low, read_high, read_low, strict_bases(read_high, read_low, conversion))
        matches += popcount(
            known_columns(reference, position + done, reads, start + done, length - done) & ~wrong
        )
    return matches


@inlined
def percent_identity(reference: PackedReference, reads: PackedReads, cigars: Array, row: Row) -> float:
    position, start = first_column(reads, row)
    conversion = 0 if row.conversion == UNCONVERTED else 1 << ((row.conversion - ORIGINAL_TOP) & 1)
    matches = columns = 0
    for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
        length, operation = element_at(cigars, place)
        if operation == MATCH:
            matches += matches_in(reference, position, reads, start, length, conversion)
        columns += length * (operation != SOFT_CLIP)
        position, start = past_element(cigars, place, position, start)
    return 100 * matches / columns


@inlined
def unmap(row: Row) -> None:
    """Without XL, which on an unmapped read would deny the placement that was found."""
    row.flag, row.mapq, row.cigar_count, row.conversion = UNMAPPED, 0, 0, UNCONVERTED
    row.position = row.contig = row.score = row.rival_score = row.radius = row.proof = ABSENT


@kernel
def keep_rows(
    reference: PackedReference, reads: PackedReads, records: Records, least: float, places: Array
) -> int:
    """Move the rows that stay to the front, and count them. `places` gets each one's new place."""
    rows, kept, owner, owner_stays = records.rows, 0, 0, True
    for number in range(len(rows)):
        prefetch_window(reference, rows[min(number + AHEAD, len(rows) - 1)].position, 128)
        row = rows[number]
        passes = (
            row.flag & UNMAPPED != 0
            or percent_identity(reference, reads, records.cigars, row) + ROUNDING >= least
        )
        if not row.flag & (SECONDARY | SUPPLEMENTARY):
            owner, owner_stays = kept, passes
            if not passes:
                unmap(row)
        if kept == owner or (passes and owner_stays):
            rows[kept], places[number], kept = row, kept, kept + 1
    for number in range(kept):
        row = rows[number]
        if row.mate != ABSENT:
            row.mate = places[row.mate]
            row.flag &= ~(PROPER_PAIR if rows[row.mate].flag & UNMAPPED else 0)
    return kept


def above_identity(
    reference: PackedReference, reads: PackedReads, records: Records, percent: float
) -> Records:
    """The rows are changed in place. A read whose primary record goes is left unmapped."""
    kept = keep_rows(reference, reads, records, float(percent), np.empty(len(records.rows), np.int64))
    return records._replace(rows=records.rows[:kept])
