"""Sorting inside a kernel, which cannot allocate."""

from seeddesign.native import Array, inlined, kernel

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


@inlined
def first_from(values: Array, count: int, least: int) -> int:
    """The place of the first sorted value that is at least this."""
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < least:
            low = middle + 1
        else:
            high = middle
    return low
