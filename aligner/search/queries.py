"""Packed reads as queries: which bases each of their letters matches.

A *letter set* has the bit 1 << code for each base that a letter matches; codes are the reference's.
"""

from typing import NamedTuple

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.search.conversion import turned
from aligner.search.library_kinds import C_TO_T
from aligner.search.packing import PackedReads, low_bits, pack_reads
from index.kernels.reference import LETTERS, bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, popcount, trailing_zeros

IUPAC = {
    "A": "A",
    "C": "C",
    "G": "G",
    "T": "T",
    "U": "T",
    "R": "AG",
    "Y": "CT",
    "S": "CG",
    "W": "AT",
    "K": "GT",
    "M": "AC",
    "B": "CGT",
    "D": "AGT",
    "H": "ACT",
    "V": "ACG",
    "N": "ACGT",
}
LETTER_SETS = np.array(
    [
        sum(1 << LETTERS.index(ord(base)) for base in IUPAC.get(chr(letter).upper(), ""))
        for letter in range(256)
    ],
    np.uint8,
)


class Queries(NamedTuple):
    reads: PackedReads
    # The sets of the letters outside ACGTU, at their positions in the planes; empty if those match nothing.
    sets: Array  # uint8
    degenerate: Array  # int64, a read: how many of its letters match several bases
    unmatched: Array  # int64, a read: how many match none
    conversion: int = 0  # the one that is free in a single read or a first mate, as it was sequenced
    paired: bool = False


def pack_queries(batch: ReadBatch, iupac: bool) -> Queries:
    reads = pack_reads(batch)
    sets = np.empty(64 * len(reads.unknown) if iupac else 0, np.uint8)
    queries = Queries(
        reads, sets, np.zeros_like(reads.lengths), np.zeros_like(reads.lengths), 0, bool(batch.paired)
    )
    classify_letters(batch, queries)
    return queries


def some_queries(queries: Queries, reads: range) -> Queries:
    """They share the planes, and are numbered from 0."""
    own, strands = slice(reads.start, reads.stop), slice(2 * reads.start, 2 * reads.stop)
    packed = queries.reads._replace(starts=queries.reads.starts[strands], lengths=queries.reads.lengths[own])
    return queries._replace(
        reads=packed, degenerate=queries.degenerate[own], unmatched=queries.unmatched[own]
    )


@inlined
def complement_set(bases: int) -> int:
    return (bases >> 2 | bases << 2) & 15


@kernel
def classify_letters(batch: ReadBatch, queries: Queries) -> None:
    reads = queries.reads
    for read in range(len(reads.lengths)):
        forward, reverse = reads.starts[2 * read], reads.starts[2 * read + 1]
        for position in range(forward, reverse, 64):
            unknown = reads.unknown[position >> 6]
            queries.unmatched[read] += popcount(unknown)
            while unknown and len(queries.sets):
                offset = position - forward + trailing_zeros(unknown)
                bases = LETTER_SETS[batch.text[batch.reads[read].sequence_start + offset]]
                queries.sets[forward + offset] = bases
                queries.sets[reverse + reads.lengths[read] - 1 - offset] = complement_set(bases)
                queries.degenerate[read] += bases != 0
                queries.unmatched[read] -= bases != 0
                unknown &= unknown - 1


@inlined
def code_in(high: int, low: int, bit: int) -> int:
    return (high >> bit & 1) << 1 | low >> bit & 1


@inlined
def conversion_of(queries: Queries, strand: int) -> int:
    return turned(queries.conversion, strand ^ strand >> 1 & queries.paired)


@inlined
def letter_set(queries: Queries, strand: int, offset: int) -> int:
    bases = unconverted_set(queries, strand, offset)
    if queries.conversion:  # T may have been C, or A may have been G
        bases |= bases >> 1 & 2 if conversion_of(queries, strand) == C_TO_T else bases << 3 & 8
    return bases


@inlined
def letters_matching(queries: Queries, strand: int, offset: int) -> tuple[int, int, int, int]:
    """`letter_set` for up to 64 letters from an offset, as a word for each code."""
    reads = queries.reads
    position = reads.starts[strand] + offset
    high, low = bases_at(reads.planes, position)
    unknown = bits_at(reads.unknown, position) & low_bits(reads.lengths[strand >> 1] - offset)
    a, c, t, g = ~high & ~low & ~unknown, ~high & low, high & ~low, high & low
    while unknown and len(queries.sets):
        bit = trailing_zeros(unknown)
        bases = int(queries.sets[position + bit])
        a, c = a | (bases & 1) << bit, c | (bases >> 1 & 1) << bit
        t, g = t | (bases >> 2 & 1) << bit, g | (bases >> 3) << bit
        unknown &= unknown - 1
    if not queries.conversion:
        return a, c, t, g
    return (a, c | t, t, g) if conversion_of(queries, strand) == C_TO_T else (a, c, t, g | a)


@inlined
def unconverted_set(queries: Queries, strand: int, offset: int) -> int:
    reads = queries.reads
    position = reads.starts[strand] + offset
    block, bit = position >> 6, position & 63
    if reads.unknown[block] >> bit & 1:
        return int(queries.sets[position]) if len(queries.sets) else 0
    return 1 << code_in(reads.planes[2 * block], reads.planes[2 * block + 1], bit)


@inlined
def bases_in_set(bases: int, high: int, low: int) -> int:
    """The places in a word of each plane whose base is in the set."""
    a, c, t, g = -(bases & 1), -(bases >> 1 & 1), -(bases >> 2 & 1), -(bases >> 3 & 1)
    return ~high & (~low & a | low & c) | high & (~low & t | low & g)
