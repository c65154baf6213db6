"""Cheap tests, on 16 neighbouring diagonals at once, that spare most candidates the gapped aligner."""

import numpy as np

from aligner.mapping.candidates import mismatches_from
from aligner.mapping.hits import run_starts
from aligner.mapping.workspace import FAR, Row, Work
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
    leading_zeros,
    load_vector,
    maximum,
    popcount,
    shift_right,
    splat,
    trailing_zeros,
)

NEIGHBOURS = 16
BELOW = NEIGHBOURS // 2
SHIFTS = np.arange(NEIGHBOURS) - BELOW
TAIL = 48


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
def measure_reach(work: Work, track: Row, candidate: Row) -> int:
    """Bases that start a run of eight matches on this diagonal or a near one."""
    if not has_neighbours(candidate):
        return max(candidate.score // work.scoring.match, 0)
    reach = 0
    for start in range(0, track.length, 57):
        differing = neighbour_mismatches(
            work, 2 * track.read + candidate.reverse, candidate.low_diagonal, start
        )
        runs = run_starts(~differing & low_bits(track.length - start))
        runs |= lanes_down(runs, 8, 0)
        runs |= lanes_down(runs, 4, 0)
        runs |= lanes_down(runs, 2, 0)
        reach += popcount(lane(runs, 0) | lane(runs, 1))
    return reach


@inlined
def tail_may_move(work: Work, mismatches: Vector, insertions: Vector, loss: int) -> bool:
    """Whether some gap and the mismatches left after it cost less than `loss`."""
    scoring = work.scoring
    shifts = load_vector(SHIFTS, 0, NEIGHBOURS)
    costs = maximum(shifts, 0 - shifts) * scoring.gap_extend + insertions * scoring.match + scoring.gap_open
    costs += popcount(mismatches) * (scoring.match + scoring.mismatch)
    return lane_bits((costs < loss) & (shifts != 0)) != 0


@kernel
def gap_may_help(work: Work, track: Row, candidate: Row) -> bool:
    """A single gap only pays if it moves an end of the read, as far as the second mismatch from that end."""
    scoring, length = work.scoring, track.length
    loss, gap = length * scoring.match - candidate.score, scoring.gap_open + scoring.gap_extend
    if loss <= gap:
        return False
    one_mismatch_pays = scoring.match + scoring.mismatch > gap
    if loss > min(2 * gap, scoring.gap_open + BELOW * scoring.gap_extend) + 1 or one_mismatch_pays:
        return True
    if candidate.read_end - candidate.read_start < length or length < TAIL or not has_neighbours(candidate):
        return True
    strand, diagonal = 2 * track.read + candidate.reverse, candidate.low_diagonal
    shifts = load_vector(SHIFTS, 0, NEIGHBOURS)

    head = mismatches_from(work, strand, diagonal, 0, TAIL, False)
    size = min(trailing_zeros(head & (head - 1)) + 1, TAIL)
    insertions = maximum(shifts, 0)
    moved = neighbour_mismatches(work, strand, diagonal, 0) & shift_right(low_bits(size), insertions)
    if tail_may_move(work, moved, insertions, loss):
        return True

    tail = mismatches_from(work, strand, diagonal, length - TAIL, length, False)
    tail ^= shift_right(-(1 << 63), leading_zeros(tail | 1)) & tail
    insertions = maximum(0 - shifts, 0)
    kept = splat(-1 << (63 - leading_zeros(tail | 1)), NEIGHBOURS) << insertions
    moved = neighbour_mismatches(work, strand, diagonal, length - TAIL) & kept & low_bits(TAIL)
    return tail_may_move(work, moved, insertions, loss)
