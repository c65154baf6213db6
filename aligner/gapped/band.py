"""Fills a band of 128 diagonals with affine-gap scores, one anti-diagonal a vector.

Cell (row, diagonal) holds the best score of an alignment that ends after `row` bases of the read and
`row + diagonal` bases of the window. It may start anywhere in the window, and pays to clip the read.
Cells on one anti-diagonal do not depend on each other, so step t computes two vectors:

    lane l of the even one   row t - l, diagonal 2l
    lane l of the odd one    row t - l, diagonal 2l + 1

Arrays that go by row are stored last row first, so that a step loads them as they lie.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.scoring import Scoring
from aligner.search.packing import PackedReads, low_bits
from index.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lanes_down,
    lanes_from_bits,
    lanes_up,
    load_vector,
    maximum,
    reverse_lanes,
    saturating_add,
    saturating_subtract,
    select,
    splat,
    store_vector,
)

LANES = 64
DIAGONALS = 2 * LANES
MAX_SCORE = 16_000  # of a perfect read, so that sums fit 16 bits
IMPOSSIBLE = -32_000
UNKNOWN_IN_READ, UNKNOWN_IN_WINDOW = 4, 5  # letters that match nothing


class Band(NamedTuple):
    row_letters: Array  # uint8
    row_starts: Array  # int16; the score of starting after this row
    row_ends: Array  # int16; and of ending on it
    window_letters: Array  # uint8; element j is the window's j-th base, counted from 1
    window_mismatches: Array  # int16; the score of a mismatch there, IMPOSSIBLE outside the contig
    cells: Array  # int16
    best: Array  # int16; the best finished score on each even diagonal, then on each odd one


def new_band() -> Band:
    size = MAX_SCORE + 4 * DIAGONALS
    return Band(
        np.zeros(size, np.uint8),
        np.empty(size, np.int16),
        np.empty(size, np.int16),
        np.zeros(size, np.uint8),
        np.empty(size, np.int16),
        np.empty(size * DIAGONALS, np.int16),
        np.empty(DIAGONALS, np.int16),
    )


@inlined
def row_index(length: int, row: int) -> int:
    return length + LANES - row


@inlined
def cell(band: Band, row: int, diagonal: int) -> int:
    lane = diagonal >> 1
    return band.cells[(row + lane) * DIAGONALS + (diagonal & 1) * LANES + lane]


@inlined
def best_on(band: Band, diagonal: int) -> int:
    return band.best[(diagonal & 1) * LANES + (diagonal >> 1)]


@inlined
def letters_of(high: int, low: int, unknown: int, unknown_letter: int) -> Vector:
    zeros = splat(np.uint8(0), LANES)
    letters = select(lanes_from_bits(high, LANES), 2, zeros) | select(lanes_from_bits(low, LANES), 1, zeros)
    return select(lanes_from_bits(unknown, LANES), unknown_letter, letters)


@inlined
def fill_range(scores: Array, start: int, end: int, score: int) -> None:
    """May also fill a vector's length past `end`."""
    for index in range(start, end, LANES):
        store_vector(scores, index, splat(np.int16(score), LANES))


@kernel
def load_read(band: Band, reads: PackedReads, strand: int, clip: int) -> None:
    length = reads.lengths[strand >> 1]
    for done in range(0, length, 64):
        block = (reads.starts[strand] + done) >> 6
        high, low = reads.planes[2 * block], reads.planes[2 * block + 1]
        letters = letters_of(high, low, reads.unknown[block], UNKNOWN_IN_READ)
        store_vector(band.row_letters, row_index(length, done + 64), reverse_lanes(letters))
    last, first = row_index(length, length), row_index(length, 0)
    for scores in (band.row_starts, band.row_ends):
        fill_range(scores, 0, last, IMPOSSIBLE)
        fill_range(scores, last, first, -clip)
        fill_range(scores, first, first + LANES, IMPOSSIBLE)
    band.row_starts[first] = band.row_ends[last] = 0
    band.row_starts[last] = IMPOSSIBLE


@kernel
def load_window(
    band: Band, reference: PackedReference, contig: int, start: int, size: int, mismatch: int
) -> None:
    """The window may pass the contig's ends, but must overlap it."""
    inside = max(start, reference.contig_starts[contig])
    end = min(start + size, reference.contig_starts[contig + 1])
    check_unknown = may_hold_unknown(reference, inside, end)
    fill_range(band.window_mismatches, 0, inside - start + 1, IMPOSSIBLE)
    fill_range(band.window_mismatches, inside - start + 1, end - start + 1, -mismatch)
    fill_range(band.window_mismatches, end - start + 1, size + 1, IMPOSSIBLE)
    no_letters = splat(np.uint8(UNKNOWN_IN_WINDOW), LANES)
    for index in range(0, size + 1, LANES):
        store_vector(band.window_letters, index, no_letters)
    for position in range(inside, end, 64):
        high, low = bases_at(reference.planes, position)
        unknown = ~low_bits(end - position) | (bits_at(reference.unknown, position) if check_unknown else 0)
        store_vector(
            band.window_letters, position - start + 1, letters_of(high, low, unknown, UNKNOWN_IN_WINDOW)
        )


@inlined
def extend_diagonals(band: Band, cells: Vector, rows: int, column: int, match: int) -> Vector:
    """Take one more base of each sequence, or start afresh."""
    equal = load_vector(band.row_letters, rows, LANES) == load_vector(band.window_letters, column, LANES)
    scores = select(equal, match, load_vector(band.window_mismatches, column, LANES))
    return maximum(saturating_add(cells, scores), load_vector(band.row_starts, rows, LANES))


@inlined
def extend_gaps(cells: Vector, gaps: Vector, scoring: Scoring) -> Vector:
    opened = saturating_subtract(cells, scoring.gap_open + scoring.gap_extend)
    return maximum(opened, saturating_subtract(gaps, scoring.gap_extend))


@kernel
def fill_band(band: Band, length: int, scoring: Scoring) -> None:
    """The window must hold `length + DIAGONALS` bases."""
    even = odd = deletions = insertions = best_even = best_odd = splat(np.int16(IMPOSSIBLE), LANES)
    for step in range(length + LANES):
        rows = row_index(length, step)
        ends = load_vector(band.row_ends, rows, LANES)

        deletions = lanes_up(deletions, 1, IMPOSSIBLE)
        even = maximum(
            maximum(extend_diagonals(band, even, rows, step, scoring.match), insertions), deletions
        )
        deletions, insertions = extend_gaps(even, deletions, scoring), extend_gaps(even, insertions, scoring)
        best_even = maximum(best_even, saturating_add(even, ends))
        store_vector(band.cells, step * DIAGONALS, even)

        insertions = lanes_down(insertions, 1, IMPOSSIBLE)
        odd = maximum(
            maximum(extend_diagonals(band, odd, rows, step + 1, scoring.match), deletions), insertions
        )
        deletions, insertions = extend_gaps(odd, deletions, scoring), extend_gaps(odd, insertions, scoring)
        best_odd = maximum(best_odd, saturating_add(odd, ends))
        store_vector(band.cells, step * DIAGONALS + LANES, odd)
    store_vector(band.best, 0, best_even)
    store_vector(band.best, LANES, best_odd)
