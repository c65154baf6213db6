"""A family as the searches hold it: an array with a row of match offsets for each seed."""

import math
from collections.abc import Iterable

import numpy as np

from seeddesign.errors import SureseedError
from seeddesign.native import Array
from seeddesign.seed import Family, Seed

MAX_COUNT = 64
MAX_WEIGHT = 48  # sums of 2 ** weight stay within a word
MAX_SPAN = 256  # places in the annealer's table stay within 15 bits


def count_seeds(weight: int, min_span: int, max_span: int) -> int:
    if weight == 1:
        return int(min_span <= 1 <= max_span)
    return sum(math.comb(span - 2, weight - 2) for span in range(max(min_span, weight), max_span + 1))


def check_shape(count: int, weight: int, span: int) -> None:
    for name, value, limit in (
        ("count", count, MAX_COUNT),
        ("weight", weight, MAX_WEIGHT),
        ("span", span, MAX_SPAN),
    ):
        if not 1 <= value <= limit:
            raise SureseedError(f"the {name} of seeds to optimise must be from 1 to {limit}, not {value}")


def offsets_of(family: Family) -> Array:
    if len({seed.weight for seed in family}) != 1:
        raise SureseedError("the seeds to optimise must have one weight")
    return np.array([seed.offsets for seed in family])


def family_of(offsets: Array) -> Family:
    return tuple(Seed(f"{sum(1 << offset for offset in row):b}"[::-1]) for row in offsets.tolist())


def random_offsets(spans: Iterable[int], weight: int, random: np.random.Generator) -> Array:
    rows = [
        sorted({0, span - 1, *(1 + random.permutation(max(span - 2, 0))[: weight - 2])}) for span in spans
    ]
    return np.array(rows, np.int64)


def without_repeats(offsets: Array, min_span: int, max_span: int, random: np.random.Generator) -> Array:
    """Replace repeated seeds by random ones. There must be enough seeds with such spans."""
    rows = dict.fromkeys(map(tuple, offsets.tolist()))
    while len(rows) < len(offsets):
        span = int(random.integers(min_span, max_span + 1))
        rows[tuple(random_offsets([span], offsets.shape[1], random)[0].tolist())] = None
    return np.array(list(rows))
