"""Reads of a relative of the reference: another strain, another species, or ancient DNA.

Substitutions fall evenly, and two thirds of them are transitions. There is one indel, of 3 bases on average,
for every ten of them. Real divergence is patchier.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from benchmarks.simulators.sequencer import FOREIGN, Sequencer, other_strand, read_name

TRANSITION = dict(zip("ACGT", "GTAC", strict=True))
TRANSVERSIONS = dict(zip("ACGT", ("CT", "AG", "CT", "AG"), strict=True))
END_DAMAGE, DAMAGE_DECAY, INNER_DAMAGE = 0.3, 0.6, 0.01  # the chance of deamination, by distance from an end
SPARE_BASES = 40  # in a single read's fragment, for deletions


class Relative(NamedTuple):
    percent: int  # of the bases are substituted
    length: int
    count: int
    paired: bool = False
    damaged: bool = False
    foreign: float = 0.0  # the share of the reads that are random letters


def substitute(rng: Random, base: str) -> str:
    return TRANSITION[base] if rng.random() < 2 / 3 else rng.choice(TRANSVERSIONS[base])


def evolved(rng: Random, bases: str, rate: float) -> str:
    result, at = [], 0
    while at < len(bases):
        base, draw = bases[at], rng.random()
        at += 1
        if draw < rate:
            base = substitute(rng, base)
        elif draw < 1.1 * rate:
            size = 1 + int(rng.expovariate(0.4))
            if rng.random() < 0.5:
                at += size
            else:
                base += "".join(rng.choices("ACGT", k=size))
        result.append(base)
    return "".join(result)


def deaminated(rng: Random, read: str) -> str:
    """As in a double-stranded library: C to T from the 5' end, and G to A from the 3' end."""

    def hit(distance: int) -> bool:
        return rng.random() < INNER_DAMAGE + END_DAMAGE * DAMAGE_DECAY**distance

    return "".join(
        "T" if base == "C" and hit(at) else "A" if base == "G" and hit(len(read) - 1 - at) else base
        for at, base in enumerate(read)
    )


def diverged_reads(contigs: dict[str, str], relative: Relative) -> Iterator[list[str]]:
    """The FASTQ records of each read or pair."""
    sequencer = Sequencer(contigs, relative.length, relative.percent)
    rng, length = sequencer.random, relative.length
    for number in range(relative.count):
        size = sequencer.insert_size() if relative.paired else length + SPARE_BASES
        contig, start, bases = sequencer.locus(size)
        if rng.random() < relative.foreign:
            contig, bases = FOREIGN, sequencer.letters(size)
        bases = evolved(rng, bases, relative.percent / 100)
        reads, starts = [bases[:length], other_strand(bases)[:length]], [start, start + size - length]
        if rng.random() < 0.5:
            reads, starts = reads[::-1], starts[::-1]
        if relative.damaged:
            reads = [deaminated(rng, read) for read in reads]
        records = [
            f"@{read_name(contig, starts, '0', number)}\n{sequencer.sequenced(read)}" for read in reads
        ]
        yield records[: 1 + relative.paired]


def allele_reads(contigs: dict[str, str], lengths: range, sites: int) -> Iterator[list[str]]:
    """Two damaged reads of each site, labelled `same` and `other`, that differ only in the site's allele."""
    sequencer = Sequencer(contigs, lengths[-1], "alleles")
    rng = sequencer.random
    for number in range(sites):
        contig, start, bases = sequencer.locus(rng.choice(lengths))
        bases, site = rng.choice([bases, other_strand(bases)]), rng.randrange(len(bases))
        record = sequencer.sequenced(deaminated(rng, bases))
        for label, allele in ("same", bases[site]), ("other", substitute(rng, bases[site])):
            name = read_name(contig, [start, start], label, number)
            yield [f"@{name}\n{record[:site]}{allele}{record[site + 1 :]}"]
