"""Packs a batch's reads into bit planes laid out like the reference's, one copy for each strand.

A *strand* is numbered 2 * read for the read as given, and 2 * read + 1 for its reverse complement. Each
starts a new block of 64 bases, and the bits past its end are zero.
"""

from typing import NamedTuple

import numpy as np

from aligner.io.batch import ReadBatch
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lane_bits,
    load_vector,
    reverse_lanes,
    shift_right,
)

SPARE_BLOCKS = 8  # after the last strand, so that whole words and vectors can be read
UPPER_CASE = 0xDF
A, C, G, T, U = b"ACGTU"


class PackedReads(NamedTuple):
    planes: Array  # int64
    unknown: Array  # int64
    starts: Array  # int64; each strand's position in the planes, a multiple of 64
    lengths: Array  # int64, a read


def pack_reads(batch: ReadBatch) -> PackedReads:
    lengths = batch.reads["length"].astype(np.int64)
    blocks = 2 * (int(lengths.sum()) // 64 + len(lengths)) + SPARE_BLOCKS
    reads = PackedReads(
        np.empty(2 * blocks, np.int64),
        np.empty(blocks, np.int64),
        np.empty(2 * len(lengths), np.int64),
        lengths,
    )
    pack_strands(batch, reads)
    return reads


@inlined
def low_bits(count: int) -> int:
    """A word with its lowest `count` bits set; the count is positive, and may pass 64."""
    return shift_right(-1, 64 - min(count, 64))


@inlined
def pack_block(reads: PackedReads, block: int, letters: Vector, count: int, complement: int) -> None:
    upper = letters & UPPER_CASE
    known = lane_bits((upper == A) | (upper == C) | (upper == G) | (upper == T) | (upper == U))
    inside = low_bits(count)
    reads.planes[2 * block] = (lane_bits((letters & 4) != 0) ^ complement) & known & inside
    reads.planes[2 * block + 1] = lane_bits((letters & 2) != 0) & known & inside
    reads.unknown[block] = ~known & inside


@kernel
def pack_strands(batch: ReadBatch, reads: PackedReads) -> None:
    block = 0
    for read in range(len(reads.lengths)):
        start, length = batch.reads[read].sequence_start, reads.lengths[read]
        reads.starts[2 * read] = 64 * block
        for done in range(0, length, 64):
            pack_block(reads, block, load_vector(batch.text, start + done, 64), length - done, 0)
            block += 1
        reads.starts[2 * read + 1] = 64 * block
        for done in range(0, length, 64):
            letters = reverse_lanes(load_vector(batch.text, start + length - done - 64, 64))
            pack_block(reads, block, letters, length - done, -1)
            block += 1
    reads.planes[2 * block : 2 * (block + SPARE_BLOCKS)] = 0
    reads.unknown[block : block + SPARE_BLOCKS] = 0
