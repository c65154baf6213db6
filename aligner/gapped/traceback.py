"""Reads an alignment back from a filled band."""

import numpy as np

from aligner.gapped.band import NARROW, Band, best_on, cell, letter_losses, row_index
from aligner.gapped.scores import Scores
from aligner.io.records import DELETION, INSERTION, MATCH, SOFT_CLIP
from seeddesign.native import (
    Array,
    convert,
    greatest_lane,
    inlined,
    kernel,
    lane,
    load_like,
    load_vector,
    reverse_lanes,
    sum_of_lanes,
)

STRIDE = 16


@inlined
def best_diagonal(best: Array, lanes: int, usual: int, gaps_first: bool) -> int:
    """Where the best alignment ends; of equals, the one nearest the usual diagonal, or else beside it."""
    top = best[0] + 0
    for first in range(0, 2 * lanes, NARROW):
        top = max(top, greatest_lane(load_vector(best, first, NARROW)))
    for away in range(int(gaps_first), 2 * lanes):
        if usual + away < 2 * lanes and best_on(best, lanes, usual + away) == top:
            return usual + away
        if usual >= away and best_on(best, lanes, usual - away) == top:
            return usual - away
    return usual


@inlined
def last_row(band: Band, lanes: int, length: int, diagonal: int, scoring: Scores) -> int:
    row, best = length, best_on(band.best, lanes, diagonal) + band.top - length * scoring.match
    while row > 1 and cell(band, lanes, row, diagonal) - band.row_ends[row_index(length, row)] != best:
        row -= 1
    return row


@inlined
def follows_for_long(band: Band, lanes: int, length: int, row: int, diagonal: int) -> bool:
    """For STRIDE rows. No cell is worse than by its diagonal, so the sums agree only if every step does."""
    first = row + diagonal - STRIDE + 1
    letters = reverse_lanes(load_vector(band.window_letters, first, STRIDE))
    mismatches = reverse_lanes(load_vector(band.window_mismatches, first, STRIDE))
    outside = reverse_lanes(load_vector(band.window_outside, first, STRIDE))
    losses = convert(letter_losses(band, row_index(length, row), letters, mismatches, outside), np.int32)
    return cell(band, lanes, row - STRIDE, diagonal) - sum_of_lanes(losses) == cell(
        band, lanes, row, diagonal
    )


@inlined
def letter_loss(band: Band, length: int, row: int, diagonal: int) -> int:
    letters = load_vector(band.window_letters, row + diagonal, 1)
    mismatches = load_like(band.window_mismatches, row + diagonal, letters)
    outside = load_like(band.window_outside, row + diagonal, letters)
    return lane(letter_losses(band, row_index(length, row), letters, mismatches, outside), 0)


@inlined
def gap_before(band: Band, lanes: int, row: int, diagonal: int, scoring: Scores) -> int:
    """The length of the gap that gave this cell its score: positive for a deletion."""
    score = cell(band, lanes, row, diagonal)
    for size in range(1, 2 * lanes):
        before = score + scoring.deletion_open + size * scoring.deletion_extend
        if size <= diagonal and cell(band, lanes, row, diagonal - size) == before:
            return size
        before = score + scoring.insertion_open + size * (scoring.insertion_extend + scoring.match)
        if (
            size <= min(row, 2 * lanes - 1 - diagonal)
            and cell(band, lanes, row - size, diagonal + size) == before
        ):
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
    band: Band, lanes: int, length: int, diagonal: int, scoring: Scores, cigar: Array, gaps_first: bool
) -> tuple[int, int, int, int, int, int]:
    """Write the best alignment that ends on a diagonal into `cigar`, backwards from its end.

    Gives the CIGAR's start, the read's first and last aligned rows, and the first, lowest and highest
    diagonals. Matches are taken before gaps, which moves each gap as far left as it can go. So are
    mismatches, unless `gaps_first`.
    """
    end = len(cigar)
    row = read_end = last_row(band, lanes, length, diagonal, scoring)
    start = prepend(cigar, end, end, SOFT_CLIP, length - row)
    lowest = highest = diagonal
    while row > 0:
        run_end = row
        while row >= STRIDE and not gaps_first and follows_for_long(band, lanes, length, row, diagonal):
            row -= STRIDE
        while row > 0:
            loss = letter_loss(band, length, row, diagonal)
            if cell(band, lanes, row - 1, diagonal) - loss != cell(band, lanes, row, diagonal):
                break
            if gaps_first and loss > scoring.match and gap_before(band, lanes, row, diagonal, scoring):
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
