"""A synthetic genome like bread wheat's, with reads of known origin.

Seven ancestral chromosomes are mostly copies of transposons, of which a few families make the bulk. Each
gives rise to three, of the subgenomes A, B and D, by substitutions alone.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.simulators.sequences import Bases, diverged, fasta, pairs_from, reverse_complement
from benchmarks.workloads import write_whole

CHROMOSOMES, SUBGENOMES = 7, "ABD"
APART = 0.03  # any two subgenomes
FAMILIES, ELEMENT_LENGTH, TRANSPOSON_SHARE = 500, 8000, 0.8
COPY_DIVERGENCE = 0.02, 0.15  # from the family's consensus, least and most
PAIRS = 250_000


def ancestor(length: int, consensuses: Bases, random: Generator) -> Bases:
    """The nth family has 1/n as many copies as the first."""
    chromosome = random.integers(4, size=length, dtype=np.uint8)
    elements = chromosome[: length - length % ELEMENT_LENGTH].reshape(-1, ELEMENT_LENGTH)
    places = np.flatnonzero(random.random(len(elements)) < TRANSPOSON_SHARE)
    weights = 1 / np.arange(1, FAMILIES + 1)
    for place, family in zip(
        places, random.choice(FAMILIES, len(places), p=weights / weights.sum()), strict=True
    ):
        copy = diverged(consensuses[family], random.uniform(*COPY_DIVERGENCE), random)
        elements[place] = reverse_complement(copy) if random.random() < 0.5 else copy
    return chromosome


def main(megabases: str, genome: str, *reads: str) -> None:
    random, count = np.random.default_rng(1), CHROMOSOMES * len(SUBGENOMES)
    consensuses = random.integers(4, size=(FAMILIES, ELEMENT_LENGTH), dtype=np.uint8)
    records: tuple[list[bytes], list[bytes]] = [], []

    def contig_texts() -> Iterator[bytes]:
        for number in range(1, CHROMOSOMES + 1):
            source = ancestor(int(megabases) * 10**6 // count, consensuses, random)
            for subgenome in SUBGENOMES:
                name, contig = f"chr{number}{subgenome}", diverged(source, APART / 2, random)
                for kept, new in zip(records, pairs_from(name, contig, PAIRS // count, random), strict=True):
                    kept += new
                yield from fasta(name, contig)

    write_whole(Path(genome), contig_texts())
    for path, kept in zip(reads, records, strict=True):
        write_whole(Path(path), (kept[number] for number in np.random.default_rng(2).permutation(len(kept))))
