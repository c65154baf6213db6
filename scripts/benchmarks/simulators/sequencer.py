"""Draws fragments from a reference and reads them, one at a time and as text.

The order of the random draws fixes the reads, and so the published figures: keep it.
"""

from pathlib import Path
from random import Random

COMPLEMENT = str.maketrans("ACGT", "TGCA")
ERROR_RATE = 0.003
RANDOM_SEED = 5
SHORTEST_CONTIG = 5001
FOREIGN = "nowhere"  # the contig in the name of a read of random letters


def other_strand(bases: str) -> str:
    return bases.translate(COMPLEMENT)[::-1]


def contig_texts(*paths: Path) -> dict[str, str]:
    from index.io.references import read_contigs

    return {name: bytes(letters).decode().upper() for path in paths for name, letters in read_contigs(path)}


def read_name(contig: str, starts: list[int], label: str, number: int) -> str:
    """In dwgsim's form, which the scorers read."""
    return f"{contig}_{starts[0] + 1}_{starts[1] + 1}_0_0_0_0_0_{label}_{number:x}"


class Sequencer:
    def __init__(self, contigs: dict[str, str], length: int, label: str | int) -> None:
        """Each `label` has its own random numbers."""
        self.contigs = {name: bases for name, bases in contigs.items() if len(bases) >= SHORTEST_CONTIG}
        self.names, self.sizes = list(self.contigs), [len(bases) for bases in self.contigs.values()]
        self.length, self.random = length, Random(f"{RANDOM_SEED} {label}")

    def insert_size(self) -> int:
        return max(int(self.random.gauss(400, 70)), self.length + 60)

    def letters(self, count: int) -> str:
        return "".join(self.random.choices("ACGT", k=count))

    def locus(self, size: int, contig: str | None = None) -> tuple[str, int, str]:
        """The contig, start and bases of a stretch without N."""
        while True:
            name = contig or self.random.choices(self.names, self.sizes)[0]
            start = self.random.randrange(len(self.contigs[name]) - size)
            bases = self.contigs[name][start : start + size]
            if not bases.strip("ACGT"):
                return name, start, bases

    def sequenced(self, read: str, tail: int = 0) -> str:
        """A FASTQ record's last three lines. The last `tail` bases are of low quality."""
        rng, bases, qualities = self.random, list(read), ["F"] * len(read)
        at = int(rng.expovariate(ERROR_RATE))
        while at < len(bases):
            bases[at], qualities[at] = rng.choice("ACGT".replace(bases[at], "")), rng.choice(",,,:F")
            at += 1 + int(rng.expovariate(ERROR_RATE))
        for at in range(len(bases) - tail, len(bases)):
            qualities[at] = rng.choice(",,:")
            if rng.random() < 0.2:
                bases[at], qualities[at] = rng.choice("ACGT".replace(bases[at], "")), ","
        return f"{''.join(bases)}\n+\n{''.join(qualities)}\n"
