"""Which part of a split read is primary."""

from aligner.gapped.scores import Scores, clip_penalty
from aligner.io.records import REVERSE, SOFT_CLIP, SUPPLEMENTARY
from aligner.mapping.kernels.step5_report.sheet import ROWS, Sheet
from aligner.structures import Row
from seeddesign.native import copy_elements, inlined, kernel, shift_right


@inlined
def clip_at(sheet: Sheet, row: Row, three_prime: bool) -> int:
    last = (row.flag & REVERSE != 0) != three_prime
    element = sheet.cigars[row.cigar_start + (row.cigar_count - 1) * last]
    return shift_right(element, 4) if element & 15 == SOFT_CLIP else 0


@inlined
def clipped_score(sheet: Sheet, row: Row, scoring: Scores) -> int:
    return row.score - clip_penalty(scoring, 0, clip_at(sheet, row, False) > 0, clip_at(sheet, row, True) > 0)


@inlined
def merit(sheet: Sheet, row: Row, scoring: Scores, five_prime: bool) -> int:
    return -clip_at(sheet, row, False) if five_prime else clipped_score(sheet, row, scoring)


@kernel
def promote_part(sheet: Sheet, first: int, parts: int, scoring: Scores, five_prime: bool) -> bool:
    """Make primary the best part, or the one nearest the read's 5' end; says whether that is another.

    The primary row is `first`, its XA follows, and the other parts start at row `parts`.
    """
    rows, best, spare = sheet.rows, first, sheet.used[ROWS]
    for index in range(parts, spare):
        if merit(sheet, rows[index], scoring, five_prime) > merit(sheet, rows[best], scoring, five_prime):
            best = index
    if best != first:
        old, new = rows[first], rows[best]
        old.flag, new.flag = old.flag & REVERSE | SUPPLEMENTARY, new.flag & REVERSE
        copy_elements(rows, spare, rows, best, 1)
        copy_elements(rows, first + 1, rows, first, best - first)
        copy_elements(rows, first, rows, spare, 1)
    return best != first
