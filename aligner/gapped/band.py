"""Fills a band of diagonals with affine-gap scores, one anti-diagonal a vector.

Cell (row, diagonal) holds the best score of an alignment that ends after `row` bases of the read and
`row + diagonal` bases of the window. It may start anywhere in the window, and pays to clip the read.
Cells on one anti-diagonal do not depend on each other, so step t computes two vectors:

    lane l of the even one   row t - l, diagonal 2l
    lane l of the odd one    row t - l, diagonal 2l + 1

Arrays that go by row are stored last row first, so that a step loads them as they lie.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.scores import DEAMINATION_PENALTY, Scores, end_clips
from aligner.search.library_kinds import C_TO_T
from aligner.search.packing import PackedReads
from index.kernels.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lanes_down,
    lanes_from_bits,
    lanes_up,
    load_like,
    load_vector,
    maximum,
    minimum,
    reverse_bits,
    saturating_add,
    saturating_subtract,
    select,
    shift_right,
    splat,
    store_vector,
    trailing_zeros,
)

NARROW, MEDIUM, WIDE, MOST_LANES = 16, 32, 64, 160  # a band has twice as many diagonals
MAX_SCORE = 16_000  # of a perfect read, so that sums fit 16 bits
IMPOSSIBLE = -32_000
# A letter is a bit, and an unknown one is none. Any is larger than a match and a mismatch together.
A, C, T, G = 1 << 11, 1 << 12, 1 << 13, 1 << 14
FILL = 16


class Band(NamedTuple):
    """All are int16. Element j of the window's arrays is for its j-th base, counted from 1."""

    row_letters: Array
    row_mismatches: Array  # the score of a mismatch there
    row_partners: Array  # the letter that is a transition away, if the rows are graded
    row_savings: Array  # by how much that costs less than a mismatch
    row_starts: Array  # the score of starting after this row
    row_ends: Array  # and of ending on it
    window_letters: Array
    window_mismatches: Array
    window_matches: Array  # IMPOSSIBLE outside the contig
    cells: Array
    best: Array  # the best finished score on each even diagonal, then on each odd one
    is_graded: bool = False  # some mismatches cost less than others


def new_band() -> Band:
    size = MAX_SCORE + 4 * MOST_LANES
    lines = (np.zeros(size, np.int16) for _ in range(9))
    return Band._make(
        [*lines, np.empty(2 * size * MOST_LANES, np.int16), np.empty(2 * MOST_LANES, np.int16), False]
    )


@inlined
def lanes_for(diagonals: int) -> int:
    if diagonals <= 2 * MEDIUM:
        return NARROW if diagonals <= 2 * NARROW else MEDIUM
    return WIDE if diagonals <= 2 * WIDE else MOST_LANES


@inlined
def row_index(length: int, row: int) -> int:
    return length + MOST_LANES - row


@inlined
def cell(band: Band, lanes: int, row: int, diagonal: int) -> int:
    lane = diagonal >> 1
    return band.cells[(2 * (row + lane) + (diagonal & 1)) * lanes + lane]


@inlined
def best_on(band: Band, lanes: int, diagonal: int) -> int:
    return band.best[(diagonal & 1) * lanes + (diagonal >> 1)]


@inlined
def store_letters(
    letters: Array, mismatches: Array, index: int, high: int, low: int, unknown: int, scoring: Scores
) -> None:
    """Of FILL bases."""
    highs, unknowns = lanes_from_bits(high, FILL), lanes_from_bits(unknown, FILL)
    bits = select(highs, T, splat(np.int16(A), FILL))
    store_vector(letters, index, select(unknowns, 0, select(lanes_from_bits(low, FILL), bits + bits, bits)))
    store_vector(
        mismatches, index, select(unknowns, -scoring.unknown, splat(np.int16(-scoring.mismatch), FILL))
    )


@inlined
def fill_range(scores: Array, start: int, end: int, score: int) -> None:
    """May also fill a vector's length past `end`."""
    for index in range(start, end, FILL):
        store_vector(scores, index, splat(np.int16(score), FILL))


@inlined
def turned(bits: int) -> int:
    return shift_right(reverse_bits(bits), 64 - FILL)


@kernel
def load_read(
    band: Band, reads: PackedReads, start: int, length: int, reverse: int, lanes: int, scoring: Scores
) -> None:
    """The bases from `start` of the planes, which are the read's `reverse` strand or not."""
    for done in range(0, length, FILL):
        high, low = bases_at(reads.planes, start + done)
        index, unknown = row_index(length, done + FILL), turned(bits_at(reads.unknown, start + done))
        store_letters(
            band.row_letters, band.row_mismatches, index, turned(high), turned(low), unknown, scoring
        )
    last, first = row_index(length, length), row_index(length, 0)
    fill_range(band.row_letters, first, first + lanes, 0)
    fill_range(band.row_mismatches, first, first + lanes, 0)
    left_clip, right_clip = end_clips(scoring, reverse)
    for scores, clip in ((band.row_starts, left_clip), (band.row_ends, right_clip)):
        fill_range(scores, last - lanes, last, IMPOSSIBLE)
        fill_range(scores, last, first, -clip)
        fill_range(scores, first, first + lanes, IMPOSSIBLE)
    band.row_starts[first] = band.row_ends[last] = 0
    band.row_starts[last] = IMPOSSIBLE


@inlined
def grade_rows(band: Band, length: int, lanes: int, scoring: Scores) -> None:
    """After `load_read`, for a graded band."""
    last, first = row_index(length, length), row_index(length, 0)
    for row in range(last - last % FILL, first + lanes, FILL):
        letters = load_vector(band.row_letters, row, FILL)
        partners = (letters & A) << 3 | (letters & G) >> 3 | (letters & C) << 1 | (letters & T) >> 1
        store_vector(band.row_partners, row, partners)
    fill_range(band.row_savings, last - lanes, first + lanes, scoring.mismatch - scoring.transition)


@inlined
def allow_deamination(band: Band, length: int, start: int, bases: int, scoring: Scores) -> None:
    """After `grade_rows`, for some of the 64 bases from `start`."""
    while bases:
        row = row_index(length, start + trailing_zeros(bases) + 1)
        band.row_savings[row], bases = scoring.mismatch - DEAMINATION_PENALTY, bases & (bases - 1)


@inlined
def allow_conversion(band: Band, length: int, conversion: int) -> None:
    """After `load_read`: let its T match C, or its A match G."""
    for row in range(row_index(length, length), row_index(length, 0) if conversion else 0):
        if band.row_letters[row] == (T if conversion == C_TO_T else A):
            band.row_letters[row] |= C if conversion == C_TO_T else G


@kernel
def load_window(
    band: Band, reference: PackedReference, contig: int, start: int, size: int, scoring: Scores
) -> None:
    """The window may pass the contig's ends, but must overlap it."""
    inside = max(start, reference.contig_starts[contig])
    end = min(start + size, reference.contig_starts[contig + 1])
    check_unknown = may_hold_unknown(reference, inside, end)
    fill_range(band.window_matches, 0, inside - start + 1, IMPOSSIBLE)
    fill_range(band.window_matches, inside - start + 1, end - start + 1, scoring.match)
    fill_range(band.window_matches, end - start + 1, size + 1, IMPOSSIBLE)
    for position in range(inside, end, FILL):
        high, low = bases_at(reference.planes, position)
        index, unknown = position - start + 1, bits_at(reference.unknown, position) if check_unknown else 0
        store_letters(band.window_letters, band.window_mismatches, index, high, low, unknown, scoring)


@inlined
def letter_score(band: Band, row: int, column: int) -> int:
    """As `extend_diagonals` has it, for one cell."""
    mismatch = max(band.row_mismatches[row], band.window_mismatches[column])
    if band.is_graded and band.row_partners[row] & band.window_letters[column]:
        mismatch += band.row_savings[row]
    return min((band.row_letters[row] & band.window_letters[column]) + mismatch, band.window_matches[column])


@inlined
def extend_diagonals(band: Band, cells: Vector, rows: int, column: int) -> Vector:
    """Take one more base of each sequence, or start afresh."""
    shared = load_like(band.row_letters, rows, cells) & load_like(band.window_letters, column, cells)
    mismatches = maximum(
        load_like(band.row_mismatches, rows, cells), load_like(band.window_mismatches, column, cells)
    )
    if band.is_graded:
        partnered = load_like(band.row_partners, rows, cells) & load_like(band.window_letters, column, cells)
        mismatches += minimum(partnered, load_like(band.row_savings, rows, cells))
    scores = minimum(shared + mismatches, load_like(band.window_matches, column, cells))
    return maximum(saturating_add(cells, scores), load_like(band.row_starts, rows, cells))


@inlined
def extend_gaps(cells: Vector, gaps: Vector, gap_open: int, gap_extend: int) -> Vector:
    return maximum(saturating_subtract(cells, gap_open + gap_extend), saturating_subtract(gaps, gap_extend))


@kernel
def fill_lanes(band: Band, impossible: Vector, lanes: int, length: int, scoring: Scores) -> None:
    even = odd = deletions = insertions = best_even = best_odd = impossible
    for step in range(length + lanes):
        rows = row_index(length, step)
        ends = load_like(band.row_ends, rows, even)

        deletions = lanes_up(deletions, 1, IMPOSSIBLE)
        even = maximum(maximum(extend_diagonals(band, even, rows, step), insertions), deletions)
        deletions = extend_gaps(even, deletions, scoring.deletion_open, scoring.deletion_extend)
        insertions = extend_gaps(even, insertions, scoring.insertion_open, scoring.insertion_extend)
        best_even = maximum(best_even, saturating_add(even, ends))
        store_vector(band.cells, 2 * step * lanes, even)

        insertions = lanes_down(insertions, 1, IMPOSSIBLE)
        odd = maximum(maximum(extend_diagonals(band, odd, rows, step + 1), deletions), insertions)
        deletions = extend_gaps(odd, deletions, scoring.deletion_open, scoring.deletion_extend)
        insertions = extend_gaps(odd, insertions, scoring.insertion_open, scoring.insertion_extend)
        best_odd = maximum(best_odd, saturating_add(odd, ends))
        store_vector(band.cells, (2 * step + 1) * lanes, odd)
    store_vector(band.best, 0, best_even)
    store_vector(band.best, lanes, best_odd)


@kernel
def fill_band(band: Band, lanes: int, length: int, scoring: Scores) -> None:
    """The window must hold `length + 2 * lanes` bases."""
    if lanes == NARROW:
        fill_lanes(band, splat(np.int16(IMPOSSIBLE), NARROW), lanes, length, scoring)
    elif lanes == MEDIUM:
        fill_lanes(band, splat(np.int16(IMPOSSIBLE), MEDIUM), lanes, length, scoring)
    elif lanes == WIDE:
        fill_lanes(band, splat(np.int16(IMPOSSIBLE), WIDE), lanes, length, scoring)
    else:
        fill_lanes(band, splat(np.int16(IMPOSSIBLE), MOST_LANES), lanes, length, scoring)
