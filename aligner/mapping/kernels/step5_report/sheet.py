"""Records while they are written."""

from typing import NamedTuple

from aligner.io.records import ABSENT, UNCONVERTED, UNMARKED
from aligner.structures import Row
from seeddesign.native import Array, inlined

ROWS, CIGARS = range(2)


class Sheet(NamedTuple):
    rows: Array  # RECORD
    cigars: Array  # uint32
    used: Array  # int64: the rows, and the elements of CIGARs


@inlined
def new_row(sheet: Sheet, read: int, flag: int) -> Row:
    row = sheet.rows[sheet.used[ROWS]]
    sheet.used[ROWS] += 1
    row.read, row.flag, row.mapq, row.mark, row.conversion = read, flag, 0, UNMARKED, UNCONVERTED
    row.cigar_start, row.cigar_count = sheet.used[CIGARS], 0
    row.position = row.contig = row.hits = row.mate = row.score = row.rival_score = ABSENT
    row.radius = row.proof = ABSENT
    row.is_better_alt = False
    return row


@inlined
def append_operation(sheet: Sheet, row: Row, operation: int, size: int) -> None:
    sheet.cigars[row.cigar_start + row.cigar_count] = size << 4 | operation
    row.cigar_count += size > 0
