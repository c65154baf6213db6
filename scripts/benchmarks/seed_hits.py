"""Counts the simulated reads whose seeds hit their origin, with none of the mapper's code."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.accuracy import origin_of
from benchmarks.simulators.sequences import CODES, UNKNOWN, Bases, contigs_in, reverse_complement

DRIFT = 40  # gaps move no part of a read further than this from its origin's diagonal


def reads_and_origins(reference: Path, fastq: Path) -> tuple[Bases, Bases]:
    """A row for each read, and one for the reference at its origin with DRIFT more bases on each side."""
    contigs = {
        name: np.pad(bases, DRIFT, constant_values=UNKNOWN) for name, bases in contigs_in(reference).items()
    }
    lines = fastq.read_bytes().splitlines()
    length = max(map(len, lines[1::4]))
    reads = [np.frombuffer(line.ljust(length, b"N").translate(CODES), np.uint8) for line in lines[1::4]]
    places = (origin_of(line[1:].decode()) for line in lines[::4])
    origins = [contigs[contig][int(start) - 1 :][: length + 2 * DRIFT] for contig, start, _ in places]
    return np.array(reads), np.array(origins)


def are_hit(pattern: str, reads: Bases, origins: Bases) -> NDArray[np.bool_]:
    """The pattern has 1 for a match, @ for a match or a transition, and 0 for anything."""
    length, hit = reads.shape[1], np.zeros(len(reads), bool)
    windows = length - len(pattern) + 1
    for shift in range(2 * DRIFT + 1):
        changes = reads ^ origins[:, shift : shift + length]
        known = (reads < UNKNOWN) & (origins[:, shift : shift + length] < UNKNOWN)
        allowed = {"1": known & (changes == 0), "@": known & (changes & 1 == 0)}  # A to G and C to T add 2
        whole = np.ones((len(reads), windows), bool)
        for offset, symbol in enumerate(pattern):
            if symbol != "0":
                whole &= allowed[symbol][:, offset : offset + windows]
        hit |= whole.any(axis=1)
    return hit


def hit_percent(patterns: list[str], reads: Bases, origins: Bases) -> float:
    """Seeds lie along the reference, and a read may come from either strand."""
    missed = np.arange(len(reads))
    for pattern in patterns:
        for strand in reads, reverse_complement(reads):
            missed = missed[~are_hit(pattern, strand[missed], origins[missed])]
    return 100 * (1 - len(missed) / len(reads))
