"""Tries an anchored library on reads cut from the reference, since its work depends on each read's lists."""

from typing import NamedTuple

import numpy as np

from aligner.finding.anchored.covering import has_cover, work_of
from aligner.finding.anchored.state import new_cover
from aligner.finding.collecting.verifying import Search
from aligner.finding.planning.plans import Plan
from aligner.io.reads import batch_of
from aligner.search.queries import pack_queries
from index import Index
from index.anchors.seed import AnchoredSeed
from index.kernels.reference import LETTERS, PackedReference
from seeddesign.native import Array

TRIAL_BASES = 1 << 16
GOLDEN_RATIO = 0.6180339887  # its multiples spread evenly, and keep step with no repeat


class Work(NamedTuple):
    """For an average read."""

    lookups: float
    entries: float
    uncovered: float


def sampled_reads(reference: PackedReference, length: int) -> list[str]:
    """Without unknown letters."""
    starts = int(reference.contig_starts[-1]) - length + 1
    firsts = np.arange(min(TRIAL_BASES // length, starts)) * GOLDEN_RATIO % 1 * starts
    positions = firsts.astype(np.int64)[:, None] + np.arange(length)

    def bits(plane: Array) -> Array:
        return plane[positions >> 6] >> (positions & 63) & 1

    codes = 2 * bits(reference.planes[::2]) + bits(reference.planes[1::2])
    letters = np.frombuffer(LETTERS, np.uint8)[codes[~bits(reference.unknown).any(axis=1)]]
    return [row.tobytes().decode() for row in letters]


def trial(index: Index, plan: Plan, distance: int, edit: bool) -> Work:
    ((seed, stride),), reference = plan.libraries, index.reference.packed
    assert isinstance(seed, AnchoredSeed)
    reads = sampled_reads(reference, plan.length)
    if not reads:
        return Work(0, 0, 1)
    queries = pack_queries(batch_of(reads), False)
    covered = np.flatnonzero(has_cover(seed, stride, queries, distance, np.arange(len(reads))))
    search = Search(reference, queries, distance, edit, np.empty(0, np.uint8), False)
    lookups, entries = work_of(new_cover(index.library(seed, stride), search, covered))
    return Work(lookups / len(reads), entries / len(reads), 1 - len(covered) / len(reads))
