"""Finds the diagonals of a window on which blocks of the read match, with no library: a bit a diagonal.

Row `4 * shift + code` of a table marks the positions that match that base `shift` further on. A block
matches where its eight rows agree, and the next block reads its rows one byte later.
"""

import numpy as np

from aligner.mapping.kernels.evidence import BLOCK, RING
from aligner.mapping.kernels.state import Aligner, Read, strand_start
from aligner.mapping.kernels.step1_seed.gapless import bases_near, discord_of, rare_discord
from aligner.mapping.kernels.step2_chain.chains import SHIFTS
from aligner.mapping.kernels.tuning import SCAN_BASES, SCAN_DEVIATIONS, SCAN_STEP
from aligner.search.packing import low_bits
from index.kernels.reference import bases_at
from seeddesign.native import (
    Array,
    Vector,
    funnel_right,
    inlined,
    kernel,
    lane_bits,
    load_vector,
    load_word,
    reinterpret,
    splat,
    store_vector,
    store_word,
    trailing_zeros,
)

TILE_BYTES = 64
TILE = 8 * TILE_BYTES  # diagonals at a time
MOST_BLOCKS = 32
ROW_BYTES = TILE_BYTES + MOST_BLOCKS
ROW_WORDS = ROW_BYTES // 8
HIGHS = 4 * BLOCK * ROW_BYTES  # after the rows, the window's two planes, and a tile's result
LOWS = HIGHS + ROW_BYTES + 8
FOUND = LOWS + ROW_BYTES + 8
MOST_FOUND = 128


def new_table() -> Array:
    return np.zeros(FOUND + 2 * TILE_BYTES, np.uint8)


@inlined
def words_at(table: Array, offset: int) -> Vector:
    return reinterpret(load_vector(table, offset, ROW_BYTES), np.int64)


@inlined
def fill_table(aligner: Aligner, position: int, conversions: int) -> None:
    table, size = aligner.letters, aligner.reference.contig_starts[-1]
    for word in range(ROW_WORDS + 1):
        high, low = bases_at(aligner.reference.planes, min(position + 64 * word, size))
        store_word(table, HIGHS + 8 * word, high)
        store_word(table, LOWS + 8 * word, low)
    highs, next_highs = words_at(table, HIGHS), words_at(table, HIGHS + 8)
    lows, next_lows = words_at(table, LOWS), words_at(table, LOWS + 8)
    for shift in range(BLOCK):
        high, low = funnel_right(next_highs, highs, shift), funnel_right(next_lows, lows, shift)
        row = 4 * shift * ROW_BYTES
        store_vector(table, row, reinterpret(~(high | low) | high & low & -(conversions >> 1), np.uint8))
        store_vector(table, row + ROW_BYTES, reinterpret(~high & low, np.uint8))
        store_vector(
            table, row + 2 * ROW_BYTES, reinterpret(high & ~low | ~high & low & -(conversions & 1), np.uint8)
        )
        store_vector(table, row + 3 * ROW_BYTES, reinterpret(high & low, np.uint8))


@inlined
def match_blocks(table: Array, planes: Array, start: int, blocks: int) -> None:
    """Leave the diagonals with a matching block at FOUND, and after them those with two."""
    once = twice = splat(np.uint8(0), TILE_BYTES)
    for block in range(blocks):
        high, low = bases_at(planes, start + BLOCK * block)
        matching = splat(np.uint8(255), TILE_BYTES)
        for shift in range(BLOCK):
            row = 4 * shift + 2 * (high >> shift & 1) + (low >> shift & 1)
            matching &= load_vector(table, row * ROW_BYTES + (block & 31), TILE_BYTES)
        twice, once = twice | once & matching, once | matching
    store_vector(table, FOUND, once)
    store_vector(table, FOUND + TILE_BYTES, twice)


@kernel
def scan(aligner: Aligner, read: Read, strand: int, start: int, end: int, first: int, last: int) -> int:
    """Look for the strand's bases from `start` to `end`, on the diagonals from `first` to `last`.

    Puts diagonals in `read.scanned` and gives their number: those with two blocks, or failing any, with one.
    """
    table, blocks = aligner.letters, min((end - start) // BLOCK, MOST_BLOCKS)
    count = strong = 0
    for tile in range(max(first, -start), last + 1 if blocks > 0 else -start, TILE):
        fill_table(aligner, tile + start, strand >> 1)
        match_blocks(table, read.packed.planes, strand_start(read, strand) + start, blocks)
        for done in range(0, min(TILE, last + 1 - tile), 64):
            inside = -1 if last - tile - done >= 63 else (2 << (last - tile - done)) - 1
            twice = load_word(table, FOUND + TILE_BYTES + (done >> 3)) & inside
            if twice and not strong:
                count, strong = 0, 1
            found = twice if strong else load_word(table, FOUND + (done >> 3)) & inside
            while found and count < MOST_FOUND:
                read.scanned[count] = tile + done + trailing_zeros(found)
                found, count = found & (found - 1), count + 1
    return count


@kernel
def scan_gapless(
    aligner: Aligner, read: Read, reverse: int, start: int, end: int, first: int, last: int
) -> int:
    """As `scan`, for a far read: the diagonals on which some stretch agrees better than by chance."""
    size, lanes, count = min(SCAN_BASES, end - start), load_vector(SHIFTS, 0, RING), 0
    limit, inside = int(rare_discord(size, SCAN_DEVIATIONS)), low_bits(max(size, 1))
    for tile in range(first, last + 1, 64):
        found = 0
        for step in range(start, end - size + SCAN_STEP, SCAN_STEP):
            offset = min(step, end - size)
            read_high, read_low = bases_at(read.packed.planes, strand_start(read, reverse) + offset)
            high, low = bases_near(aligner.reference, tile + offset)
            next_high, next_low = bases_near(aligner.reference, tile + offset + 64)
            for shift in range(0, 64, RING):
                highs, lows = (
                    funnel_right(next_high, high, lanes + shift),
                    funnel_right(next_low, low, lanes + shift),
                )
                found |= lane_bits(discord_of(highs ^ read_high, lows ^ read_low, inside) < limit) << shift
        found &= low_bits(last + 1 - tile)
        while found and count < MOST_FOUND:
            read.scanned[count] = tile + trailing_zeros(found)
            found, count = found & (found - 1), count + 1
    return count
