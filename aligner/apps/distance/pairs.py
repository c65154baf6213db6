"""How much of one sequence, the query, is found in another.

The query is cut into windows, and each is taken on its better strand and chained on its own. So inversions,
the order of contigs and the start of a circular genome cost only the windows in which they break.
"""

import itertools
from typing import NamedTuple

import numpy as np

from aligner.apps.distance.chains import (
    COVERABLE,
    COVERED,
    LINK,
    PIECE_BITS,
    SHARED,
    WORDS,
    Chain,
    tally_windows,
)
from aligner.apps.distance.hits import Hits, find_hits
from index import Index, Reference
from seeddesign.native import Array
from seeddesign.seed import Family

WINDOW = 4096  # positions at most
WINDOWS_A_BATCH = 16
COPIES = 4  # kept of a repeated word


class Batch(NamedTuple):
    forward: Reference
    reverse: Reference
    edges: Array


def batches(forward: Reference, reverse: Reference) -> list[Batch]:
    edges = [0]
    for start, end in itertools.pairwise(forward.packed.contig_starts.tolist()):
        windows = -((start - end) // WINDOW)
        edges += [start + (end - start) * number // windows for number in range(1, windows + 1)]
    firsts = range(0, len(edges) - 1, WINDOWS_A_BATCH)
    return [Batch(forward, reverse, np.array(edges[first : first + WINDOWS_A_BATCH + 1])) for first in firsts]


def new_chain(family: Family) -> Chain:
    span = max(seed.span for seed in family)
    masks = [
        [seed.mask >> bit & (1 << PIECE_BITS) - 1 for bit in range(0, span, PIECE_BITS)] for seed in family
    ]
    links = np.empty(WINDOW * len(family) * COPIES, LINK)
    return Chain(
        np.array(masks), links, np.empty(WINDOW, np.int32), np.zeros((WINDOW + span) // 8 + 16, np.uint8)
    )


def found_in(target: Index, family: Family, measure: str, batch: Batch) -> tuple[int, int]:
    """The measure of the batch against the target, and the most that it could be."""
    shape = batch.edges[-1] - batch.edges[0], len(family)
    counts, copies, chain = np.empty(shape, np.int8), np.empty((*shape, COPIES), np.uint32), new_chain(family)
    tallies = np.empty((2, len(batch.edges) - 1, 4), np.int64)
    strands = (batch.forward, batch.edges), (batch.reverse, batch.forward.size - batch.edges[::-1])
    for (query, edges), strand_tallies in zip(strands, tallies, strict=True):
        hits = Hits(edges, counts, copies)
        for number, seed in enumerate(family):
            find_hits(query.packed, target.reference.packed, target.library(seed), number, hits)
        tally_windows(hits, chain, measure == "coverage", strand_tallies)
    columns = [COVERED, COVERABLE] if measure == "coverage" else [SHARED, WORDS]
    forward, reverse = tallies[0][:, columns], tallies[1, ::-1][:, columns]
    found, possible = np.where(forward[:, :1] >= reverse[:, :1], forward, reverse).sum(axis=0).tolist()
    return found, possible
