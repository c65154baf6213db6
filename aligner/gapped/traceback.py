"""Reads an alignment back from a filled band."""

from aligner.gapped.band import IMPOSSIBLE, NARROW, Band, best_on, cell, letter_score, row_index
from aligner.gapped.scores import Scores
from aligner.io.records import DELETION, INSERTION, MATCH, SOFT_CLIP
from seeddesign.native import Array, greatest_lane, inlined, kernel, load_vector


@inlined
def best_diagonal(band: Band, lanes: int, usual: int, gaps_first: bool) -> int:
    """Where the best alignment ends; of equals, the one nearest the usual diagonal, or else beside it."""
    top = IMPOSSIBLE
    for first in range(0, 2 * lanes, NARROW):
        top = max(top, greatest_lane(load_vector(band.best, first, NARROW)))
    for away in range(int(gaps_first), 2 * lanes):
        if usual + away < 2 * lanes and best_on(band, lanes, usual + away) == top:
            return usual + away
        if usual >= away and best_on(band, lanes, usual - away) == top:
            return usual - away
    return usual


@inlined
def last_row(band: Band, lanes: int, length: int, diagonal: int) -> int:
    row, best = length, best_on(band, lanes, diagonal)
    while row > 1 and cell(band, lanes, row, diagonal) + band.row_ends[row_index(length, row)] != best:
        row -= 1
    return row


@inlined
def follows_diagonal(band: Band, lanes: int, length: int, row: int, diagonal: int) -> bool:
    step = letter_score(band, row_index(length, row), row + diagonal)
    return cell(band, lanes, row - 1, diagonal) + step == cell(band, lanes, row, diagonal)


@inlined
def gap_before(band: Band, lanes: int, row: int, diagonal: int, scoring: Scores) -> int:
    """The length of the gap that gave this cell its score: positive for a deletion."""
    score = cell(band, lanes, row, diagonal)
    for size in range(1, 2 * lanes):
        before = score + scoring.deletion_open + size * scoring.deletion_extend
        if size <= diagonal and cell(band, lanes, row, diagonal - size) == before:
            return size
        before = score + scoring.insertion_open + size * scoring.insertion_extend
        if (
            size <= min(row, 2 * lanes - 1 - diagonal)
            and cell(band, lanes, row - size, diagonal + size) == before
        ):
            return -size
    return 0


@inlined
def gap_ties_with_mismatch(
    band: Band, lanes: int, length: int, row: int, diagonal: int, scoring: Scores
) -> bool:
    is_mismatch = letter_score(band, row_index(length, row), row + diagonal) < 0
    return is_mismatch and gap_before(band, lanes, row, diagonal, scoring) != 0


@inlined
def prepend(cigar: Array, start: int, end: int, operation: int, size: int) -> int:
    if size == 0:
        return start
    if start < end and cigar[start] & 15 == operation:
        cigar[start] += size << 4
        return start
    cigar[start - 1] = size << 4 | operation
    return start - 1


@kernel
def trace_back(
    band: Band, lanes: int, length: int, diagonal: int, scoring: Scores, cigar: Array, gaps_first: bool
) -> tuple[int, int, int, int, int, int]:
    """Write the best alignment that ends on a diagonal into `cigar`, backwards from its end.

    Gives the CIGAR's start, the read's first and last aligned rows, and the first, lowest and highest
    diagonals. Matches are taken before gaps, which moves each gap as far left as it can go. So are
    mismatches, unless `gaps_first`.
    """
    end = len(cigar)
    row = read_end = last_row(band, lanes, length, diagonal)
    start = prepend(cigar, end, end, SOFT_CLIP, length - row)
    lowest = highest = diagonal
    while row > 0:
        run_end = row
        while row > 0 and follows_diagonal(band, lanes, length, row, diagonal):
            if gaps_first and gap_ties_with_mismatch(band, lanes, length, row, diagonal, scoring):
                break
            row -= 1
        start = prepend(cigar, start, end, MATCH, run_end - row)
        if cell(band, lanes, row, diagonal) == band.row_starts[row_index(length, row)]:
            break
        gap = gap_before(band, lanes, row, diagonal, scoring)
        if gap == 0:
            break
        start = prepend(cigar, start, end, DELETION if gap > 0 else INSERTION, abs(gap))
        row += min(gap, 0)
        diagonal -= gap
        lowest, highest = min(lowest, diagonal), max(highest, diagonal)
    start = prepend(cigar, start, end, SOFT_CLIP, row)
    return start, row, read_end, diagonal, lowest, highest
