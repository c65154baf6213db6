"""Cheap tests, on 16 neighbouring diagonals at once, that spare most candidates the gapped aligner."""

import numpy as np

from aligner.mapping.candidates import mismatches_from
from aligner.mapping.hits import run_starts
from aligner.mapping.workspace import FAR, Row, Work, mismatch_cost
from aligner.search.packing import low_bits
from index.reference import bases_at
from seeddesign.native import (
    Vector,
    funnel_right,
    inlined,
    kernel,
    lane,
    lane_bits,
    lanes_down,
    load_vector,
    maximum,
    popcount,
    reverse_bits,
    shift_right,
    trailing_zeros,
)

NEIGHBOURS = 16
BELOW = NEIGHBOURS // 2
SHIFTS = np.arange(NEIGHBOURS) - BELOW
LEAST_GAIN = 8  # in reach; chance runs add a little


@inlined
def neighbour_mismatches(work: Work, strand: int, diagonal: int, start: int) -> Vector:
    """Mismatches of 64 bases from `start`, a lane for each of SHIFTS."""
    read_high, read_low = bases_at(work.reads.planes, work.reads.starts[strand] + start)
    high, low = bases_at(work.reference.planes, diagonal + start - BELOW)
    next_high, next_low = bases_at(work.reference.planes, diagonal + start - BELOW + 64)
    counts = load_vector(SHIFTS, 0, NEIGHBOURS) + BELOW
    return (funnel_right(next_high, high, counts) ^ read_high) | (
        funnel_right(next_low, low, counts) ^ read_low
    )


@inlined
def has_neighbours(candidate: Row) -> bool:
    return candidate.distance < FAR and candidate.low_diagonal >= BELOW


@kernel
def measure_reach(work: Work, track: Row, candidate: Row) -> None:
    """Count the bases that start a run of eight matches on its diagonal or a near one."""
    if not has_neighbours(candidate):
        candidate.reach = candidate.reach_gained = max(candidate.score // work.scoring.match, 0)
        return
    reach = own = 0
    for start in range(0, track.length, 57):
        differing = neighbour_mismatches(
            work, 2 * track.read + candidate.reverse, candidate.low_diagonal, start
        )
        runs = run_starts(~differing & low_bits(track.length - start))
        own += popcount(lane(runs, BELOW))
        runs |= lanes_down(runs, 8, 0)
        runs |= lanes_down(runs, 4, 0)
        runs |= lanes_down(runs, 2, 0)
        reach += popcount(lane(runs, 0) | lane(runs, 1))
    candidate.reach, candidate.reach_gained = reach, reach - own
    track.best_reach = max(track.best_reach, reach)


@inlined
def end_gains_by_moving(work: Work, mismatches: Vector, insertions: Vector) -> bool:
    """Whether a short gap pays near one end of the read. Bit 0 is the outermost base.

    If one does, it also does when placed at a mismatch, so only those places are tried.
    """
    scoring = work.scoring
    shifts = load_vector(SHIFTS, 0, NEIGHBOURS)
    gaps = maximum(shifts, 0 - shifts) * scoring.gap_extend + insertions * scoring.match + scoring.gap_open
    own, loss, size = lane(mismatches, BELOW), 0, 0
    while own:
        size = trailing_zeros(own) + 1
        own &= own - 1
        loss = min(loss + mismatch_cost(work), size * scoring.match + scoring.clip)
        if loss > scoring.gap_open + scoring.gap_extend:
            left = popcount(mismatches & shift_right(low_bits(size), insertions))
            if lane_bits((gaps + left * mismatch_cost(work) < loss) & (shifts != 0)):
                return True
    return False


@inlined
def has_dense_mismatches(work: Work, track: Row, candidate: Row) -> bool:
    """Four within twelve bases, as between an insertion and a deletion that cancel."""
    for start in range(0, track.length, 52):
        strand = 2 * track.read + candidate.reverse
        mismatches = mismatches_from(work, strand, candidate.low_diagonal, start, track.length, False)
        while popcount(mismatches) >= 4:
            mismatches = shift_right(mismatches, trailing_zeros(mismatches))
            if popcount(mismatches & 0xFFF) >= 4:
                return True
            mismatches -= 1
    return False


@kernel
def gap_may_help(work: Work, track: Row, candidate: Row, favoured: bool) -> bool:
    """A favoured candidate, one that may well be reported, gets the benefit of the doubt."""
    scoring, length = work.scoring, track.length
    loss, gap = length * scoring.match - candidate.score, scoring.gap_open + scoring.gap_extend
    if loss <= gap:
        return False
    if not has_neighbours(candidate):
        return True
    # Only such a clip, or so many mismatches, can pay for a gap longer than the neighbours show.
    long_clip = max(candidate.read_start, length - candidate.read_end) > BELOW + 2
    if long_clip and (favoured or track.long_gap or candidate.reach_gained >= LEAST_GAIN):
        return True
    if favoured and loss > 3 * gap:
        return True
    strand, diagonal, size = 2 * track.read + candidate.reverse, candidate.low_diagonal, min(length, 64)
    shifts = load_vector(SHIFTS, 0, NEIGHBOURS)
    head = neighbour_mismatches(work, strand, diagonal, 0) & low_bits(size)
    if end_gains_by_moving(work, head, maximum(shifts, 0)):
        return True
    tail = reverse_bits(neighbour_mismatches(work, strand, diagonal, length - size) << (64 - size))
    if end_gains_by_moving(work, tail, maximum(0 - shifts, 0)):
        return True
    return loss > 2 * gap and not long_clip and has_dense_mismatches(work, track, candidate)
