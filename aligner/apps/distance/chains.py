"""The longest chain of hits that lie in the same order in both sequences, and the bases that it covers."""

from typing import NamedTuple

import numpy as np

from aligner.apps.distance.hits import NO_WORD, Hits
from seeddesign.native import Array, inlined, kernel, load_word, popcount, store_word, trailing_zeros

# The columns of a window's tallies.
WORDS, SHARED, COVERABLE, COVERED = range(4)
LINK = np.dtype([("here", np.int32), ("previous", np.int32), ("there", np.int64), ("seeds", np.int64)])
PIECE_BITS = 56  # of a seed's mask, which can then be shifted to any bit of a byte


class Chain(NamedTuple):
    masks: Array  # int64, by seed and piece
    links: Array  # LINK; a pair of positions, and a bit for each seed that hits there
    ends: Array  # int32; for each length, the link that ends such a chain earliest in the target
    covered: Array  # uint8; a bit for each position of the window, and spare words


@inlined
def cover(chain: Chain, seed: int, position: int) -> None:
    for piece in range(chain.masks.shape[1]):
        byte = (position + PIECE_BITS * piece) >> 3
        store_word(
            chain.covered, byte, load_word(chain.covered, byte) | chain.masks[seed, piece] << (position & 7)
        )


@inlined
def take_coverage(chain: Chain, length: int) -> int:
    total = 0
    for byte in range(0, (length + 7) >> 3, 8):
        total += popcount(load_word(chain.covered, byte))
        store_word(chain.covered, byte, 0)
    return total


@inlined
def add_link(links: Array, first: int, count: int, there: int, seed: int) -> int:
    """Keeps the links from `first` in falling order, so that no chain takes two of one position."""
    place = first
    while place < count and links[place].there > there:
        place += 1
    if place < count and links[place].there == there:
        links[place].seeds |= 1 << seed
        return count
    for later in range(count, place, -1):
        links[later].there, links[later].seeds = links[later - 1].there, links[later - 1].seeds
    links[place].there, links[place].seeds = there, 1 << seed
    return count + 1


@inlined
def extend(chain: Chain, link: int, longest: int) -> int:
    """One step of patience sorting. Returns the length of the longest chain."""
    links, ends = chain.links, chain.ends
    low = high = longest
    if longest and links[ends[longest - 1]].there >= links[link].there:
        low = 0
    while low < high:
        middle = (low + high) >> 1
        if links[ends[middle]].there < links[link].there:
            low = middle + 1
        else:
            high = middle
    links[link].previous = ends[low - 1] if low else -1
    ends[low] = link
    return max(longest, low + 1)


@inlined
def ordered_coverage(hits: Hits, chain: Chain, start: int, length: int) -> int:
    count = longest = 0
    for here in range(length):
        first = count
        for seed in range(len(chain.masks)):
            for copy in range(hits.counts[start + here, seed]):
                count = add_link(chain.links, first, count, hits.copies[start + here, seed, copy], seed)
        for link in range(first, count):
            chain.links[link].here = here
            longest = extend(chain, link, longest)
    link = chain.ends[longest - 1] if longest else -1
    while link >= 0:
        seeds = chain.links[link].seeds
        while seeds:
            cover(chain, trailing_zeros(seeds), chain.links[link].here)
            seeds &= seeds - 1
        link = chain.links[link].previous
    return take_coverage(chain, length)


@kernel
def tally_windows(hits: Hits, chain: Chain, ordered: bool, tallies: Array) -> None:
    for window in range(len(hits.edges) - 1):
        start, length = hits.edges[window] - hits.edges[0], hits.edges[window + 1] - hits.edges[window]
        words = shared = 0
        for here in range(length):
            for seed in range(len(chain.masks)):
                if hits.counts[start + here, seed] != NO_WORD:
                    words, shared = words + 1, shared + (hits.counts[start + here, seed] > 0)
                    cover(chain, seed, here)
        tallies[window, WORDS], tallies[window, SHARED] = words, shared
        tallies[window, COVERABLE] = take_coverage(chain, length)
        tallies[window, COVERED] = ordered_coverage(hits, chain, start, length) if ordered else 0
