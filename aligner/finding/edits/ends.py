"""Turns candidates into the anchored ends of alignments within the distance.

An alignment that holds a candidate's exact piece stays within K diagonals of it. The band of those diagonals
is one word of Myers's (1999) bit-parallel algorithm, in Hyyrö's (2003) diagonal form, and each lane of a
vector holds one candidate, of reads of one length. A candidate that is anchored on its left runs along the
reference's reverse complement, so that all lanes finish at the anchor.

An end is the word  candidate << DISTANCE_BITS | distance,  whose start is the nominal start.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.finding.collecting.hits import DISTANCE_BITS
from aligner.finding.collecting.verifying import Search, has_pam
from aligner.finding.edits.windows import anchored_left, contig_window, prefetch_band
from aligner.search.candidates import BUFFER_SIZE, candidate_of, start_of, strand_of
from aligner.search.queries import bases_in_set, letters_matching
from index.kernels.reference import bases_at, contig_at, may_hold_unknown
from seeddesign.native import (
    Array,
    Vector,
    convert,
    funnel_right,
    inlined,
    kernel,
    lane,
    lane_bits,
    lanes_from_bits,
    load_vector,
    minimum,
    reverse_bits,
    select,
    shift_right,
    splat,
    store_vector,
    trailing_zeros,
)

LANES = 32
ROWS = 32  # letters of the read for each window of 64 bases
MAX_EDITS = 15  # the band must fit in a lane of 32 bits

# A lane is plain if all its windows lie in known letters of its contig.
LANE = np.dtype([("strand", "i8"), ("start", "i8"), ("contig", "i8"), ("plain", "i8")])


class Band(NamedTuple):
    lanes: Array  # LANE
    windows: Array  # int64: high, low and known bits of the reference, by lane
    bases: Array  # int32, by base: where the reference has it, by lower and upper half of the window, by lane
    letters: Array  # int32, by base and lane: the rows whose letter matches it
    progress: Array  # the next candidate, and its next contig or -1
    ends: Array


def verified_ends(search: Search, candidates: Array) -> Iterator[Array]:
    band = Band(
        np.empty(LANES, LANE),
        np.zeros((3, LANES), np.int64),
        np.empty((4, 2 * LANES), np.int32),
        np.zeros((4, LANES), np.int32),
        np.array([0, -1]),
        np.empty(BUFFER_SIZE + LANES * (2 * MAX_EDITS + 1), np.int64),
    )
    while band.progress[0] < len(candidates):
        yield band.ends[: find_ends(search, band, candidates)]


@inlined
def fill_lanes(search: Search, band: Band, candidates: Array) -> int:
    """Give a lane to each next candidate, for each contig that its band meets."""
    reference, lengths, limit = search.reference, search.queries.reads.lengths, search.max_distance
    place, contig = band.progress[0], band.progress[1]
    length, filled = lengths[strand_of(candidates[place]) >> 1], 0
    while filled < LANES and place < len(candidates) and lengths[strand_of(candidates[place]) >> 1] == length:
        start, slot = start_of(candidates[place]), band.lanes[filled]
        contig = contig_at(reference, start) if contig < 0 else contig
        slot.strand, slot.start, slot.contig = strand_of(candidates[place]), start, contig
        first, end = reference.contig_starts[contig], reference.contig_starts[contig + 1]
        slot.plain = first + 64 <= start <= end - length - 64 and not may_hold_unknown(
            reference, start - limit, start + length + limit
        )
        filled += end - first >= length - limit
        contig += 1
        if end >= start + length or contig == len(reference.contig_starts) - 1:
            place, contig = place + 1, -1
    band.progress[0], band.progress[1] = place, contig
    return filled


@inlined
def load_windows(search: Search, band: Band, alive: int, length: int, row: int) -> None:
    reference, windows, limit = search.reference, band.windows, search.max_distance
    lefts, read, a, c, t, g = 0, -1, 0, 0, 0, 0
    while alive:
        place = trailing_zeros(alive)
        slot = band.lanes[place]
        left = anchored_left(search, slot.strand)
        position = slot.start + (length + limit - row - 64 if left else row - limit)
        if slot.plain:
            (high, low), known = bases_at(reference.planes, position), -1
        else:
            high, low, known = contig_window(reference, slot.contig, position)
        windows[0, place], windows[1, place], windows[2, place] = high, low, known
        if slot.strand >> 1 != read:
            read = slot.strand >> 1
            a, c, t, g = letters_matching(search.queries, 2 * read + search.pam_first, row)
        band.letters[0, place], band.letters[1, place] = a, c
        band.letters[2, place], band.letters[3, place] = t, g
        lefts, alive = lefts | left << place, alive & alive - 1
    turned = lanes_from_bits(lefts, LANES)
    highs, lows = load_vector(windows[0], 0, LANES), load_vector(windows[1], 0, LANES)
    knowns = load_vector(windows[2], 0, LANES)
    highs, lows = select(turned, ~reverse_bits(highs), highs), select(turned, reverse_bits(lows), lows)
    knowns = select(turned, reverse_bits(knowns), knowns)
    for code in range(4):
        found = bases_in_set(1 << code, highs, lows) & knowns
        store_vector(band.bases[code], 0, convert(found, np.int32))
        store_vector(band.bases[code], LANES, convert(found >> 32, np.int32))


@inlined
def matching(band: Band, row: int) -> Vector:
    """The diagonals on which this row's letter matches."""
    equal = splat(np.int32(0), LANES)
    for code in range(4):
        halves = band.bases[code]
        found = funnel_right(load_vector(halves, LANES, LANES), load_vector(halves, 0, LANES), row)
        wanted = load_vector(band.letters[code], 0, LANES) & 1 << (row & ROWS - 1) != 0
        equal = select(wanted, equal | found, equal)
    return equal


@inlined
def lanes_within(limit: int, score: Vector, rises: Vector, falls: Vector) -> int:
    least = score
    for diagonal in range(2 * limit):
        score += (rises >> diagonal & 1) - (falls >> diagonal & 1)
        least = minimum(least, score)
    return lane_bits(least <= limit)


@inlined
def add_ends(search: Search, band: Band, place: int, last_row: tuple[int, ...], count: int) -> int:
    score, rises, falls, equal = last_row
    slot, limit = band.lanes[place], search.max_distance
    length = search.queries.reads.lengths[slot.strand >> 1]
    first, end = search.reference.contig_starts[slot.contig], search.reference.contig_starts[slot.contig + 1]
    for diagonal in range(2 * limit + 1):
        distance = score + 1 - (equal >> diagonal & 1)
        score += (rises >> diagonal & 1) - (falls >> diagonal & 1)
        if distance > limit:
            continue
        # Bases that hang over the contig's end were mismatches, and cost the same as insertions there.
        if anchored_left(search, slot.strand):
            nominal = max(slot.start + limit - diagonal, first)
        else:
            nominal = min(slot.start - limit + diagonal, end - length)
        if len(search.pam) == 0 or has_pam(search, slot.strand, nominal, slot.contig):
            band.ends[count] = candidate_of(slot.strand, nominal) << DISTANCE_BITS | distance
            count += 1
    return count


@inlined
def run_lanes(search: Search, band: Band, alive: int, coming: Array, count: int) -> int:
    """`score` is the distance on the band's first diagonal; `rises` and `falls` lead to the others."""
    length = search.queries.reads.lengths[band.lanes[0].strand >> 1]
    score = rises = falls = splat(np.int32(0), LANES)
    for first_row in range(0, length, ROWS):
        load_windows(search, band, alive, length, first_row)
        for row in range(first_row, min(first_row + ROWS, length - 1)):
            # One at a time, as the processor drops prefetches that come in a burst.
            if row < min(len(coming), LANES):
                prefetch_band(search, start_of(coming[row]) - 64, min(length + 64, 256))
            equal = matching(band, row)
            free = (((equal & rises) + rises) ^ rises) | equal | falls
            up, down = falls | ~(free | rises), free & rises
            score += ~free & 1
            free = shift_right(free, 1)
            rises, falls = down | ~(free | up), free & up
        alive &= lanes_within(search.max_distance, score, rises, falls)
        if not alive:
            return count
    # The base at the anchor is always aligned.
    equal = matching(band, length - 1)
    while alive:
        place = trailing_zeros(alive)
        last_row = lane(score, place), lane(rises, place), lane(falls, place), lane(equal, place)
        count = add_ends(search, band, place, last_row, count)
        alive &= alive - 1
    return count


@kernel
def find_ends(search: Search, band: Band, candidates: Array) -> int:
    count = 0
    while band.progress[0] < len(candidates) and count < BUFFER_SIZE:
        filled = fill_lanes(search, band, candidates)
        if filled:
            count = run_lanes(search, band, (1 << filled) - 1, candidates[band.progress[0] :], count)
    return count
