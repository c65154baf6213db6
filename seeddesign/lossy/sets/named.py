"""Families that have a name: those of well-known tools, and the best that the optimiser has found."""

import functools
import os
from typing import NamedTuple

from seeddesign.lossy.sets.mapping import MappingSet, mapping_sets
from seeddesign.lossy.sets.tables import read_table
from seeddesign.seed import Family

OPTIMISED_TABLE = os.path.join(os.path.dirname(__file__), "optimised_sets.tsv")
KNOWN_TABLE = os.path.join(os.path.dirname(__file__), "known_sets.tsv")


class NamedSet(NamedTuple):
    name: str
    seeds: Family
    source: str


class OptimisedSet(NamedTuple):
    """A row of the table that scripts/optimise_sets.py writes."""

    name: str
    seeds: Family
    length: int
    p: float
    sensitivity: float
    margin: float  # half of the 95% confidence interval; 0 if the sensitivity is exact

    def describe(self) -> str:
        margin = f" ± {max(self.margin, 1e-6):.4%}" if self.margin else ""
        return f"Sureseed: {self.sensitivity:.4%}{margin} at length {self.length}, p {self.p}"


def optimised_sets() -> list[OptimisedSet]:
    return [
        OptimisedSet(name, seeds, int(length), float(p), float(sensitivity), float(margin))
        for name, seeds, (length, p, sensitivity, margin) in read_table(OPTIMISED_TABLE)
    ]


@functools.cache
def described_sets() -> tuple[NamedSet, ...]:
    """Every named family, with where it comes from."""
    known = [NamedSet(name, seeds, source) for name, seeds, (source,) in read_table(KNOWN_TABLE)]
    designed: list[OptimisedSet | MappingSet] = [*optimised_sets(), *mapping_sets()]
    return (*known, *(NamedSet(entry.name, entry.seeds, entry.describe()) for entry in designed))


def named_sets() -> dict[str, Family]:
    """The families that can be given by name wherever a seed is."""
    return {entry.name: entry.seeds for entry in described_sets()}
