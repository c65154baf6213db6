"""Families that have a name: those of well-known tools, and the best that the optimiser has found."""

import functools
import os
from typing import NamedTuple

from seeddesign.seed import Family, Seed

TABLES = ("known_sets.tsv",)


class NamedSet(NamedTuple):
    name: str
    family: Family
    source: str


@functools.cache
def described_sets() -> tuple[NamedSet, ...]:
    """Every named family, with where it comes from."""
    sets = []
    for table in TABLES:
        with open(os.path.join(os.path.dirname(__file__), table), encoding="utf-8") as rows:
            for row in rows.read().splitlines()[1:]:
                name, seeds, source = row.split("\t")
                sets.append(NamedSet(name, tuple(map(Seed, seeds.split(","))), source))
    return tuple(sets)


def named_sets() -> dict[str, Family]:
    """The families that can be given by name wherever a seed is."""
    return {entry.name: entry.family for entry in described_sets()}
