"""A stretch of a genome, and the bases after it as decoy contigs. All reads are of the decoys."""

from pathlib import Path

import numpy as np

from benchmarks.simulators.sequences import contigs_in, fasta, pairs_from
from benchmarks.workloads import MATE_LENGTH, write_whole

PRIMARY_BASES = 2_000_000
DECOY_BASES = (50_000, 20_000, 10_000, *[5000] * 2, *[2000] * 5)
DEPTH = 30


def main(source: str, start: str, genome: str, *files: str) -> None:
    (contig,), random = contigs_in(Path(source)).values(), np.random.default_rng(int(start))
    primary, *rest = np.split(contig[int(start) :], np.cumsum([PRIMARY_BASES, *DECOY_BASES]))[:-1]
    decoys = {f"decoy{number}": bases for number, bases in enumerate(rest)}
    contigs = {"primary": primary, **decoys}
    write_whole(Path(genome), (part for each in contigs.items() for part in fasta(*each)))
    Path(f"{genome}.alt").write_text("".join(f"{name}\n" for name in decoys))
    pairs = [
        pairs_from(name, bases, DEPTH * len(bases) // (2 * MATE_LENGTH), random)
        for name, bases in decoys.items()
    ]
    for mate, path in enumerate(files):
        write_whole(Path(path), (record for each in pairs for record in each[mate]))
