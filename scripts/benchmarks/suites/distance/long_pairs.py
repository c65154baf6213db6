"""`distance` on two sequences of 5 Mb: human DNA against a mutated copy, and nothing but repeats."""

import numpy as np

from benchmarks.bench import Bench
from benchmarks.workloads import genome

SIZE = 5_000_000
START = 20_000_000  # in chrX, where there are no unknown bases
SUBSTITUTED = 0.05
SECONDS = 10


def mutated(letters: bytes) -> bytes:
    random, bases = np.random.default_rng(1), np.frombuffer(b"ACTG", np.uint8)
    copy = np.frombuffer(letters, np.uint8).copy()
    places = random.choice(len(copy), round(SUBSTITUTED * len(copy)), replace=False)
    copy[places] = bases[((copy[places] >> 1) + random.integers(1, 4, len(places))) & 3]
    return copy.tobytes()


def long_pairs(bench: Bench) -> None:
    from index.io.references import read_contigs

    ((_, letters),) = read_contigs(genome(bench.work, "chrX"))
    human = bytes(letters[START : START + SIZE])
    repeats = b"A" * (SIZE // 2) + human[:200] * (SIZE // 400)
    pair, table = bench.scratch / "pair.fa", bench.scratch / "distances.tsv"
    for name, sequence in ("human", human), ("repeats", repeats):
        pair.write_bytes(b">original\n%b\n>copy\n%b\n" % (sequence, mutated(sequence)))
        for measure in "coverage", "hits":
            cost = bench.sureseed("distance", pair, "--measure", measure, "-o", table)
            bench.record(
                f"{name}, {measure}", "sureseed", cost, distance=float(table.read_text().split()[-2])
            )
            bench.target(f"distance of 5 Mb, {name}, {measure}: seconds", cost.seconds, at_most=SECONDS)
