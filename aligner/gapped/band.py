"""Fills a band of diagonals with affine-gap scores, one anti-diagonal a vector.

Cell (row, diagonal) is for the best alignment that ends after `row` bases of the read and `row + diagonal`
bases of the window. It may start anywhere in the window, and pays to clip the read. The cell holds the
band's `top` less that alignment's loss, or else 0. So every step subtracts, and a usual read fits in bytes.

Cells on one anti-diagonal do not depend on each other, so step t computes two vectors:

    lane l of the even one   row t - l, diagonal 2l
    lane l of the odd one    row t - l, diagonal 2l + 1

Arrays that go by row are stored last row first, so that a step loads them as they lie.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.scores import Scores
from seeddesign.native import (
    Array,
    Vector,
    convert,
    inlined,
    kernel,
    lanes_down,
    lanes_up,
    load_like,
    load_vector,
    maximum,
    minimum,
    saturating_subtract,
    store_vector,
)

NARROW, MEDIUM, WIDE, MOST_LANES = 16, 32, 64, 160  # a band has twice as many diagonals
MAX_SCORE = 16_000  # of a perfect read, so that losses fit 16 bits


class Band(NamedTuple):
    """Its arrays are uint8 or uint16. Element j of the window's is for its j-th base, counted from 1."""

    top: int
    # A letter is a bit, and an unknown one is none. This is A's, the lowest; no mismatch may lose more.
    first_letter: int
    counting: Array  # 0, 1, 2 and so on
    row_letters: Array
    row_mismatches: Array  # what a mismatch loses there
    row_partners: Array  # the letter that is a transition away, if the rows are graded
    row_savings: Array  # by how much that loses less than a mismatch
    row_starts: Array  # the cell of an alignment that starts after this row
    row_ends: Array  # what ending on it loses
    window_letters: Array
    window_mismatches: Array
    window_outside: Array  # `top` outside the contig, and 0 inside
    cells: Array
    best: Array  # int32: the best finished score on each even diagonal, then on each odd one
    is_graded: bool = False  # some mismatches cost less than others


class Bands(NamedTuple):
    small: Band
    large: Band
    best: Array  # that of both
    is_graded: bool


def new_band(dtype: type[np.unsignedinteger], best: Array) -> Band:
    top = int(np.iinfo(dtype).max)
    size = min(top, MAX_SCORE) + 4 * MOST_LANES
    lines = (np.zeros(size, dtype) for _ in range(9))
    cells = np.empty(2 * size * MOST_LANES, dtype)
    return Band._make([top, (top + 1) >> 4, np.arange(MOST_LANES, dtype=dtype), *lines, cells, best, False])


def new_bands() -> Bands:
    best = np.empty(2 * MOST_LANES, np.int32)
    return Bands(new_band(np.uint8, best), new_band(np.uint16, best), best, False)


def graded(bands: Bands) -> Bands:
    return Bands(bands.small._replace(is_graded=True), bands.large._replace(is_graded=True), bands.best, True)


@inlined
def is_small(bands: Bands, length: int, scoring: Scores) -> bool:
    """Whether the small band can hold every alignment that scores."""
    most = length * scoring.match + scoring.five_prime_clip + scoring.three_prime_clip
    worst = scoring.match + max(scoring.mismatch, scoring.unknown)
    return most <= bands.small.top and worst <= bands.small.first_letter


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
    return int(np.int64(band.cells[(2 * (row + lane) + (diagonal & 1)) * lanes + lane]))


@inlined
def best_on(best: Array, lanes: int, diagonal: int) -> int:
    """Where nothing scores, it may be too high."""
    return best[(diagonal & 1) * lanes + (diagonal >> 1)]


@inlined
def letter_losses(band: Band, rows: int, letters: Vector, mismatches: Vector, outside: Vector) -> Vector:
    """Of some rows with these bases of the window."""
    losses = minimum(load_like(band.row_mismatches, rows, letters), mismatches)
    if band.is_graded:
        partnered = load_like(band.row_partners, rows, letters) & letters
        losses -= minimum(partnered, load_like(band.row_savings, rows, letters))
    return saturating_subtract(losses, load_like(band.row_letters, rows, letters) & letters) | outside


@inlined
def extend_diagonals(band: Band, cells: Vector, rows: int, column: int) -> Vector:
    """Take one more base of each sequence, or start afresh."""
    letters, outside = (
        load_like(band.window_letters, column, cells),
        load_like(band.window_outside, column, cells),
    )
    losses = letter_losses(band, rows, letters, load_like(band.window_mismatches, column, cells), outside)
    return maximum(saturating_subtract(cells, losses), load_like(band.row_starts, rows, cells))


@inlined
def extend_gaps(band: Band, cells: Vector, gaps: Vector, opening: int, base: int) -> Vector:
    opened = saturating_subtract(cells, min(opening + base, band.top))
    return maximum(opened, saturating_subtract(gaps, min(base, band.top)))


@kernel
def fill_lanes(band: Band, example: Vector, lanes: int, length: int, scoring: Scores) -> None:
    even = odd = deletions = insertions = best_even = best_odd = example & 0
    inserted = scoring.insertion_extend + scoring.match
    for step in range(length + lanes):
        rows = row_index(length, step)
        ends = load_like(band.row_ends, rows, even)

        deletions = lanes_up(deletions, 1, 0)
        even = maximum(maximum(extend_diagonals(band, even, rows, step), insertions), deletions)
        deletions = extend_gaps(band, even, deletions, scoring.deletion_open, scoring.deletion_extend)
        insertions = extend_gaps(band, even, insertions, scoring.insertion_open, inserted)
        best_even = maximum(best_even, saturating_subtract(even, ends))
        store_vector(band.cells, 2 * step * lanes, even)

        insertions = lanes_down(insertions, 1, 0)
        odd = maximum(maximum(extend_diagonals(band, odd, rows, step + 1), deletions), insertions)
        deletions = extend_gaps(band, odd, deletions, scoring.deletion_open, scoring.deletion_extend)
        insertions = extend_gaps(band, odd, insertions, scoring.insertion_open, inserted)
        best_odd = maximum(best_odd, saturating_subtract(odd, ends))
        store_vector(band.cells, (2 * step + 1) * lanes, odd)
    store_vector(band.best, 0, convert(best_even, np.int32) + (length * scoring.match - band.top))
    store_vector(band.best, lanes, convert(best_odd, np.int32) + (length * scoring.match - band.top))


@inlined
def fill_band(band: Band, lanes: int, length: int, scoring: Scores) -> None:
    """The window must hold `length + 2 * lanes` bases."""
    if lanes == NARROW:
        fill_lanes(band, load_vector(band.counting, 0, NARROW), lanes, length, scoring)
    elif lanes == MEDIUM:
        fill_lanes(band, load_vector(band.counting, 0, MEDIUM), lanes, length, scoring)
    elif lanes == WIDE:
        fill_lanes(band, load_vector(band.counting, 0, WIDE), lanes, length, scoring)
    else:
        fill_lanes(band, load_vector(band.counting, 0, MOST_LANES), lanes, length, scoring)
