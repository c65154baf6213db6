"""Sorting inside a kernel, which cannot allocate."""

import numpy as np

from seeddesign.native import (
    Array,
    copy_elements,
    inlined,
    kernel,
    lane,
    load_vector,
    select,
    splat,
)

FEW, LANES = 192, 16
GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


@kernel
def sort_words(values: Array, count: int) -> None:
    for gap in GAPS:
        for end in range(gap, count):
            value, place = values[end], end
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value


@kernel
def sort_distinct(values: Array, count: int) -> None:
    """A few go by their ranks, which takes more steps but guesses no branch. It spends the array's rest."""
    if count > FEW:
        sort_words(values, count)
        return
    copy_elements(values, FEW, values, 0, count)
    for first in range(FEW, FEW + count, LANES):
        own, ranks = load_vector(values, first, LANES), splat(np.int64(0), LANES)
        for other in range(FEW, FEW + count):
            ranks = select(own > values[other], ranks + 1, ranks)
        for place in range(min(FEW + count - first, LANES)):
            values[lane(ranks, place)] = values[first + place]


@inlined
def first_from(values: Array, count: int, least: int) -> int:
    """The place of the first sorted value that is at least this."""
    low = 0
    while count > 1:
        half = count >> 1
        low, count = low + half * (values[low + half - 1] < least), count - half
    return low + (count > 0 and values[low] < least)
