"""Collects candidates with no library, by comparing stretches of the reads with every position.

The reference goes by in tiles, one bit a position. For a tile, row 4 * offset + code of a table marks the
positions whose base at that offset is not the code. A stretch of a read is then a list of rows, and adding
those rows bit by bit counts its mismatches at all the tile's positions at once. Letters outside ACGTU in
the reference count as A, and degenerate letters in a read as a match, so no count is too high. For
bisulfite reads, only transversions count.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.search.candidates import BIAS, BUFFER_SIZE, candidate_of
from aligner.search.queries import Queries, unconverted_set
from index.kernels.reference import PackedReference
from seeddesign.native import (
    Array,
    Vector,
    funnel_right,
    inlined,
    kernel,
    lane,
    lane_bits,
    load_vector,
    popcount,
    splat,
    store_vector,
    trailing_zeros,
)

LANES = 8
TILE = 64 * LANES
ROWS_A_STEP = 8
MAX_WIDTH = 96
MAX_ALLOWED = 31  # the counters have five bits
STRETCHES_A_PASS = 256
TILES_A_CALL = 1 << 14
PLANE_WORDS = LANES + MAX_WIDTH // 64 + 1

NEVER_DIFFERS, ALWAYS_DIFFERS = 4 * MAX_WIDTH, 4 * MAX_WIDTH + 1  # rows of the table


class Stretches(NamedTuple):
    """What to compare: `width` bases from each offset of a strand, or as many as the read has."""

    offsets: tuple[int, ...]
    width: int
    allowed: int  # mismatches in a stretch


class Scan(NamedTuple):
    planes: Array
    size: int
    width: int
    allowed: int
    bisulfite: bool
    strands: Array
    offsets: Array
    rows: Array  # uint16, a stretch by its bases; where each row starts in the table
    table: Array
    highs: Array
    lows: Array
    candidates: Array


def aligned_words(count: int) -> Array:
    """Words that start a cache line, since a vector that straddles two loads at half the rate."""
    words = np.zeros(count + LANES, np.int64)
    return words[-words.ctypes.data // 8 % LANES :][:count]


def scanned_candidates(
    reference: PackedReference, stretches: Stretches, queries: Queries, chosen: Array
) -> Iterator[Array]:
    """The candidates of both strands of the `chosen` reads (int64); each array is sorted."""
    strands = np.repeat((2 * chosen[:, None] + (0, 1)).ravel(), len(stretches.offsets))
    offsets = np.tile(np.array(stretches.offsets, np.int64), 2 * len(chosen))
    table = aligned_words(LANES * (ALWAYS_DIFFERS + 1))
    table[LANES * ALWAYS_DIFFERS :] = -1
    for first in range(0, len(strands), STRETCHES_A_PASS):
        part = slice(first, first + STRETCHES_A_PASS)
        count = len(strands[part])
        scan = Scan(
            reference.planes,
            int(reference.contig_starts[-1]),
            stretches.width,
            stretches.allowed,
            queries.conversion != 0,
            strands[part],
            offsets[part],
            np.empty((count, -(-stretches.width // ROWS_A_STEP) * ROWS_A_STEP), np.uint16),
            table,
            np.empty(PLANE_WORDS, np.int64),
            np.empty(PLANE_WORDS, np.int64),
            np.empty(BUFFER_SIZE + TILE * count, np.int64),
        )
        list_rows(scan, queries)
        position = 0
        while position < scan.size:
            position, found = scan_tiles(scan, position)
            scan.candidates[:found].sort()
            yield scan.candidates[:found]


@kernel
def list_rows(scan: Scan, queries: Queries) -> None:
    for stretch in range(len(scan.strands)):
        strand, offset = scan.strands[stretch], scan.offsets[stretch]
        scan.rows[stretch, :] = LANES * NEVER_DIFFERS
        for place in range(min(scan.width, queries.reads.lengths[strand >> 1] - offset)):
            bases = unconverted_set(queries, strand, offset + place)
            if popcount(bases) <= 1:
                row = 4 * place + trailing_zeros(bases) if bases else ALWAYS_DIFFERS
                scan.rows[stretch, place] = LANES * row


@inlined
def fill_table(scan: Scan, tile: int) -> None:
    highs, lows, table = scan.highs, scan.lows, scan.table
    for word in range(PLANE_WORDS):
        highs[word] = scan.planes[(tile >> 5) + 2 * word]
        lows[word] = scan.planes[(tile >> 5) + 2 * word + 1]
    for word in range((scan.width + 63) >> 6):
        first_highs, next_highs = load_vector(highs, word, LANES), load_vector(highs, word + 1, LANES)
        first_lows, next_lows = load_vector(lows, word, LANES), load_vector(lows, word + 1, LANES)
        for offset in range(64 * word, min(scan.width, 64 * word + 64)):
            high = funnel_right(next_highs, first_highs, offset)
            low = funnel_right(next_lows, first_lows, offset)
            not_a, not_c, not_t, not_g = high | low, high | ~low, ~high | low, ~high | ~low
            if scan.bisulfite:
                not_a, not_c, not_t, not_g = not_a & not_g, not_c & not_t, not_c & not_t, not_a & not_g
            store_vector(table, LANES * (4 * offset), not_a)
            store_vector(table, LANES * (4 * offset + 1), not_c)
            store_vector(table, LANES * (4 * offset + 2), not_t)
            store_vector(table, LANES * (4 * offset + 3), not_g)


@inlined
def add_three(first: Vector, second: Vector, third: Vector) -> tuple[Vector, Vector]:
    """The sum bit and the carry bit at each place."""
    total = first ^ second ^ third
    return total, (first & second) | ((first | second) & ~total)


@inlined
def add_four_rows(scan: Scan, rows: Array, place: int, ones: Vector, twos: Vector) -> tuple[Vector, ...]:
    table = scan.table
    ones, first = add_three(
        ones, load_vector(table, rows[place], LANES), load_vector(table, rows[place + 1], LANES)
    )
    ones, second = add_three(
        ones, load_vector(table, rows[place + 2], LANES), load_vector(table, rows[place + 3], LANES)
    )
    twos, carry = add_three(twos, first, second)
    return ones, twos, carry


@inlined
def within_allowed(scan: Scan, rows: Array) -> Vector:
    # The counters start so high that one mismatch too many overflows them.
    start = MAX_ALLOWED - scan.allowed
    ones, twos = splat(-(start & 1), LANES), splat(-(start >> 1 & 1), LANES)
    fours, eights = splat(-(start >> 2 & 1), LANES), splat(-(start >> 3 & 1), LANES)
    sixteens, overflow = splat(-(start >> 4), LANES), splat(np.int64(0), LANES)
    for step in range(0, len(rows), ROWS_A_STEP):
        place = step & 0x7F8  # the same number, but now numba sees that it is not negative
        ones, twos, first = add_four_rows(scan, rows, place, ones, twos)
        ones, twos, second = add_four_rows(scan, rows, place + 4, ones, twos)
        fours, carry = add_three(fours, first, second)
        eights, carry = eights ^ carry, eights & carry
        sixteens, overflow = sixteens ^ carry, overflow | sixteens & carry
    return ~overflow


@inlined
def add_candidates(scan: Scan, stretch: int, tile: int, passed: Vector, count: int) -> int:
    words = lane_bits(passed != 0)
    while words:
        word = trailing_zeros(words)
        bits = lane(passed, word)
        while bits:
            start = tile + 64 * word + trailing_zeros(bits) - scan.offsets[stretch]
            scan.candidates[count] = candidate_of(scan.strands[stretch], start)
            count += -BIAS <= start < scan.size
            bits &= bits - 1
        words &= words - 1
    return count


@kernel
def scan_tiles(scan: Scan, position: int) -> tuple[int, int]:
    """Scan from a position until the candidates are many: where to go on, and how many there are."""
    count, end = 0, min(scan.size, position + TILE * TILES_A_CALL)
    while position < end and count < BUFFER_SIZE:
        fill_table(scan, position)
        for stretch in range(len(scan.strands)):
            count = add_candidates(scan, stretch, position, within_allowed(scan, scan.rows[stretch]), count)
        position += TILE
    return position, count
