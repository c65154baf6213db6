"""Bases as vectors of four words, so that a usual read is compared with a diagonal in one step.

A read's strands are laid out for that once, as rows of bits. Rows are bytes, so any block can be loaded too.
"""

from typing import Any

import numpy as np

from aligner.gapped.band import MAX_SCORE
from aligner.search.conversion import differences, strict_bases
from aligner.search.packing import PackedReads
from index.kernels.reference import REGION_SHIFT, PackedReference
from seeddesign.native import (
    Array,
    Vector,
    every_other_lane,
    funnel_right,
    inlined,
    lanes_up,
    load_vector,
    maximum,
    minimum,
    reinterpret,
    select,
    shift_right,
    splat,
    store_vector,
)

WORDS = 4
VECTOR_BASES, VECTOR_BYTES, BOTH_PLANES = 64 * WORDS, 8 * WORDS, 2 * WORDS
ROW_BYTES = (MAX_SCORE // VECTOR_BASES + 2) * VECTOR_BYTES
# A strand's rows. Past its end, a base is neither known nor unknown.
HIGH, LOW, KNOWN, UNKNOWN, STRAND_BYTES = range(0, 5 * ROW_BYTES, ROW_BYTES)
WORD_STARTS = 64 * np.arange(WORDS)


def new_strands() -> Array:
    return np.zeros(2 * STRAND_BYTES, np.uint8)


@inlined
def words_at(rows: Array, offset: int) -> Vector:
    return reinterpret(load_vector(rows, offset, VECTOR_BYTES), np.int64)


@inlined
def store_words(rows: Array, offset: int, words: Vector) -> None:
    store_vector(rows, offset, reinterpret(words, np.uint8))


@inlined
def blocks_from(planes: Array, block: int) -> Vector:
    words = load_vector(planes, 2 * max(block, 0), BOTH_PLANES)
    for _ in range(block, 0):
        words = lanes_up(words, 2, 0)
    return words


@inlined
def vectors_of_bases(planes: Array, position: int) -> tuple[Vector, Vector]:
    """The high and the low bits. Bases before the first are A."""
    both = funnel_right(
        blocks_from(planes, (position >> 6) + 1), blocks_from(planes, position >> 6), position
    )
    return every_other_lane(both, 0), every_other_lane(both, 1)


@inlined
def window_at(reference: PackedReference, position: int) -> tuple[Vector, Vector]:
    """At any position. Bases outside the reference are arbitrary, which can only lower a bound."""
    return vectors_of_bases(reference.planes, min(position, reference.contig_starts[-1]))


@inlined
def words_from(plane: Array, word: int) -> Vector:
    words = load_vector(plane, max(word, 0), WORDS)
    for _ in range(word, 0):
        words = lanes_up(words, 1, 0)
    return words


@inlined
def vector_of_bits(plane: Array, position: int) -> Vector:
    return funnel_right(words_from(plane, (position >> 6) + 1), words_from(plane, position >> 6), position)


@inlined
def unknown_in_window(reference: PackedReference, position: int) -> Vector:
    position = min(position, reference.contig_starts[-1])
    flags, start = reference.has_unknown, max(position, 0)
    if flags[start >> REGION_SHIFT] | flags[start + VECTOR_BASES >> REGION_SHIFT]:
        return vector_of_bits(reference.unknown, position)
    return splat(np.int64(0), WORDS)


@inlined
def first_bits(count: int) -> Vector:
    left = count - load_vector(WORD_STARTS, 0, WORDS)
    return select(left > 0, shift_right(splat(np.int64(-1), WORDS), minimum(maximum(64 - left, 0), 63)), 0)


@inlined
def row_at(strand: int, start: int) -> int:
    """The byte of a strand's first row that has the block from `start`."""
    return (strand & 1) * STRAND_BYTES + (start >> 3)


@inlined
def differing_bits(high: Vector, low: Vector, read_high: Any, read_low: Any, conversions: int) -> Vector:
    if conversions:
        return differences(high, low, read_high, read_low, strict_bases(read_high, read_low, conversions))
    return (high ^ read_high) | (low ^ read_low)


@inlined
def lay_strand(strands: Array, reverse: int, packed: PackedReads, start: int, length: int) -> None:
    for done in range(0, min(length, MAX_SCORE), VECTOR_BASES):
        row, inside = row_at(reverse, done), first_bits(length - done)
        high, low = vectors_of_bases(packed.planes, start + done)
        unknown = vector_of_bits(packed.unknown, start + done)
        store_words(strands, row + HIGH, high)
        store_words(strands, row + LOW, low)
        store_words(strands, row + KNOWN, inside & ~unknown)
        store_words(strands, row + UNKNOWN, inside & unknown)


@inlined
def known_mismatches(strands: Array, strand: int, start: int, high: Vector, low: Vector) -> Vector:
    """Of a strand's known letters from `start`, which begins a block, with these bases."""
    row = row_at(strand, start)
    read_high, read_low = words_at(strands, row + HIGH), words_at(strands, row + LOW)
    return differing_bits(high, low, read_high, read_low, strand >> 1) & words_at(strands, row + KNOWN)


@inlined
def known_letters(strands: Array, strand: int, start: int) -> Vector:
    return words_at(strands, row_at(strand, start) + KNOWN)


@inlined
def unknown_letters(strands: Array, strand: int, start: int) -> Vector:
    return words_at(strands, row_at(strand, start) + UNKNOWN)
