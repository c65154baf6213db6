"""For each position of one sequence, where the other has the same word under a seed.

A word of a repeat keeps only the few copies that lie nearest to where its neighbours were found, so the work
for a position is bounded, and a repeat in its expected place still counts.
"""

from typing import NamedTuple

from index.library import Library, look_up, position_in, prefetch_bucket, prefetch_directory, signature_at
from index.reference import PackedReference, bases_at, contig_at, may_hold_unknown
from index.windows import covers_unknown
from seeddesign.native import Array, inlined, kernel

NO_WORD = -1  # the seed passes the window's end, or has a match position on an unknown base
AHEAD = 8  # look-ups between the stages of prefetching
LOST = 128  # positions without a word near its expected place, and how near that is
TRIES = 4  # candidates examined for each copy kept; a list may hold other words with the same hash


class Hits(NamedTuple):
    """Of a run of adjacent windows; positions count from the first one's start."""

    edges: Array  # int64; the windows' starts in the query, and the last one's end
    counts: Array  # int8, by position and seed: the copies kept, or NO_WORD
    copies: Array  # uint32, by position, seed and copy: positions in the target


@inlined
def same_word(
    query: PackedReference, here: int, target: PackedReference, there: int, library: Library
) -> bool:
    for word in range(len(library.mask)):
        high, low = bases_at(query.planes, here + 64 * word)
        other_high, other_low = bases_at(target.planes, there + 64 * word)
        if ((high ^ other_high) | (low ^ other_low)) & library.mask[word]:
            return False
    return there + library.span <= target.contig_starts[contig_at(target, there) + 1]


@inlined
def rank_of(library: Library, windows: int, size: int, position: int) -> int:
    low, high = 0, size
    while low < high:
        middle = (low + high) >> 1
        if position_in(library, windows, middle) < position:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def nearest_copies(
    query: PackedReference, here: int, target: PackedReference, expected: int, library: Library, copies: Array
) -> int:
    windows, size = look_up(library, signature_at(library.mask, query.planes, here))
    above = rank_of(library, windows, size, expected) if size > len(copies) else 0
    below, count = above - 1, 0
    for _ in range(min(size, TRIES * len(copies))):
        if below < 0 or (
            above < size
            and position_in(library, windows, above) - expected
            <= expected - position_in(library, windows, below)
        ):
            there, above = position_in(library, windows, above), above + 1
        else:
            there, below = position_in(library, windows, below), below - 1
        if same_word(query, here, target, there, library):
            copies[count] = there
            count += 1
            if count == len(copies):
                break
    return count


@kernel
def find_hits(
    query: PackedReference, target: PackedReference, library: Library, seed: int, hits: Hits
) -> None:
    first = hits.edges[0]
    diagonal, last_near = 0, first  # where words are expected, and when one was last found there
    run_diagonal, run_start = 0, first  # the latest unique words that agree with each other
    for window in range(len(hits.edges) - 1):
        start, end = hits.edges[window], hits.edges[window + 1]
        has_unknown = may_hold_unknown(query, start, end)
        for here in range(start, end):
            prefetch_directory(library, signature_at(library.mask, query.planes, here + 2 * AHEAD))
            prefetch_bucket(library, signature_at(library.mask, query.planes, here + AHEAD))
            if here + library.span > end or (has_unknown and covers_unknown(query, library.mask, here)):
                hits.counts[here - first, seed] = NO_WORD
                continue
            copies = hits.copies[here - first, seed]
            count = nearest_copies(query, here, target, here + diagonal, library, copies)
            hits.counts[here - first, seed] = count
            if count and abs(copies[0] - here - diagonal) < LOST:
                last_near = here
            if count == 1 and copies[0] - here != run_diagonal:
                run_diagonal, run_start = copies[0] - here, here
            elif count == 1 and here - run_start > library.span:  # words that overlap may agree by chance
                diagonal = run_diagonal
            elif count == len(copies) and here - last_near > LOST:
                # Past a tandem repeat's end all words have the same nearest copies, which form no chain.
                hits.counts[here - first, seed] = nearest_copies(query, here, target, 0, library, copies)
                diagonal, last_near = copies[0] - here, here
