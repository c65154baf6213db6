"""Finds the diagonals of a window on which blocks of the read match, with no library: a bit a diagonal.

Row `4 * shift + code` of a table marks the positions that match that base `shift` further on. A block
matches where its eight rows agree, and the next block reads its rows one byte later.
"""

import numpy as np

from aligner.mapping.kernels.evidence import BLOCK, RING
from aligner.mapping.kernels.state import Aligner, Read, strand_start
from aligner.mapping.kernels.step1_seed.gapless import bases_near, discord_of, rare_discord
from aligner.mapping.kernels.tuning import SCAN_BASES, SCAN_DEVIATIONS, SCAN_STEP
from aligner.search.packing import low_bits
from index.kernels.reference import bases_at
from seeddesign.native import (
    Array,
    every_other_lane,
    funnel_right,
    inlined,
    kernel,
    lane_bits,
    lanes_from_bits,
    load_uint32,
    load_vector,
    load_word,
    reinterpret,
    select,
    splat,
    store_vector,
    trailing_zeros,
)

TILE_BYTES = 64
TILE = 8 * TILE_BYTES  # diagonals at a time
MOST_BLOCKS = 32
ROW_BYTES = TILE_BYTES + MOST_BLOCKS
ROW_WORDS = ROW_BYTES // 8
BOTH_ROWS = 2 * ROW_WORDS
STARTS = 4 * BLOCK * ROW_BYTES  # after the rows, where each base of the read reads them, and a tile's result
FOUND = STARTS + 2 * BLOCK * MOST_BLOCKS
FIRST_STARTS = np.array([4 * (base % BLOCK) * ROW_BYTES + base // BLOCK for base in range(32)], np.int16)
MOST_FOUND = 128
SHIFTS = np.arange(RING)


def new_table() -> Array:
    return np.zeros(FOUND + 2 * TILE_BYTES, np.uint8)


@inlined
def fill_table(aligner: Aligner, position: int, conversions: int) -> None:
    table, planes = aligner.letters, aligner.reference.planes
    word = min(position, aligner.reference.contig_starts[-1]) >> 6 << 1
    second = load_vector(planes, word + 2, BOTH_ROWS)
    both = funnel_right(second, load_vector(planes, word, BOTH_ROWS), position)
    following = funnel_right(load_vector(planes, word + 4, BOTH_ROWS), second, position)
    highs, next_highs = every_other_lane(both, 0), every_other_lane(following, 0)
    lows, next_lows = every_other_lane(both, 1), every_other_lane(following, 1)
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
def list_starts(table: Array, planes: Array, start: int, blocks: int) -> None:
    for block in range(0, blocks, 32 // BLOCK):
        high, low = bases_at(planes, start + BLOCK * block)
        starts = load_vector(FIRST_STARTS, 0, 32) + block
        starts = select(lanes_from_bits(high, 32), starts + 2 * ROW_BYTES, starts)
        starts = select(lanes_from_bits(low, 32), starts + ROW_BYTES, starts)
        store_vector(table, STARTS + 2 * BLOCK * block, reinterpret(starts, np.uint8))


@inlined
def match_blocks(table: Array, blocks: int) -> None:
    """Leave the diagonals with a matching block at FOUND, and after them those with two."""
    once = twice = splat(np.uint8(0), TILE_BYTES)
    for block in range(blocks):
        matching = splat(np.uint8(255), TILE_BYTES)
        for shift in range(BLOCK):
            start = load_uint32(table, STARTS + 2 * (BLOCK * block + shift)) & 0xFFFF
            matching &= load_vector(table, start, TILE_BYTES)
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
    list_starts(table, read.packed.planes, strand_start(read, strand) + start, blocks)
    for tile in range(max(first, -start), last + 1 if blocks > 0 else -start, TILE):
        fill_table(aligner, tile + start, strand >> 1)
        match_blocks(table, blocks)
        words = lane_bits(reinterpret(load_vector(table, FOUND, TILE_BYTES), np.int64) != 0)
        words &= low_bits((last - tile >> 6) + 1)
        while words:
            done, words = 64 * trailing_zeros(words), words & (words - 1)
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
