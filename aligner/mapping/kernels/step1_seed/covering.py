"""Picks, for one read, rare windows of which some mismatches cannot spoil all.

It seeks mismatches that spoil all the windows picked so far, and adds the rarest one that avoids them.
When there are no such mismatches, that search is the proof.
"""

from typing import NamedTuple

import numpy as np

from seeddesign.native import Array, kernel, trailing_zeros

MOST_PICKED, MOST_MISMATCHES = 63, 4
NO_WITNESS = -1


class Covering(NamedTuple):
    picked: Array  # int64: look-ups
    bases: Array  # int64: those that each must match
    spoilt: Array  # int64, a base: a bit for each picked window that must match it
    stack: Array  # int64, three a mismatch


def new_covering() -> Covering:
    return Covering(*(np.empty(64, np.int64) for _ in range(4)))


@kernel
def find_witness(covering: Covering, count: int, mismatches: int) -> int:
    """At most so many bases that spoil all the picked windows. One must lie in the first that is left."""
    stack, depth, left, witness = covering.stack, 0, (1 << count) - 1, 0
    untried = covering.bases[0] if mismatches else 0
    while left:
        if untried == 0:
            if depth == 0:
                return NO_WITNESS
            depth -= 1
            left, witness, untried = stack[3 * depth], stack[3 * depth + 1], stack[3 * depth + 2]
            continue
        base, untried = trailing_zeros(untried), untried & (untried - 1)
        rest = left & ~covering.spoilt[base]
        if rest == 0:
            return witness | 1 << base
        if depth + 1 < mismatches:
            stack[3 * depth], stack[3 * depth + 1], stack[3 * depth + 2] = left, witness, untried
            depth, left, witness, untried = (
                depth + 1,
                rest,
                witness | 1 << base,
                covering.bases[trailing_zeros(rest)],
            )
    return witness


@kernel
def pick_cover(
    covering: Covering, lookups: Array, first: int, end: int, avoided: int, mismatches: int
) -> int:
    """Among those look-ups that are clear of the avoided bases. Gives their number; 0 if none will do."""
    covering.spoilt[:], witness = 0, 0
    for count in range(MOST_PICKED):
        rarest, least = -1, 1 << 62
        for index in range(first, end):
            price = lookups[index].count if lookups[index].bases & (witness | avoided) == 0 else 1 << 62
            rarest, least = index if price < least else rarest, min(price, least)
        if rarest < 0:
            return 0
        bases = covering.bases[count] = lookups[rarest].bases
        covering.picked[count] = rarest
        while bases:
            covering.spoilt[trailing_zeros(bases)] |= 1 << count
            bases &= bases - 1
        witness = find_witness(covering, count + 1, mismatches)
        if witness == NO_WITNESS:
            return count + 1
    return 0
