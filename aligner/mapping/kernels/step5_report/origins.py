"""Moves a record from a junction back to its circle, in two if it crosses the origin."""

from aligner.io.records import DELETION, INSERTION, MATCH, SECONDARY, SOFT_CLIP, SUPPLEMENTARY
from aligner.mapping.kernels.layout import at_home, origin_in
from aligner.mapping.kernels.state import Aligner
from aligner.mapping.kernels.step5_report.sheet import CIGARS, Sheet, append_operation, new_row
from aligner.structures import Row
from seeddesign.native import inlined, kernel, shift_right


@inlined
def matches_between(sheet: Sheet, row: Row, low: int, high: int) -> tuple[int, int, int, int]:
    """The CIGAR's first and last element with matches between two positions; those; the read's length."""
    first, last, matched, bases, position = -1, -1, 0, 0, row.position
    for index in range(row.cigar_start, row.cigar_start + row.cigar_count):
        operation, size = sheet.cigars[index] & 15, shift_right(sheet.cigars[index], 4)
        inside = min(position + size, high) - max(position, low)
        if operation == MATCH and inside > 0:
            first, last, matched = index if first < 0 else first, index, matched + inside
        position += size if operation == MATCH or operation == DELETION else 0
        bases += size if operation != DELETION else 0
    return first, last, matched, bases


@kernel
def keep_side(aligner: Aligner, sheet: Sheet, whole: Row, row: Row, low: int, high: int) -> None:
    """Give `row`, which may be `whole` itself, the part of that alignment between two positions."""
    first, last, _, bases = matches_between(sheet, whole, low, high)
    index, position, done, junction = whole.cigar_start + 0, whole.position, 0, whole.contig
    # The end that is not cut keeps an insertion.
    if not crosses(sheet, whole, low):
        first = index + (sheet.cigars[index] & 15 == SOFT_CLIP)
    if not crosses(sheet, whole, high):
        last = index + whole.cigar_count - 1
        last -= sheet.cigars[last] & 15 == SOFT_CLIP
    row.cigar_start, row.cigar_count = sheet.used[CIGARS], 0
    while index <= last:
        operation, size = sheet.cigars[index] & 15, shift_right(sheet.cigars[index], 4)
        if index == first:
            skipped = max(low - position, 0)
            position, done, size = position + skipped, done + skipped, size - skipped
            row.contig, row.position = at_home(aligner.reference, aligner.layout, junction, position)
            append_operation(sheet, row, SOFT_CLIP, done)
        size = min(size, high - position) if index == last and operation == MATCH else size
        if index >= first:
            append_operation(sheet, row, operation, size)
        position += size if operation != INSERTION and operation != SOFT_CLIP else 0
        done, index = done + (size if operation != DELETION else 0), index + 1
    append_operation(sheet, row, SOFT_CLIP, bases - done)
    sheet.used[CIGARS] += row.cigar_count


@inlined
def crosses(sheet: Sheet, row: Row, origin: int) -> bool:
    end = row.position
    for index in range(row.cigar_start, row.cigar_start + row.cigar_count):
        operation = sheet.cigars[index] & 15
        end += shift_right(sheet.cigars[index], 4) if operation == MATCH or operation == DELETION else 0
    return row.position < origin < end


@kernel
def bring_home(aligner: Aligner, sheet: Sheet, row: Row) -> None:
    """The side with more matches keeps the record. Both have the whole alignment's scores and MAPQ."""
    origin, starts = origin_in(aligner.reference, row.contig), aligner.reference.contig_starts
    before = starts[row.contig], origin
    after = origin, starts[row.contig + 1]
    on_before, on_after = matches_between(sheet, row, *before)[2], matches_between(sheet, row, *after)[2]
    longer, shorter = (before, after) if on_before >= on_after else (after, before)
    if min(on_before, on_after) and not row.flag & SECONDARY:
        other = new_row(sheet, row.read, row.flag | SUPPLEMENTARY)
        other.is_better_alt = row.is_better_alt
        other.mapq, other.score, other.rival_score, other.conversion = (
            row.mapq,
            row.score,
            row.rival_score,
            row.conversion,
        )
        keep_side(aligner, sheet, row, other, *shorter)
    keep_side(aligner, sheet, row, row, *longer)
