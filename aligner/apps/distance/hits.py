"""The share of one sequence's words that another has too, anywhere (Noé and Martin 2014, section 4.2).

The query is cut into windows, and each is taken on its better strand.
"""

import itertools
import math

import numpy as np

from aligner.apps.distance.genomes import Genome
from aligner.apps.distance.segments import AHEAD
from index.indexes import Index
from index.kernels.library import (
    Library,
    look_up,
    position_in,
    prefetch_bucket,
    prefetch_directory,
    signature_at,
)
from index.kernels.reference import PackedReference, bases_at, contig_at, may_hold_unknown
from index.kernels.windows import covers_unknown
from seeddesign.native import Array, inlined, kernel
from seeddesign.seed import Family

WINDOW = 4096  # positions at most
WINDOWS_A_CALL = 256  # so that Ctrl-C is seen
TRIES = 16  # candidates examined; a list may hold other words with the same hash
SHARED, WORDS = range(2)
IDENTITIES = np.linspace(0.25, 1, 51)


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


@kernel
def count_words(
    query: PackedReference, target: PackedReference, library: Library, edges: Array, tallies: Array
) -> None:
    """Add each window's SHARED and WORDS under one seed."""
    for window in range(len(edges) - 1):
        start, end = edges[window], edges[window + 1]
        has_unknown = may_hold_unknown(query, start, end)
        for here in range(start, end - library.span + 1):
            prefetch_directory(library, signature_at(library.mask, query.planes, here + 2 * AHEAD))
            prefetch_bucket(library, signature_at(library.mask, query.planes, here + AHEAD))
            if has_unknown and covers_unknown(query, library.mask, here):
                continue
            tallies[window, WORDS] += 1
            windows, size = look_up(library, signature_at(library.mask, query.planes, here))
            for rank in range(min(size, TRIES)):
                if same_word(query, here, target, position_in(library, windows, rank), library):
                    tallies[window, SHARED] += 1
                    break


def window_edges(contig_starts: Array) -> Array:
    edges = [0]
    for start, end in itertools.pairwise(contig_starts.tolist()):
        windows = -((start - end) // WINDOW)
        edges += [start + (end - start) * number // windows for number in range(1, windows + 1)]
    return np.array(edges)


def words_by_window(query: Genome, reverse: bool, target: Index, family: Family) -> Array:
    """SHARED and WORDS for one strand of each window, in the order of the forward strand."""
    edges = window_edges(query.reference.packed.contig_starts)
    strand, edges = (query.complement, edges[-1] - edges[::-1]) if reverse else (query.reference, edges)
    tallies = np.zeros((len(edges) - 1, 2), np.int64)
    for seed, first in itertools.product(family, range(0, len(tallies), WINDOWS_A_CALL)):
        part = edges[first : first + WINDOWS_A_CALL + 1]
        count_words(strand.packed, target.reference.packed, target.library(seed), part, tallies[first:])
    return tallies[::-1] if reverse else tallies


def on_better_strand(forward: Array, reverse: Array) -> list[int]:
    return np.where(forward[:, [SHARED]] >= reverse[:, [SHARED]], forward, reverse).sum(axis=0).tolist()


def identity_from_hits(share: float, family: Family, target_size: int) -> float:
    """A word is shared if all its matches are kept, or by chance anywhere in the target."""
    kept = IDENTITIES[:, None] ** [seed.weight for seed in family]
    not_by_chance = [math.exp(-target_size / 4**seed.weight) for seed in family]
    expected = 1 - ((1 - kept) * not_by_chance).mean(axis=1)
    # Between two points the curve is nearly a power, and so a line on logarithmic axes.
    return math.exp(np.interp(math.log(max(share, 1e-300)), np.log(expected), np.log(IDENTITIES)))
