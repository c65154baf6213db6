"""Reads an alignment back from a filled band."""

from aligner.gapped.band import DIAGONALS, LANES, Band, best_on, cell, row_index
from aligner.gapped.scoring import Scoring
from aligner.io.records import DELETION, INSERTION, MATCH, SOFT_CLIP
from seeddesign.native import Array, greatest_lane, inlined, kernel, load_vector


@inlined
def best_diagonal(band: Band) -> int:
    """Where the best alignment ends; of equals, the one nearest the band's middle."""
    top = greatest_lane(load_vector(band.best, 0, DIAGONALS))
    for away in range(LANES):
        if best_on(band, LANES + away) == top:
            return LANES + away
        if best_on(band, LANES - away) == top:
            return LANES - away
    return 0


@inlined
def last_row(band: Band, length: int, diagonal: int) -> int:
    row = length
    while row > 1:
        if cell(band, row, diagonal) + band.row_ends[row_index(length, row)] == best_on(band, diagonal):
            break
        row -= 1
    return row


@inlined
def follows_diagonal(band: Band, length: int, row: int, diagonal: int, match: int) -> bool:
    equal = band.row_letters[row_index(length, row)] == band.window_letters[row + diagonal]
    step = match if equal else band.window_mismatches[row + diagonal]
    return cell(band, row - 1, diagonal) + step == cell(band, row, diagonal)


@inlined
def gap_before(band: Band, row: int, diagonal: int, scoring: Scoring) -> int:
    """The length of the gap that gave this cell its score: positive for a deletion."""
    for size in range(1, DIAGONALS):
        before = cell(band, row, diagonal) + scoring.gap_open + size * scoring.gap_extend
        if size <= diagonal and cell(band, row, diagonal - size) == before:
            return size
        if size <= row and diagonal + size < DIAGONALS and cell(band, row - size, diagonal + size) == before:
            return -size
    return 0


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
    band: Band, length: int, diagonal: int, scoring: Scoring, cigar: Array, end: int
) -> tuple[int, int, int, int, int, int]:
    """Write the best alignment that ends on a diagonal into `cigar`, backwards from `end`.

    Gives the CIGAR's start, the read's first and last aligned rows, and the first, lowest and highest
    diagonals. Matches are taken before gaps, which moves each gap as far left as it can go.
    """
    row = read_end = last_row(band, length, diagonal)
    start = prepend(cigar, end, end, SOFT_CLIP, length - row)
    lowest = highest = diagonal
    while row > 0:
        run_end = row
        while row > 0 and follows_diagonal(band, length, row, diagonal, scoring.match):
            row -= 1
        start = prepend(cigar, start, end, MATCH, run_end - row)
        if cell(band, row, diagonal) == band.row_starts[row_index(length, row)]:
            break
        gap = gap_before(band, row, diagonal, scoring)
        if gap == 0:
            break
        start = prepend(cigar, start, end, DELETION if gap > 0 else INSERTION, abs(gap))
        row += min(gap, 0)
        diagonal -= gap
        lowest, highest = min(lowest, diagonal), max(highest, diagonal)
    start = prepend(cigar, start, end, SOFT_CLIP, row)
    return start, row, read_end, diagonal, lowest, highest
