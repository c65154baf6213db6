"""A synthetic assembly of millions of short contigs, of random letters, with a read from some of them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.simulators.sequences import LETTERS, diverged, fastq
from benchmarks.workloads import MATE_LENGTH, write_whole

CONTIG_LENGTH, AT_ONCE, CONTIGS_A_READ = 300, 100_000, 5


def main(contigs: str, genome: str, reads: str) -> None:
    random, records = np.random.default_rng(1), list[bytes]()

    def contig_texts() -> Iterator[bytes]:
        for first in range(0, int(contigs), AT_ONCE):
            bases = random.integers(4, size=(AT_ONCE, CONTIG_LENGTH), dtype=np.uint8)
            # Named as SPAdes does.
            names = [f"NODE_{first + at + 1}_length_{CONTIG_LENGTH}_cov_2.500000" for at in range(AT_ONCE)]
            origins = [f"{name}_1_1_0_0_0_0_0_0_0" for name in names[::CONTIGS_A_READ]]
            records.extend(fastq(origins, diverged(bases[::CONTIGS_A_READ, :MATE_LENGTH], 0.01, random)))
            for name, contig in zip(names, bases, strict=True):
                yield b">%b\n%b\n" % (name.encode(), contig.tobytes().translate(LETTERS))

    write_whole(Path(genome), contig_texts())
    write_whole(Path(reads), (records[number] for number in random.permutation(len(records))))
