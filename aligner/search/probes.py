"""Probes: the look-ups that are made for each strand of a read in one library."""

import functools
import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seeddesign.native import Array
from seeddesign.seed import Seed

MAX_NEIGHBOUR_SPAN = 64


class Probes(NamedTuple):
    offsets: Array  # int64; where the seed lies on the strand
    # The bits to flip in the first 64 bases under the seed, which turn them into one of their neighbours.
    high_flips: Array
    low_flips: Array


def neighbour_count(weight: int, radius: int) -> int:
    """The words within `radius` substitutions of a word, itself included."""
    return sum(math.comb(weight, changes) * 3**changes for changes in range(radius + 1))


@functools.lru_cache(maxsize=16)
def neighbour_flips(seed: Seed, radius: int) -> tuple[Array, Array]:
    highs, lows = [np.zeros(1, np.int64)], [np.zeros(1, np.int64)]
    for changes in range(1, min(radius, seed.weight) + 1):
        places = 1 << np.array(list(itertools.combinations(seed.offsets, changes)))
        flips = np.array(list(itertools.product((1, 2, 3), repeat=changes))).T
        highs.append((places @ (flips >> 1)).ravel())
        lows.append((places @ (flips & 1)).ravel())
    return np.concatenate(highs), np.concatenate(lows)


def probes_at(seed: Seed, shifts: Iterable[int], radii: Iterable[int] | None = None) -> Probes:
    """Probes for the seed at each shift, allowing that shift's radius of mismatches under the seed."""
    offsets = np.array(list(shifts), np.int64)
    flips = [neighbour_flips(seed, radius) for radius in radii or [0] * len(offsets)]
    return Probes(
        np.repeat(offsets, [len(high) for high, _ in flips]),
        np.concatenate([high for high, _ in flips]),
        np.concatenate([low for _, low in flips]),
    )
