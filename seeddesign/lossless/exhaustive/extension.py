"""Branch and bound: extend a lossless pattern one match position at a time.

A subset of a lossless pattern is lossless, so a branch ends at its first failure. Full checks are rare:
each witness joins a pool, which holds for every pattern on the stack the shifts that still avoid it.
A witness with no shift left ends the branch, and one with a single shift forces jokers.
"""

from typing import NamedTuple

import numpy as np

from seeddesign.lossless.cover import NO_COVER, Cover, find_cover
from seeddesign.native import (
    Array,
    funnel_right,
    inlined,
    kernel,
    lane,
    lane_bits,
    load_vector,
    popcount,
    reverse_bits,
    select,
    shift_right,
    splat,
    store_vector,
    trailing_zeros,
)

LANES = 8
DEAD = -1
LEARNT, FOUND, TARGET, WORK = range(4)
CHECK_WORK = 1 << 62


class Tree(NamedTuple):
    """Patterns are masks of at most 63 positions. A witness has 128 bits, so that a cyclic one can repeat."""

    length: int  # of the read, or the period
    mismatches: int
    cyclic: bool
    steps: Array  # units modulo the period, padded to whole vectors
    low: Array  # [witness]
    high: Array  # [witness]
    alive: Array  # [depth, witness] the shifts that avoid it
    ones: Array  # [depth] match positions
    free: Array  # [depth] positions that may still become matches
    checked: Array  # [depth] whether `ones` has passed the full check
    found: Array
    counters: Array  # LEARNT witnesses, FOUND patterns, TARGET weight, WORK left


@inlined
def rotate(word: int, count: int, period: int) -> int:
    return (word << count | shift_right(word, period - count)) & ((1 << period) - 1)


@inlined
def find_escape(tree: Tree, cover: Cover, ones: int, shifts: int) -> int:
    """A witness against the pattern, as a mask; 0 if it is lossless."""
    length, mirrored = tree.length, reverse_bits(ones)
    for place in range(length):
        if tree.cyclic:
            cover.killers[place, 0] = rotate(ones, place, length)
            cover.kills[place, 0] = rotate(shift_right(mirrored, 64 - length), place + 1, length)
        else:
            cover.killers[place, 0] = ones << place
            cover.kills[place, 0] = shift_right(mirrored, 63 - place)
    # Turning a cyclic witness puts one of its mismatches at position 0.
    witness = 1 if tree.cyclic else 0
    cover.alive[0, 0] = shifts & ~cover.kills[0, 0] if tree.cyclic else shifts
    cover.allowed[0, 0] = ((1 << length) - 1) ^ witness
    cover.work[0] = CHECK_WORK
    used = find_cover(cover, tree.mismatches - witness)
    tree.counters[WORK] -= CHECK_WORK - cover.work[0]
    for depth in range(used):
        witness |= 1 << cover.chosen[depth]
    return 0 if used == NO_COVER else witness


@inlined
def avoiding(tree: Tree, slot: int, ones: int, shifts: int) -> int:
    while ones:
        shifts &= ~funnel_right(tree.high[slot], tree.low[slot], trailing_zeros(ones))
        ones &= ones - 1
    return shifts


@inlined
def learn(tree: Tree, witness: int, depth: int, shifts: int) -> None:
    """The newest witness replaces the oldest."""
    slot = tree.counters[LEARNT] % len(tree.low)
    tree.counters[LEARNT] += 1
    tree.low[slot] = witness | witness << tree.length if tree.cyclic else witness
    tree.high[slot] = shift_right(witness, 64 - tree.length) if tree.cyclic else 0
    above = 0
    for level in range(depth + 1):
        shifts = tree.alive[level, slot] = avoiding(tree, slot, tree.ones[level] ^ above, shifts)
        above = tree.ones[level]


@inlined
def extend(tree: Tree, depth: int, position: int) -> int:
    """Add a match position. Returns the positions that must now be jokers, or DEAD."""
    size = min(tree.counters[LEARNT], len(tree.low))
    tree.counters[WORK] -= 32 + size
    before, after = tree.alive[depth], tree.alive[depth + 1]
    forced, offset = splat(np.int64(0), LANES), splat(np.int64(position), LANES)
    for slot in range(0, size, LANES):
        low, high = load_vector(tree.low, slot, LANES), load_vector(tree.high, slot, LANES)
        alive = load_vector(before, slot, LANES) & ~funnel_right(high, low, offset)
        if lane_bits(alive == 0):
            return DEAD
        store_vector(after, slot, alive)
        forced |= select((alive & (alive - 1)) == 0, funnel_right(high, low, popcount(alive - 1)), 0)
    jokers = 0
    for index in range(LANES):
        jokers |= lane(forced, index)
    return jokers & ((1 << tree.length) - 1)


@inlined
def has_run(tree: Tree, jokers: int, run: int) -> bool:
    """Whether `run` jokers follow each other in steps of some unit."""
    period = tree.length
    for index in range(0, len(tree.steps), LANES):
        steps, starts = load_vector(tree.steps, index, LANES), splat(np.int64(jokers), LANES)
        for _ in range(run - 1):
            starts = (starts << steps | shift_right(starts, period - steps)) & jokers
        if lane_bits(starts != 0):
            return True
    return False


@inlined
def settle(tree: Tree, cover: Cover, depth: int, shifts: int) -> int:
    """Keep a pattern of the target weight, or back up to its last lossless ancestor. Returns that depth."""
    leaf, witness = depth, 0
    while depth >= 0 and not tree.checked[depth]:
        escape = find_escape(tree, cover, tree.ones[depth], shifts)
        if escape == 0:
            tree.checked[: depth + 1] = True
        else:
            witness, depth = escape, depth - 1
    if depth < leaf:
        learn(tree, witness, depth, shifts)
        return depth
    if popcount(tree.ones[leaf]) > tree.counters[TARGET]:
        tree.counters[TARGET], tree.counters[FOUND] = popcount(tree.ones[leaf]), 0
    tree.found[tree.counters[FOUND]] = tree.ones[leaf]
    tree.counters[FOUND] += 1
    return leaf


@kernel
def descend(tree: Tree, cover: Cover, ones: int, free: int, shifts: int, longest_run: int) -> int:
    """Search below one node until work or room runs out. Returns how many nodes stay on the stack."""
    depth = 0
    tree.ones[0], tree.free[0], tree.checked[0] = ones, free, False
    tree.alive[:] = shifts
    for slot in range(min(tree.counters[LEARNT], len(tree.low))):
        tree.alive[0, slot] = avoiding(tree, slot, ones, shifts)
    if popcount(ones) >= tree.counters[TARGET]:
        depth = settle(tree, cover, 0, shifts)
    while depth >= 0 and tree.counters[WORK] > 0 and tree.counters[FOUND] < len(tree.found):
        ones, free = tree.ones[depth], tree.free[depth]
        hopeless = free == 0 or popcount(ones | free) < tree.counters[TARGET]
        if hopeless or has_run(tree, ((1 << tree.length) - 1) & ~(ones | free), longest_run + 1):
            depth -= 1
            continue
        rest = tree.free[depth] = free & (free - 1)
        jokers = extend(tree, depth, trailing_zeros(free))
        if jokers != DEAD:
            depth += 1
            tree.ones[depth], tree.free[depth] = ones | (free & -free), rest & ~jokers
            tree.checked[depth] = False
            if popcount(tree.ones[depth]) >= tree.counters[TARGET]:
                depth = settle(tree, cover, depth, shifts)
    return depth + 1
