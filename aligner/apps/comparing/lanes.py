"""The mismatches of many candidates of one strand, a candidate in each lane of a vector."""

from typing import NamedTuple

import numpy as np

from aligner.search.candidates import BIAS, POSITION_MASK, start_of, strand_of
from aligner.search.mismatches import contig_holding, mismatch_word, prefetch_window
from aligner.search.packing import PackedReads, low_bits
from index.kernels.reference import REGION_SHIFT, PackedReference, bases_at, bits_at
from seeddesign.native import (
    Array,
    Vector,
    funnel_right,
    inlined,
    lane_bits,
    load_vector,
    popcount,
    splat,
    store_vector,
    trailing_zeros,
)

LANES = 32
REGION = 1 << REGION_SHIFT


class Lanes(NamedTuple):
    """For reads of one length. Words lie at LANES * word + lane."""

    reference: PackedReference
    reads: PackedReads
    length: int
    is_awkward: Array  # by the region of start + BIAS
    starts: Array
    highs: Array  # the blocks of the reference that a window touches
    lows: Array
    masks: Array  # mismatches; all set past the read's end, where no seed may lie
    transversions: Array  # those of the mismatches that a transition position does not take


def awkward_regions(reference: PackedReference) -> Array:
    """Where a window of up to REGION bases may meet a contig's end or an unknown letter."""
    marked = np.r_[0, reference.has_unknown, 1, 1].astype(np.uint8)
    marked[(reference.contig_starts >> REGION_SHIFT) + 1] = 1
    return marked[:-2] | marked[1:-1] | marked[2:]


def new_lanes(reference: PackedReference, reads: PackedReads, length: int, is_awkward: Array) -> Lanes:
    """The reads must be no longer than the reference."""
    words = np.full((4, LANES * (length // 64 + 2)), -1, np.int64)
    return Lanes(reference, reads, length, is_awkward, np.zeros(LANES, np.int64), *words)


@inlined
def gather_blocks(lanes: Lanes, candidates: Array, first: int, count: int) -> int:
    """Copy each candidate's blocks of the reference into its lane, except for the awkward lanes it gives."""
    planes, starts, highs, lows, awkward = lanes.reference.planes, lanes.starts, lanes.highs, lanes.lows, 0
    for lane in range(count):
        later = candidates[min(first + lane + LANES, len(candidates) - 1)]
        prefetch_window(lanes.reference, start_of(later), lanes.length)
        biased = candidates[first + lane] & POSITION_MASK
        is_awkward = int(np.int64(lanes.is_awkward[biased >> REGION_SHIFT])) | (lanes.length > REGION)
        awkward |= is_awkward << lane
        starts[lane] = 0 if is_awkward else biased - BIAS
    for word in range(((lanes.length + 63) >> 6) + 1):
        for lane in range(count):
            block = (starts[lane] >> 6) + word
            highs[LANES * word + lane], lows[LANES * word + lane] = planes[2 * block], planes[2 * block + 1]
    return awkward


@inlined
def word_pair(words: Array, word: int) -> tuple[Vector, Vector]:
    return load_vector(words, LANES * word, LANES), load_vector(words, LANES * word + LANES, LANES)


@inlined
def shifted(words: Array, word: int, counts: Vector) -> Vector:
    lower, upper = word_pair(words, word)
    return funnel_right(upper, lower, counts)


@inlined
def transversion_word(lanes: Lanes, start: int, strand: int, word: int) -> int:
    reads, block = lanes.reads, (lanes.reads.starts[strand] >> 6) + word
    high, low = bases_at(lanes.reference.planes, start + 64 * word)
    unknown = bits_at(lanes.reference.unknown, start + 64 * word) | reads.unknown[block]
    return high ^ low ^ reads.planes[2 * block] ^ reads.planes[2 * block + 1] | unknown


@inlined
def measure_lanes(lanes: Lanes, candidates: Array, first: int, count: int) -> tuple[int, Vector]:
    """Store so many candidates' mismatches. Gives the lanes that lie inside a contig, and the distances."""
    reads, length, strand = lanes.reads, lanes.length, strand_of(candidates[first])
    awkward, inside = gather_blocks(lanes, candidates, first, count), low_bits(count)
    starts, words = load_vector(lanes.starts, 0, LANES), (length + 63) >> 6
    for word in range(words):
        block = (reads.starts[strand] >> 6) + word
        high = shifted(lanes.highs, word, starts) ^ reads.planes[2 * block]
        low = shifted(lanes.lows, word, starts) ^ reads.planes[2 * block + 1]
        store_vector(lanes.masks, LANES * word, high | low | reads.unknown[block])
        store_vector(lanes.transversions, LANES * word, high ^ low | reads.unknown[block])
    while awkward:
        lane = trailing_zeros(awkward)
        awkward &= awkward - 1
        start = start_of(candidates[first + lane])
        if contig_holding(lanes.reference, start, length) < 0:
            inside &= ~(1 << lane)
            continue
        for word in range(words):
            lanes.masks[LANES * word + lane] = mismatch_word(lanes.reference, start, reads, strand, word)
            lanes.transversions[LANES * word + lane] = transversion_word(lanes, start, strand, word)
    distances = splat(np.int64(0), LANES)
    for word in range(words):
        mask, within = load_vector(lanes.masks, LANES * word, LANES), low_bits(length - 64 * word)
        distances += popcount(mask & within)
        store_vector(lanes.masks, LANES * word, mask | ~within)
        store_vector(
            lanes.transversions, LANES * word, load_vector(lanes.transversions, LANES * word, LANES) | ~within
        )
    return inside, distances


@inlined
def spoiled_shifts(changes: Array, offsets: Array, first: int, end: int, shift: int) -> Vector:
    """For 64 shifts from this one, whether a change lies under one of these rising offsets."""
    spoiled, place = splat(np.int64(0), LANES), first
    while place < end:
        seed_word = offsets[place] >> 6
        lower, upper = word_pair(changes, (shift >> 6) + seed_word)
        while place < end and offsets[place] >> 6 == seed_word:
            spoiled |= funnel_right(upper, lower, offsets[place])
            place += 1
    return spoiled


@inlined
def lanes_matching(lanes: Lanes, offsets: Array, bounds: Array) -> int:
    """The lanes in which a seed hits. `bounds` is its row of `Census.seeds`."""
    first, middle, end, span = bounds[0], bounds[1], bounds[2], bounds[3]
    matching = 0
    for shift in range(0, lanes.length - span + 1, 64):
        spoiled = spoiled_shifts(lanes.masks, offsets, first, middle, shift)
        spoiled |= spoiled_shifts(lanes.transversions, offsets, middle, end, shift)
        matching |= lane_bits(spoiled != -1)
    return matching
