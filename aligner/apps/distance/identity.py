"""From a share of shared words, or of covered bases, to the identity at which that share is expected."""

import functools
import math

import numpy as np

from seeddesign.lossy import measure_alignment
from seeddesign.native import Array
from seeddesign.seed import Family

IDENTITIES = np.linspace(0.25, 1, 51)
CALIBRATION_LENGTH = 1 << 17


def identity_from_hits(share: float, family: Family, target_size: int) -> float:
    """A word is shared if all its matches are kept, or by chance anywhere in the target."""
    kept = IDENTITIES[:, None] ** [seed.weight for seed in family]
    not_by_chance = [math.exp(-target_size / 4**seed.weight) for seed in family]
    expected = 1 - ((1 - kept) * not_by_chance).mean(axis=1)
    # Between two points the curve is nearly a power, and so a line on logarithmic axes.
    return math.exp(np.interp(math.log(max(share, 1e-300)), np.log(expected), np.log(IDENTITIES)))


@functools.lru_cache(maxsize=4)
def expected_coverage(family: Family) -> Array:
    """Of one long random alignment, whose mismatches turn into matches one by one as the identity rises."""
    ranks = np.random.default_rng(0).permutation(CALIBRATION_LENGTH)
    alignments = ((ranks < identity * len(ranks)).view(np.uint8) + ord("0") for identity in IDENTITIES)
    covered = np.array([measure_alignment(family, row.tobytes().decode(), "coverage") for row in alignments])
    return covered / covered[-1]


def identity_from_coverage(share: float, family: Family) -> float:
    expected = expected_coverage(family)
    return float(np.interp(share, expected, IDENTITIES) if share else IDENTITIES[0])
