"""The segments that a strand of one sequence, the query, shares with another, the target."""

from typing import NamedTuple

import numpy as np

from aligner.apps.distance.extension import CENTRE, EDIT_COST, Strands, differing, extend
from aligner.apps.distance.genomes import Genome, Strand
from aligner.search.packing import low_bits
from index.kernels.library import (
    Library,
    look_up,
    position_in,
    prefetch_bucket,
    prefetch_directory,
    signature_at,
)
from index.kernels.reference import bits_at, interval_at
from seeddesign.native import Array, inlined, kernel, popcount

SEGMENT = np.dtype([(name, "i8") for name in ("here", "length", "there", "other_length", "edits")])
SEGMENTS_A_CALL = 256
BASES_A_CALL = 1 << 22  # so that Ctrl-C is seen
AHEAD = 8  # look-ups between the stages of prefetching
COPIES = 16  # of a repeated word that are compared
COMPARED = 256  # bases by which the best copy is chosen
LEAST_SCORE = 48  # of a segment, or half of a shorter query; unrelated genomes have a few weaker ones
MOST_OVERLAP = 1 << 14  # with the last segment, which may have followed the wrong copy of a repeat


class Search(NamedTuple):
    onward: Strands
    backward: Strands  # their reverse complements
    library: Library
    step: int  # between the query's look-ups
    segments: Array  # SEGMENT


@inlined
def known_stretch(strand: Strand, position: int) -> tuple[int, int]:
    """The bases around a position, up to a gap or the contig's ends; none if it is unknown itself."""
    if bits_at(strand.unknown, position) & 1:
        return position, position
    stretch = interval_at(strand.edges, position)
    return strand.edges[stretch], strand.edges[stretch + 1]


@inlined
def likeness(search: Search, here: int, there: int, room: int) -> int:
    """The score of the next bases without gaps, or 0 if the first 64 are too unlike to follow."""
    score = 0
    for done in range(0, min(room, COMPARED), 64):
        mismatches = popcount(differing(search.onward, here + done, there + done) & low_bits(room - done))
        gain = min(room - done, 64) - EDIT_COST * mismatches
        if gain <= 0:
            break
        score += gain
    return score


@inlined
def best_copy(search: Search, here: int, room: int) -> int:
    """Where the target has the word at `here` with the likest bases after it, or -1."""
    library, best, best_score = search.library, -1, 0
    windows, size = look_up(library, signature_at(library.mask, search.onward.query.planes, here))
    for rank in range(min(size, COPIES)):
        there = position_in(library, windows, rank)
        if likeness(search, here, there, room) > best_score:
            shared_room = min(room, known_stretch(search.onward.target, there)[1] - there)
            score = likeness(search, here, there, shared_room)
            if score > best_score and shared_room >= library.span:
                best, best_score = there, score
    return best


@inlined
def follow(search: Search, here: int, there: int, start: int, end: int, number: int) -> None:
    """Extend a hit both ways, within the query's `start` and `end`, into the segment of this number."""
    other_start, other_end = known_stretch(search.onward.target, there)
    size, other_size = search.onward.query.edges[-1], search.onward.target.edges[-1]
    edits, ahead, other_ahead = extend(search.onward, here, there, end - here, other_end - there)
    more, behind, other_behind = extend(
        search.backward, size - here, other_size - there, here - start, there - other_start
    )
    segment = search.segments[number]
    segment.here, segment.length = here - behind, behind + ahead
    segment.there, segment.other_length = there - other_behind, other_behind + other_ahead
    segment.edits = edits + more


@kernel
def find_segments(search: Search, here: int, covered: int) -> tuple[int, int, int]:
    """Go on from `here`, with segments up to `covered`. Gives both anew, and the number of new segments."""
    library, planes, size = search.library, search.onward.query.planes, search.onward.query.edges[-1]
    stop, count, start, end = min(size, here + BASES_A_CALL), 0, 0, 0
    while here < stop and count < len(search.segments):
        if here >= end:
            start, end = known_stretch(search.onward.query, here)
        prefetch_directory(library, signature_at(library.mask, planes, here + 2 * AHEAD * search.step))
        prefetch_bucket(library, signature_at(library.mask, planes, here + AHEAD * search.step))
        there = best_copy(search, here, end - here) if here + library.span <= end else -1
        if there >= 0:
            follow(search, here, there, max(start, covered - MOST_OVERLAP), end, count)
            segment = search.segments[count]
            if segment.length - EDIT_COST * segment.edits >= min(LEAST_SCORE, size // 2):
                covered, count = segment.here + segment.length, count + 1
        here = max(here + search.step, covered)
    return here, covered, count


def shared_segments(query: Genome, reverse: bool, target: Genome, library: Library) -> Array:
    """SEGMENT rows for one strand of the query, with `here` counted on its forward strand."""
    strand, opposite = (query.reverse, query.forward) if reverse else (query.forward, query.reverse)
    furthest, size = np.empty(2 * CENTRE + 1, np.int64), query.reference.size
    search = Search(
        Strands(strand, target.forward, furthest),
        Strands(opposite, target.reverse, furthest),
        library,
        min(1 + (size >> 17), 4),  # one hit finds a whole segment, so long sequences can spare look-ups
        np.empty(SEGMENTS_A_CALL, SEGMENT),
    )
    here, covered, parts = 0, 0, []
    while here < size:
        here, covered, count = find_segments(search, here, covered)
        parts.append(search.segments[:count].copy())
    segments = np.concatenate(parts)
    if reverse:
        segments["here"] = size - segments["here"] - segments["length"]
    return segments


def tally_segments(segments: Array, size: int, other_size: int) -> tuple[float, float, int]:
    """The edits and the columns that they lie in, with each base paired once; and the query's shared bases.

    The best segments go first, so that a further copy of a repeat is shared, but adds no differences.
    """
    taken, other_taken = np.zeros(size, bool), np.zeros(other_size, bool)
    all_edits = columns = 0.0
    ranked = segments[np.argsort(EDIT_COST * segments["edits"] - segments["length"], kind="stable")]
    for here, length, there, other_length, edits in ranked.tolist():
        mine, theirs = taken[here : here + length], other_taken[there : there + other_length]
        fresh = 1 - max(np.count_nonzero(mine) / length, np.count_nonzero(theirs) / other_length)
        all_edits, columns = all_edits + fresh * edits, columns + fresh * max(length, other_length)
        mine[:] = True
        theirs |= fresh > 0
    return all_edits, columns, int(np.count_nonzero(taken))
