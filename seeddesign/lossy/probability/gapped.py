"""The share of reads that seeds hit where alignments have gaps too, by sampling."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from seeddesign.native import Array
from seeddesign.seed import Seed

SAMPLED_BASES = 1 << 20  # for reads of 100 bases, a standard error of at most half a point
SELECTION_ROUNDS, FEWEST_HIT = 3, 0.1  # a smaller share says too little of the others


class Divergence(NamedTuple):
    """For each aligned base of a read."""

    transitions: float
    transversions: float
    gaps: float  # half of them insertions
    gap_length: float  # the mean


class Probe(NamedTuple):
    """A seed that is looked up at the first `taken` of every `period` windows, in a library with a stride."""

    seed: Seed
    stride: int = 1
    taken: int = 1
    period: int = 1


def bits_of(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def sample_reads(
    probes: Iterable[Probe], length: int, divergence: Divergence, bases: int
) -> tuple[Array, Array]:
    """Whether each is hit, and the draws that decided its bases. They lie end to end, a bit for each base."""
    reads, chance = max(bases // length, 1), np.random.default_rng(1)
    size = reads * length
    draws, offsets = chance.random(size, np.float32), np.tile(np.arange(length, dtype=np.int32), reads)
    gaps = np.flatnonzero(draws > 1 - divergence.gaps)
    aligned = np.ones(size, bool)
    for start, inserted in zip(
        gaps[::2].tolist(), chance.geometric(1 / divergence.gap_length, len(gaps)).tolist(), strict=False
    ):
        aligned[start : start + inserted] = False
    passing = {
        "1": bits_of(aligned & (draws >= divergence.transitions + divergence.transversions)),
        "@": bits_of(aligned & (draws >= divergence.transversions)),
        "0": bits_of(aligned),
    }
    goes_on = bits_of((draws <= 1 - divergence.gaps) & (offsets > 0))  # on the diagonal of the base before
    stored_at, hits = offsets + np.repeat(chance.integers(0, 1 << 30, reads, np.int32), length), 0
    for seed, stride, taken, period in probes:
        windows = bits_of((offsets % period < taken) & (stored_at % stride == 0))
        for place, symbol in enumerate(seed.pattern):
            windows &= (passing[symbol] & goes_on if place else passing[symbol]) >> place
        hits |= windows
    flags = np.unpackbits(np.frombuffer(hits.to_bytes(size // 8 + 1, "little"), np.uint8), bitorder="little")
    return flags[:size].reshape(reads, length).max(axis=1) > 0, draws.reshape(reads, length)


def gapped_sensitivity(probes: Iterable[Probe], length: int, divergence: Divergence) -> float:
    """The same for the same arguments."""
    return float(sample_reads(probes, length, divergence, SAMPLED_BASES)[0].mean())


def before_selection(probes: Sequence[Probe], length: int, seen: Divergence) -> Divergence:
    """The rates of all reads, given those of the ones that the seeds hit, which are the nearer ones."""
    rates = np.array(seen[:3])
    for _ in range(SELECTION_ROUNDS):
        is_hit, draws = sample_reads(
            probes, length, Divergence._make([*rates, seen.gap_length]), SAMPLED_BASES // 8
        )
        events = np.stack([draws < rates[0] + rates[1]] * 2 + [draws > 1 - rates[2]]).mean(axis=2)
        if is_hit.mean() < FEWEST_HIT:
            break
        rates = np.array(seen[:3]) * (events.mean(axis=1) + 1e-6) / (events[:, is_hit].mean(axis=1) + 1e-6)
    return Divergence._make([*rates.tolist(), seen.gap_length])
