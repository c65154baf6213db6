"""Follows two sequences from a shared word for as long as they are alike, and counts their differences.

Between two runs of matches lies a *bridge*: the fewest edits that lead to the next run. It is found by
keeping, for each number of edits, the furthest point on each diagonal.
"""

from typing import NamedTuple

from aligner.apps.distance.genomes import Strand
from index.kernels.reference import bases_at, bits_at
from seeddesign.native import Array, inlined, kernel, trailing_zeros

RUN = 12  # matches that end a bridge; the longest bridge meets so many by chance once in 6,000 times
MOST_EDITS = 50  # of a bridge; more are a structural variant, which is not shared and so no difference
EDIT_COST = 3  # in bases gained, so sequence counts as shared up to a third of differences
CENTRE = MOST_EDITS + 1
UNREACHED = -(1 << 40)


class Strands(NamedTuple):
    """The query and the target, read in one direction."""

    query: Strand
    target: Strand
    furthest: Array  # int64 scratch, 2 * CENTRE + 1: bases of the query, by CENTRE + diagonal


@inlined
def differing(strands: Strands, here: int, there: int) -> int:
    high, low = bases_at(strands.query.planes, here)
    other_high, other_low = bases_at(strands.target.planes, there)
    unknown = bits_at(strands.query.unknown, here) | bits_at(strands.target.unknown, there)
    return ((high ^ other_high) | (low ^ other_low)) & ~unknown


@inlined
def matches_from(strands: Strands, here: int, there: int, room: int) -> int:
    count = 0
    while count < room:
        equal = trailing_zeros(differing(strands, here + count, there + count))
        count += equal
        if equal < 64:
            break
    return min(count, room)


@inlined
def bridge(strands: Strands, here: int, there: int, room: int, other_room: int) -> tuple[int, int, int]:
    """From a mismatch to the end of the next run: the edits, 0 if there is none, and the bases of each."""
    furthest = strands.furthest
    furthest[CENTRE] = 0
    for edits in range(1, MOST_EDITS + 1):
        furthest[CENTRE - edits] = furthest[CENTRE + edits] = furthest[CENTRE + edits + 1] = UNREACHED
        below, best, best_diagonal = UNREACHED, -1, 0
        for diagonal in range(-edits, edits + 1):
            same, end = furthest[CENTRE + diagonal], min(room, other_room - diagonal)
            start = min(max(below, same + 1, furthest[CENTRE + diagonal + 1] + 1), end)
            below = same
            if start >= max(0, -diagonal):
                run = matches_from(strands, here + start, there + start + diagonal, end - start)
                reached = furthest[CENTRE + diagonal] = start + run
                if reached > best and (run >= RUN or (reached == end and reached > EDIT_COST * edits)):
                    best, best_diagonal = reached, diagonal
        if best >= 0:
            return edits, best, best + best_diagonal
    return 0, 0, 0


@kernel
def extend(strands: Strands, here: int, there: int, room: int, other_room: int) -> tuple[int, int, int]:
    """The edits, and the bases of the query and of the target, up to the point of the best score."""
    length = other_length = matches_from(strands, here, there, min(room, other_room))
    edits, best = 0, (0, length, length)
    while length < room and other_length < other_room:
        more, step, other_step = bridge(
            strands, here + length, there + other_length, room - length, other_room - other_length
        )
        if not more:
            break
        edits, length, other_length = edits + more, length + step, other_length + other_step
        if length - EDIT_COST * edits > best[1] - EDIT_COST * best[0]:
            best = edits, length, other_length
    return best
