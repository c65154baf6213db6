"""A read's primary record and its rivals."""

from aligner.io.records import (
    MATCH,
    PROPER_PAIR,
    REVERSE,
    SECONDARY,
    SOFT_CLIP,
    UNMAPPED,
)
from aligner.mapping.kernels.layout import at_home
from aligner.mapping.kernels.sorting import sort_words
from aligner.mapping.kernels.state import NO_LOSS, Aligner, Read
from aligner.mapping.kernels.step3_align.candidates import aligned_score
from aligner.mapping.kernels.step4_choose.choice import Standards, good_alone
from aligner.mapping.kernels.step4_choose.mapq import is_rival
from aligner.mapping.kernels.step5_report.sheet import CIGARS, Sheet, append_operation, new_row
from aligner.search.conversion import genome_strand
from aligner.structures import Row
from seeddesign.native import inlined, kernel, shift_right


@kernel
def aligned_row(
    aligner: Aligner, sheet: Sheet, read: Read, candidate: Row, flag: int, before: int, after: int
) -> Row:
    """`read` may be a part, with so many of the whole read's bases before and after it."""
    row = new_row(sheet, read.query.number, flag | (REVERSE if candidate.reverse else 0))
    row.position, row.contig = candidate.start, candidate.contig
    row.conversion = genome_strand(candidate.strand >> 1, candidate.reverse)
    row.score = max(aligned_score(aligner, read, candidate), 0)
    append_operation(sheet, row, SOFT_CLIP, candidate.read_start + (after if candidate.reverse else before))
    if candidate.cigar_count == 0:
        append_operation(sheet, row, MATCH, candidate.read_end - candidate.read_start)
    for index in range(candidate.cigar_start, candidate.cigar_start + candidate.cigar_count):
        if read.paths[index] & 15 != SOFT_CLIP:
            append_operation(sheet, row, read.paths[index] & 15, shift_right(read.paths[index], 4))
    clipped = read.query.length - candidate.read_end + (before if candidate.reverse else after)
    append_operation(sheet, row, SOFT_CLIP, clipped)
    sheet.used[CIGARS] += row.cigar_count
    candidate.reported = True
    return row


@inlined
def judge_by_loss(verdict: Row, loss: int) -> None:
    """For a record that is none of the read's candidates."""
    verdict.loss, verdict.rival_loss, verdict.reverse = loss, loss + 1, -1


@inlined
def report_primary(aligner: Aligner, sheet: Sheet, read: Read, proper: bool) -> None:
    verdict = read.verdict
    if read.choice.chosen < 0:
        new_row(sheet, read.query.number, UNMAPPED)
        judge_by_loss(verdict, NO_LOSS)
        return
    chosen = read.candidates[read.choice.chosen]
    row = aligned_row(aligner, sheet, read, chosen, PROPER_PAIR if proper else 0, 0, 0)
    row.mapq, row.rival_score = read.choice.mapq, read.choice.rival_score
    homeward = at_home(aligner.reference, aligner.layout, chosen.contig, chosen.start)[1] - chosen.start
    verdict.low, verdict.high = chosen.low_diagonal + homeward, chosen.high_diagonal + homeward
    verdict.loss, verdict.rival_loss, verdict.reverse = chosen.loss, read.choice.rival_loss, chosen.reverse


@kernel
def list_rivals(aligner: Aligner, standards: Standards, read: Read, others: Read, thousandths: int) -> int:
    """Of the candidates in `others`, those with such a share of the chosen score, into `others.rivals`."""
    count = 0
    primary = read.candidates[read.choice.chosen]
    for index in range(others.aligning.candidates):
        rival = others.candidates[index]
        close = 1000 * aligned_score(aligner, read, rival) >= thousandths * aligned_score(
            aligner, read, primary
        )
        if close and not rival.reported and is_rival(read, primary, rival):
            others.rivals[count] = rival.loss << 16 | index
            count += good_alone(aligner, standards, others, rival)
    return count


@kernel
def report_listed(aligner: Aligner, sheet: Sheet, read: Read, listed: int, count: int, mark: int) -> None:
    """The best so many of them."""
    sort_words(read.rivals, listed)
    for rank in range(count):
        row = aligned_row(aligner, sheet, read, read.candidates[read.rivals[rank] & 0xFFFF], SECONDARY, 0, 0)
        row.mark = mark
