"""A synthetic genome of any size, with reads of known origin.

Each contig is a diverged copy of real human sequence. Divergence would age the real repeats, so young
ones are planted over it, in about the shares of a human genome. Bases are held as 0 to 3, and N as 4.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.scaling import MATE_LENGTH, PLANTED, PLANTED_MISMATCHES, synthetic_files
from benchmarks.workloads import genome, write_whole

Bases = NDArray[np.uint8]

UNKNOWN = 4
LETTERS = bytes.maketrans(bytes(range(5)), b"ACGTN")
CODES = bytes(b"ACGTN".find(bytes([byte]).upper()) % 5 for byte in range(256))
LINE_WIDTH = 60
CONTIG_DIVERGENCE = 0.12
PAIRS, PLANTED_LENGTH = 500_000, 100


class Family(NamedTuple):
    share: float  # of the genome
    length: int
    divergence: tuple[float, float]  # of a copy from the consensus, least and most
    truncated: bool = False
    tandem: int = 1  # units in a copy


FAMILIES = (
    Family(0.10, 300, (0.02, 0.15)),  # like Alu
    Family(0.05, 6000, (0.01, 0.10), truncated=True),  # like young L1
    Family(0.02, 171, (0.02, 0.10), tandem=2000),  # like alpha satellite
)
DUPLICATED_SHARE, DUPLICATION_LENGTH, DUPLICATION_DIVERGENCE = 0.02, 20_000, (0.002, 0.05)


def substituted(bases: Bases, places: NDArray[np.int64], random: Generator) -> Bases:
    """A copy with other bases at these places of the flattened array. N stays N."""
    copy = bases.flatten()
    old = copy[places]
    copy[places] = np.where(old == UNKNOWN, old, old ^ random.integers(1, 4, len(places), np.uint8))
    return copy.reshape(bases.shape)


def diverged(bases: Bases, rate: float, random: Generator) -> Bases:
    places = random.geometric(rate, int(1.2 * rate * bases.size) + 20).cumsum() - 1
    return substituted(bases, places[places < bases.size], random)


def reverse_complement(bases: Bases) -> Bases:
    return np.where(bases == UNKNOWN, bases, 3 - bases)[..., ::-1]


def plant(contig: Bases, copy: Bases, random: Generator) -> None:
    start = random.integers(len(contig) - len(copy))
    contig[start : start + len(copy)] = reverse_complement(copy) if random.random() < 0.5 else copy


def make_contig(source: Bases, consensuses: list[Bases], random: Generator) -> Bases:
    contig = diverged(source, CONTIG_DIVERGENCE, random)
    for family, consensus in zip(FAMILIES, consensuses, strict=True):
        planted = 0
        while planted < family.share * len(contig):
            copy = consensus[random.integers(len(consensus) - 100) :] if family.truncated else consensus
            plant(contig, diverged(copy, random.uniform(*family.divergence), random), random)
            planted += len(copy)
    for _ in range(int(DUPLICATED_SHARE * len(contig) / DUPLICATION_LENGTH)):
        original = contig[random.integers(len(contig) - DUPLICATION_LENGTH) :][:DUPLICATION_LENGTH]
        plant(contig, diverged(original, random.uniform(*DUPLICATION_DIVERGENCE), random), random)
    return contig


def known_starts(contig: Bases, count: int, length: int, random: Generator) -> NDArray[np.int64]:
    """Random starts of stretches without N."""
    starts, unknown = random.integers(len(contig) - length, size=2 * count), np.flatnonzero(contig == UNKNOWN)
    return starts[np.searchsorted(unknown, starts) == np.searchsorted(unknown, starts + length)][:count]


def sequenced(contig: Bases, starts: NDArray[np.int64], random: Generator) -> Bases:
    """Mates with 0.75% substitutions; one in 45 has an indel of a few bases."""
    columns = np.arange(MATE_LENGTH)
    places = starts[:, None] + columns
    for row in np.flatnonzero(random.random(len(starts)) < 1 / 45):
        at, size = random.integers(1, MATE_LENGTH), min(random.geometric(0.7), 10)
        if random.random() < 0.5:
            places[row, at:] += size
        else:
            places[row, at:] -= size
            places[row, at : at + size] = random.choice(places[row, :at], len(places[row, at : at + size]))
    return diverged(contig[places], 0.0075, random)


def fastq(names: list[str], reads: Bases) -> list[bytes]:
    quality = b"5" * reads.shape[1]
    return [
        b"@%b\n%b\n+\n%b\n" % (name.encode(), read.tobytes().translate(LETTERS), quality)
        for name, read in zip(names, reads, strict=True)
    ]


def read_names(contig: str, first: NDArray[np.int64], second: NDArray[np.int64]) -> list[str]:
    """In dwgsim's form, which the scorers read."""
    origins = enumerate(zip(first.tolist(), second.tolist(), strict=True))
    return [f"{contig}_{one + 1}_{two + 1}_0_0_0_0_0_0_{number:x}" for number, (one, two) in origins]


def pairs_from(name: str, contig: Bases, count: int, random: Generator) -> tuple[list[bytes], list[bytes]]:
    left = known_starts(contig, count, 720, random)
    right = left + random.normal(400, 50, count).clip(MATE_LENGTH, 700).astype(int) - MATE_LENGTH
    forward, reverse = sequenced(contig, left, random), reverse_complement(sequenced(contig, right, random))
    swap = random.random(count) < 0.5
    names = read_names(name, np.where(swap, right, left), np.where(swap, left, right))
    first, second = np.where(swap[:, None], reverse, forward), np.where(swap[:, None], forward, reverse)
    return fastq(names, first), fastq(names, second)


def planted_from(name: str, contig: Bases, count: int, random: Generator) -> list[bytes]:
    starts = known_starts(contig, count, PLANTED_LENGTH, random)
    places = random.integers(PLANTED_LENGTH, size=(PLANTED_MISMATCHES, count))
    reads = contig[starts[:, None] + np.arange(PLANTED_LENGTH)]
    reads = substituted(reads, (places + PLANTED_LENGTH * np.arange(count)).ravel(), random)
    reads[::2] = reverse_complement(reads[::2])
    return fastq(read_names(name, starts, starts), reads)


def fasta(name: str, contig: Bases) -> Iterator[bytes]:
    whole = len(contig) - len(contig) % LINE_WIDTH
    lines = np.full((whole // LINE_WIDTH, LINE_WIDTH + 1), ord("\n"), np.uint8)
    lines[:, :-1] = contig[:whole].reshape(-1, LINE_WIDTH)
    yield f">{name}\n".encode()
    yield lines.tobytes().translate(LETTERS)
    yield contig[whole:].tobytes().translate(LETTERS) + b"\n"


def main(work: str, size: str) -> None:
    """Write a genome of `size` Mb and its reads to `work`/scale."""
    megabases = int(size)
    made = synthetic_files(Path(work), megabases)
    letters = genome(Path(work), "chrX").read_bytes().partition(b"\n")[2].translate(CODES, b"\n")
    source, random = np.frombuffer(letters, np.uint8), np.random.default_rng(1)
    consensuses = [
        np.tile(random.integers(4, size=each.length, dtype=np.uint8), each.tandem) for each in FAMILIES
    ]
    contigs = round(megabases * 1e6 / len(source))
    source = np.resize(source, megabases * 10**6 // contigs)
    records: list[list[bytes]] = [[], [], []]

    def contig_texts() -> Iterator[bytes]:
        for number in range(contigs):
            title, contig = f"copy{number + 1}", make_contig(source, consensuses, random)
            mates = pairs_from(title, contig, (PAIRS + number) // contigs, random)
            planted = planted_from(title, contig, (PLANTED + number) // contigs, random)
            for kept, new in zip(records, (*mates, planted), strict=True):
                kept += new
            yield from fasta(title, contig)

    made.pairs.genome.parent.mkdir(parents=True, exist_ok=True)
    write_whole(made.pairs.genome, contig_texts())
    for path, kept in zip((*made.pairs.reads, made.planted), records, strict=True):
        # In contig order, reads would find their part of the reference in the cache.
        write_whole(path, (kept[number] for number in np.random.default_rng(2).permutation(len(kept))))
