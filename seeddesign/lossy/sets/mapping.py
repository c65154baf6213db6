"""The families that were designed for mapping diverged reads, by scripts/make_mapping_seeds.py."""

import functools
import os
from typing import NamedTuple

from seeddesign.lossy.sets.tables import read_table
from seeddesign.seed import Family

TABLE = os.path.join(os.path.dirname(__file__), "mapping_sets.tsv")
WEIGHTS, COUNTS = range(9, 17), (1, 2, 3)
TRANSITION_SHARES = 0.67, 0.45  # of the mismatches: as between mammals, and as in genomes with little bias
DESIGN_LENGTH, DESIGN_IDENTITY = 48, 0.82  # a usual stretch between two gaps of a read that is hard to find


class MappingSet(NamedTuple):
    name: str
    seeds: Family
    transitions: float
    sensitivity: float

    def describe(self) -> str:
        model = f"length {DESIGN_LENGTH}, p {DESIGN_IDENTITY}, transitions {self.transitions}"
        return f"Sureseed, for map: {self.sensitivity:.2%} at {model}"


@functools.cache
def mapping_sets() -> tuple[MappingSet, ...]:
    return tuple(MappingSet(name, seeds, *map(float, rest)) for name, seeds, rest in read_table(TABLE))
