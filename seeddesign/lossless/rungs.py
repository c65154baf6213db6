"""Sorting a seed's occurrences into the rungs of a ladder.

If some rows are lossless for d mismatches, those that survive any one mismatch are lossless for d - 1.
So each rung gives the next one down without a proof. For a Singer block this walks down a flag of
subspaces: 63, 31, 15, 7, 3 and 1 shifts.
"""

from collections.abc import Sequence

import numpy as np

from seeddesign.lossless.cover import (
    NO_COVER,
    Cover,
    add_bit,
    bit_rows,
    count_shared,
    find_cover,
    has_bit,
    new_cover,
    prepare,
    remove_bit,
)
from seeddesign.native import Array, inlined, kernel

# Counted in steps, not seconds, so that every machine builds the same ladder.
RAISING_WORK = 400_000
THINNING_WORK = 60_000
RUNG, SURE, ALL_ROWS = range(3)


def sort_into_rungs(rows: Sequence[int], columns: int, sure: int, radius: int) -> list[list[int]]:
    """The rows that each rung adds, given that the set `sure` of them is lossless for `radius`."""
    cover = new_cover(rows, columns, depth=len(rows) + 1, slots=256)
    sets = bit_rows([sure, sure, (1 << len(rows)) - 1], len(rows))
    levels = np.full(len(rows), -1, np.int64)
    top = climb(cover, sets, np.zeros_like(cover.allowed[0]), radius, levels)
    rungs: list[list[int]] = [[] for _ in range(top + 1)]
    for row, level in enumerate(levels.tolist()):
        if level >= 0:
            rungs[level].append(row)
    return rungs


@inlined
def proves(cover: Cover, sets: Array, index: int, useful: Array, radius: int) -> bool:
    for word in range(sets.shape[1]):
        cover.alive[0, word] = sets[index, word]
    for word in range(len(useful)):
        cover.allowed[0, word] = useful[word]
    return find_cover(cover, radius) == NO_COVER


@inlined
def thin(cover: Cover, sets: Array, useful: Array, radius: int, spare_sure: bool) -> None:
    """Drop rows that the rung can do without."""
    cover.work[0] = THINNING_WORK
    for row in range(len(cover.killers) - 1, -1, -1):
        if has_bit(sets, RUNG, row) and not (spare_sure and has_bit(sets, SURE, row)):
            remove_bit(sets, RUNG, row)
            if not proves(cover, sets, RUNG, useful, radius):
                add_bit(sets, RUNG, row)


@inlined
def peel(cover: Cover, sets: Array) -> None:
    """Keep the rows that survive the most harmful mismatch."""
    worst, most = 0, 0
    for column in range(len(cover.kills)):
        killed = count_shared(cover.kills, column, sets, RUNG)
        if killed > most:
            worst, most = column, killed
    for word in range(sets.shape[1]):
        sets[RUNG, word] &= ~cover.kills[worst, word]


@kernel
def climb(cover: Cover, sets: Array, useful: Array, sure_radius: int, levels: Array) -> int:
    """Fill in each row's lowest rung, and return the top one."""
    prepare(cover)
    for word in range(len(useful)):
        useful[word] = cover.allowed[0, word]
    radius, cover.work[0] = sure_radius, RAISING_WORK
    while proves(cover, sets, ALL_ROWS, useful, radius + 1):
        radius += 1
        for word in range(sets.shape[1]):
            sets[RUNG, word] = sets[ALL_ROWS, word]
    for level in range(radius, -1, -1):
        # The sure set has the best low rungs, so the rungs above it are built around it.
        for word in range(sets.shape[1] if level >= sure_radius else 0):
            sets[RUNG, word] = sets[SURE, word] | (sets[RUNG, word] if level > sure_radius else 0)
        thin(cover, sets, useful, level, level > sure_radius)
        for row in range(len(levels)):
            if has_bit(sets, RUNG, row):
                levels[row] = level
        peel(cover, sets)
    return radius
