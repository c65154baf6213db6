"""Adds up a run's edges. Nothing is kept for each base, so the memory is the same for any reference."""

import threading
from typing import NamedTuple

import numpy as np

from aligner.coverage.edges import FALL, FIRST_RISE, KIND_BITS
from aligner.finding.collecting.store import Store
from aligner.structures import fields
from index import Reference
from seeddesign.native import Array, kernel

SUMS = fields(reads="i8", covered="i8", depth="i8", squares="f8")  # over a contig's bases
SWEEP = fields(contig="i8", position="i8", depth="i8")


class Depths(NamedTuple):
    """Each array has a number for each contig."""

    reference: Reference
    reads: Array
    covered_bases: Array
    mean: Array
    variance: Array


@kernel
def sweep(edges: Array, contig_starts: Array, state: Array, sums: Array) -> None:
    """Go on through sorted edges. Depth is 0 between contigs, so any stretch above that lies in one."""
    contig, position, depth = state[0].contig, state[0].position, state[0].depth
    for edge in edges:
        kind, bases = edge & (1 << KIND_BITS) - 1, (edge >> KIND_BITS) - position
        own = sums[contig]
        own.covered += bases * (depth > 0)
        own.depth += bases * depth
        own.squares += float(bases * depth) * depth
        position, depth = position + bases, depth + (-1 if kind == FALL else 1)
        while kind != FALL and position >= contig_starts[contig + 1]:
            contig += 1
        sums[contig].reads += kind == FIRST_RISE
    state[0].contig, state[0].position, state[0].depth = contig, position, depth


class Coverage:
    """Threads may add at once, in any order."""

    def __init__(self) -> None:
        self._edges, self._lock = Store(distinct=False), threading.Lock()

    def add(self, parts: list[Array]) -> None:
        with self._lock:
            for edges in parts:
                self._edges.add(edges)

    def depths(self, reference: Reference) -> Depths:
        starts = reference.packed.contig_starts
        lengths = np.diff(starts)
        sums, state = np.zeros(len(lengths), SUMS), np.zeros(1, SWEEP)
        for edges in self._edges:
            sweep(edges, starts, state, sums)
        mean = sums["depth"] / lengths
        variance = np.maximum(sums["squares"] / lengths - mean**2, 0)
        return Depths(reference, sums["reads"], sums["covered"], mean, variance)
