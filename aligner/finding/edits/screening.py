"""Drops most candidates that are too far away, for a small part of what their bands would cost.

Any alignment in a candidate's band holds the reference from K bases after the candidate's start to K before
its end. That is cut into words of four bases. An edit spoils one word at most, and any other word is in the
read within K places of its own. So if more than K words are not, the band holds no hit.
"""

import numpy as np

from aligner.finding.collecting.store import sorted_words
from aligner.finding.collecting.verifying import Search
from aligner.search.candidates import start_of, strand_of
from aligner.search.scanning import aligned_words
from index.kernels.reference import block_of
from seeddesign.native import (
    Array,
    Vector,
    funnel_right,
    inlined,
    kernel,
    lane_bits,
    lanes_down,
    lanes_from_bits,
    lanes_up,
    load_vector,
    minimum,
    popcount,
    prefetch,
    reinterpret,
    select,
    shift_right,
    splat,
    store_vector,
)

WORDS = 32  # compared at most
SHIFTS_A_STEP = 9
AHEAD = 48  # candidates between a prefetch and its use
LOWER_HALVES = 0x0F0F0F0F0F0F0F0F


def screened(search: Search, candidates: Array) -> Array:
    """Those that are left, in order, each once. The given array is overwritten."""
    if not search.queries.conversion:  # words of two letters would nearly all be found
        steps = -(-(2 * search.max_distance + 1) // SHIFTS_A_STEP)
        own = aligned_words(2 * steps * SHIFTS_A_STEP * WORDS // 8).view(np.uint8).reshape(2, -1)
        candidates = candidates[: screen(search, candidates, own)]
    return sorted_words([candidates], distinct=True, in_runs=True)


@inlined
def words_at(planes: Array, position: int) -> Vector:
    """A byte a word. Of each 64 bases, the even words come first and then the odd ones."""
    first, is_high = block_of(position) << 1, lanes_from_bits(0b0101, 4)
    bits = funnel_right(load_vector(planes, first + 2, 4), load_vector(planes, first, 4), position)
    others = select(is_high, lanes_down(bits, 1, 0) << 4, shift_right(lanes_up(bits, 1, 0), 4))
    own = select(is_high, LOWER_HALVES, splat(np.int64(~LOWER_HALVES), 4))
    return reinterpret(bits & own | others & ~own, np.uint8)


@inlined
def first_words(count: int) -> int:
    """A bit for each of their bytes."""
    bits = 0
    for word in range(min(count, WORDS)):
        bits |= 1 << (word & 16 | (word & 1) << 3 | word >> 1 & 7)
    return bits


@inlined
def list_words(search: Search, read: int, own: Array) -> None:
    """By strand and shift. The last shift is repeated to fill a step."""
    reads = search.queries.reads
    for reverse in range(2):
        for shift in range(own.shape[1] // WORDS):
            position = reads.starts[2 * read + reverse] + min(shift, 2 * search.max_distance)
            store_vector(own[reverse], WORDS * shift, words_at(reads.planes, position))


@inlined
def missing_words(words: Vector, own: Array) -> int:
    missing, first = -1, 0
    while True:
        differing = words ^ load_vector(own, first, WORDS)
        for shift in range(1, SHIFTS_A_STEP):
            differing = minimum(differing, words ^ load_vector(own, first + WORDS * shift, WORDS))
        missing, first = missing & lane_bits(differing != 0), first + WORDS * SHIFTS_A_STEP
        if first == len(own):
            return missing


@kernel
def screen(search: Search, candidates: Array, own: Array) -> int:
    """Move those that are left to the front, and give their number."""
    planes, limit, last = search.reference.planes, search.max_distance, len(candidates) - 1
    read, length, compared, allowed, place, count = -1, 0, 0, 0, 0, 0
    while place <= last:
        strand = strand_of(candidates[place])
        if strand >> 1 != read:
            read = strand >> 1
            if search.queries.reads.lengths[read] != length:
                length = search.queries.reads.lengths[read]
                compared = first_words(length - 2 * limit >> 2)
            allowed = limit + search.queries.degenerate[read]
            list_words(search, read, own)
        shifted = own[strand & 1]
        for candidate in candidates[place:]:
            if strand_of(candidate) != strand:
                break
            coming = (
                block_of(start_of(candidates[min(np.uint64(place + AHEAD), np.uint64(last))]) + limit) << 1
            )
            prefetch(planes, coming)
            prefetch(planes, coming + 5)
            words = words_at(planes, max(start_of(candidate) + limit, 0))
            candidates[np.uint64(count)] = candidate
            count += popcount(missing_words(words, shifted) & compared) <= allowed
            place += 1
    return count
