"""The long seed's ladders, one for each class of read length, as a table that kernels can read."""

import functools
from typing import NamedTuple

import numpy as np

from seeddesign import Seed
from seeddesign.lossless import ladder
from seeddesign.native import Array

LONGEST_CLASS = 500  # a longer read climbs with its first bases, which have no more mismatches than the whole
CLASS_STEP = 5
MAX_RUNG = 512  # offsets


class Ladders(NamedTuple):
    first_rungs: Array  # int64, by read length
    top_rungs: Array  # int64; one past the last
    rung_starts: Array  # int64; rung r has the offsets from rung_starts[r] to rung_starts[r + 1]
    radii: Array  # int64, a rung
    offsets: Array  # int64


def length_class(length: int) -> int:
    return min(length, LONGEST_CLASS) // CLASS_STEP * CLASS_STEP


def ladders_between(seed: Seed, stride: int, shortest: int, longest: int) -> Ladders:
    return ladder_table(seed, stride, length_class(shortest), length_class(longest))


@functools.lru_cache(maxsize=256)
def ladder_table(seed: Seed, stride: int, first_class: int, last_class: int) -> Ladders:
    first_rungs, top_rungs = np.zeros((2, LONGEST_CLASS + 1), np.int64)
    rung_starts, radii, offsets = [0], list[int](), list[int]()
    for length in range(first_class, last_class + 1, CLASS_STEP):
        first_rungs[length : length + CLASS_STEP] = len(radii)
        steps, done = ladder(seed, length, stride), 0
        # Past one mismatch in twenty bases, the short seeds find more for the same work.
        for radius, size in enumerate(steps.sizes[: max(6, length // 20)]):
            if size - done > MAX_RUNG:
                break
            if size > done:
                offsets += steps.offsets[done:size]
                rung_starts.append(len(offsets))
                radii.append(radius)
            radii[-1], done = radius, size
        top_rungs[length : length + CLASS_STEP] = len(radii)
    return Ladders(
        first_rungs, top_rungs, *(np.array(part, np.int64) for part in (rung_starts, radii, offsets))
    )
