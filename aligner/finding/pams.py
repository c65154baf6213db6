"""Collects the candidates of guides with no library, by comparing their pieces beside every PAM.

Offsets count away from the PAM, so an alignment starts on diagonal 0. A guide is cut into K // 2 + 1 pieces.
Take the first, number i, by whose end a hit has at most 2i + 1 errors. The pieces before it hold at least 2i,
so it holds one error at most, and none if 2i is K. It starts within 2i diagonals, or else is exact on the
next, which passes for a gap at its start.

A tile holds the bases beside so many PAMs, one bit a PAM. Letters outside ACGTU in the reference count as A,
degenerate letters of a guide as a match, and contigs run on, so no count of errors is too high.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.finding.collecting.verifying import Search
from aligner.finding.edits.windows import anchored_left
from aligner.search.candidates import BIAS, BUFFER_SIZE, candidate_of
from aligner.search.queries import bases_in_set, letter_set
from aligner.search.scanning import aligned_words
from index.kernels.reference import bases_at
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lane,
    lane_bits,
    load_vector,
    popcount,
    splat,
    trailing_zeros,
)

LANES = 16
TILE = 64 * LANES
WIDTH = 32  # bases kept beside a PAM
GUIDES_A_PASS = 256
BASES_A_CALL = 1 << 20
ANY_BASE, NO_BASE = 4, 5  # rows of the table at each offset, after those of the four codes
OFFSET_WORDS = 6 * LANES


class PamScan(NamedTuple):
    """Of one strand of some guides."""

    strands: Array
    pam: Array  # as the forward strand of the reference has it
    widths: Array  # int64, of the pieces
    rows: Array  # uint16, by guide and offset: where the letter's row starts in the table, on diagonal 0
    anchors: Array  # int64, a PAM: the edge between it and the guide
    windows: Array  # int32, high and low bits by PAM
    table: Array  # by offset, from -1 to WIDTH, and letter: the PAMs where it matches
    candidates: Array


def diagonals_of(piece: int, edit: bool) -> int:
    return 4 * piece * edit + 1


def chance_of(piece: int, width: int, distance: int, edit: bool) -> float:
    """Roughly, that this piece passes beside a random PAM."""
    variants = 1 + (2 * piece < distance) * (6 if edit else 3) * width
    return diagonals_of(piece, edit) * variants / 4**width


def piece_widths(length: int, distance: int, edit: bool) -> tuple[int, ...]:
    """Each further letter goes to the piece that passes most often."""
    widths = [1] * (distance // 2 + 1)
    while sum(widths) < min(length, WIDTH - distance * edit):
        chances = [chance_of(piece, width, distance, edit) for piece, width in enumerate(widths)]
        widths[chances.index(max(chances))] += 1
    return tuple(widths)


def pam_candidates(search: Search, widths: tuple[int, ...], chosen: Array) -> Iterator[Array]:
    """The candidates of both strands of the `chosen` guides (int64)."""
    table = aligned_words((WIDTH + 2) * OFFSET_WORDS)
    table.reshape(WIDTH + 2, -1, LANES)[:, ANY_BASE] = -1
    pams = np.stack([search.pam, (search.pam >> 2 | search.pam << 2)[::-1] & 15]).astype(np.int64)
    for first in range(0, len(chosen), GUIDES_A_PASS):
        guides = chosen[first : first + GUIDES_A_PASS]
        for reverse in 0, 1:
            scan = PamScan(
                2 * guides + reverse,
                pams[reverse],
                np.array(widths),
                np.empty((len(guides), sum(widths)), np.uint16),
                np.empty(TILE, np.int64),
                np.zeros((2, TILE), np.int32),
                table,
                np.empty(BUFFER_SIZE + TILE * len(guides), np.int64),
            )
            position = 0
            while position + len(search.pam) <= search.reference.contig_starts[-1]:
                position, found = scan_pams(search, scan, position)
                if search.edit:  # the screen is quickest with each strand's together
                    scan.candidates[:found].sort()
                yield scan.candidates[:found]


@inlined
def list_rows(search: Search, scan: PamScan, left: bool) -> None:
    for guide, strand in enumerate(scan.strands):
        length = search.queries.reads.lengths[strand >> 1]
        for offset in range(scan.rows.shape[1]):
            bases = letter_set(search.queries, strand, offset if left else length - 1 - offset)
            row = ANY_BASE if popcount(bases) > 1 else trailing_zeros(bases) if bases else NO_BASE
            scan.rows[guide, offset] = OFFSET_WORDS * (offset + 1) + LANES * row


@inlined
def add_pams(search: Search, scan: PamScan, position: int, left: bool, count: int) -> int:
    """Append those that start in the 64 bases from this position."""
    planes, pam, starts = search.reference.planes, scan.pam, -1
    for place, bases in enumerate(pam):
        if bases != 15:
            high, low = bases_at(planes, position + place)
            starts &= bases_in_set(bases, high, low)
    while starts:
        anchor = scan.anchors[count] = position + trailing_zeros(starts) + len(pam) * left
        first = anchor if left else anchor - WIDTH
        high, low = bases_at(planes, max(first, 0))
        scan.windows[0, count], scan.windows[1, count] = high << max(-first, 0), low << max(-first, 0)
        count, starts = count + 1, starts & starts - 1
    return count


@inlined
def fill_table(scan: PamScan, left: bool) -> None:
    for word in range(LANES):
        highs, lows = load_vector(scan.windows[0], 64 * word, 64), load_vector(scan.windows[1], 64 * word, 64)
        for offset in range(WIDTH):
            bit = 1 << (offset if left else WIDTH - 1 - offset)
            high, low = lane_bits(highs & bit != 0), lane_bits(lows & bit != 0)
            place = OFFSET_WORDS * (offset + 1) + word
            for code in range(4):
                scan.table[place + LANES * code] = bases_in_set(1 << code, high, low)


@inlined
def piece_passes(table: Array, rows: Array, diagonal: int, one_error: bool, edit: bool) -> Vector:
    """Wu and Manber's (1992) automaton: each state marks where the letters so far align in that way."""
    exact = deleted = splat(np.int64(-1), LANES)
    substituted = inserted = ~exact
    for row in rows:
        place = row + OFFSET_WORDS * diagonal
        equal = load_vector(table, place, LANES)
        inserted = inserted & load_vector(table, place - OFFSET_WORDS, LANES) | exact
        substituted, exact = substituted & equal | exact, exact & equal
        deleted = deleted & load_vector(table, place + OFFSET_WORDS, LANES) | exact
    if not one_error:
        return exact
    return substituted | inserted | deleted if edit else substituted


@inlined
def passing(search: Search, scan: PamScan, guide: int) -> Vector:
    passed, first = splat(np.int64(0), LANES), 0
    for piece, width in enumerate(scan.widths):
        rows, reach = scan.rows[guide, first : first + width], 2 * piece * search.edit
        for diagonal in range(-min(reach, first), reach + 1):
            passed |= piece_passes(scan.table, rows, diagonal, 2 * piece < search.max_distance, search.edit)
        first += width
    return passed


@kernel
def scan_pams(search: Search, scan: PamScan, position: int) -> tuple[int, int]:
    """Scan from a position until the candidates are many: where to go on, and how many there are."""
    size, left = search.reference.contig_starts[-1], anchored_left(search, scan.strands[0])
    count, end = 0, min(size - len(search.pam) + 1, position + BASES_A_CALL)
    list_rows(search, scan, left)
    while position < end and count < BUFFER_SIZE:
        pams = 0
        while position < end and pams <= TILE - 64:
            position, pams = position + 64, add_pams(search, scan, position, left, pams)
        fill_table(scan, left)
        for guide, strand in enumerate(scan.strands):
            length = search.queries.reads.lengths[strand >> 1]
            passed = passing(search, scan, guide)
            words = lane_bits(passed != 0)
            while words:
                word = trailing_zeros(words)
                bits = lane(passed, word)
                while bits and 64 * word + trailing_zeros(bits) < pams:
                    start = scan.anchors[64 * word + trailing_zeros(bits)] - (0 if left else length)
                    scan.candidates[count] = candidate_of(strand, start)
                    count += -BIAS <= start < size
                    bits &= bits - 1
                words &= words - 1
    return position, count
