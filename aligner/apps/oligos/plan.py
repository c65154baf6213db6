"""Chooses the seeds for a search, and the ranges of shifts that are joined together, by expected cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from aligner.apps.oligos.windows import MAX_RUN
from seeddesign.errors import SureseedError
from seeddesign.lossless import design_seeds, find_witness, periodic_seeds
from seeddesign.lossless.limits import require_solvable
from seeddesign.seed import Family, Seed

FAMILY_SIZES = (2, 3, 4, 6, 8, 12, 16, 24)

# Rough nanoseconds, of which only the ratios matter.
BUILD_COST = 10  # a library entry
ENTRY_COST = 35  # an entry, for each range of shifts
CORE_COST = 0.1  # a pair of entries
EXACT_COST = 30  # a pair that passes on to the exact test
MISMATCH_CHANCE = 0.7  # between unrelated bases of a real genome, which are less varied than random ones


class SeedPass(NamedTuple):
    seed: Seed
    shift_ranges: list[tuple[int, int]]  # the lowest and highest shift of each
    cost: float


def ranges_of(shifts: Sequence[int], width: int) -> list[tuple[int, int]]:
    ranges: list[tuple[int, int]] = []
    for shift in shifts:
        if ranges and shift - ranges[-1][0] < width:
            ranges[-1] = ranges[-1][0], shift
        else:
            ranges.append((shift, shift))
    return ranges


def passing_chance(free: int, mismatches: int) -> float:
    """That two unrelated cores pass, where `free` of their bases are not under the seed."""
    return sum(
        math.comb(free, count) * MISMATCH_CHANCE**count * (1 - MISMATCH_CHANCE) ** (free - count)
        for count in range(min(mismatches, free) + 1)
    )


def cheapest_pass(seed: Seed, shifts: Sequence[int], length: int, mismatches: int, size: int) -> SeedPass:
    """Wide ranges are fewer, but their cores are shorter and let more pairs through."""
    listed = size * (1 - MISMATCH_CHANCE) ** seed.weight

    def range_cost(lowest: int, highest: int) -> float:
        core = min(length - (highest - lowest), 64)
        free = core - (seed.mask << lowest & (1 << core) - 1).bit_count()
        return ENTRY_COST + listed * (CORE_COST + EXACT_COST * passing_chance(free, mismatches))

    choices = [ranges_of(shifts, width) for width in range(MAX_RUN, 0, -1)]
    passes = [SeedPass(seed, each, BUILD_COST + sum(range_cost(*ends) for ends in each)) for each in choices]
    return min(passes, key=lambda each: each.cost)


def family_passes(family: Family, length: int, mismatches: int, size: int) -> list[SeedPass]:
    fitting = [seed for seed in family if seed.span <= length]
    return [cheapest_pass(seed, range(length - seed.span + 1), length, mismatches, size) for seed in fitting]


def cost_of(plan: list[SeedPass]) -> float:
    return sum(each.cost for each in plan)


def plan_passes(family: Family | None, length: int, mismatches: int, size: int) -> list[SeedPass]:
    """Passes that together meet every pair of windows within `mismatches`, in a target of `size` bases."""
    if family is not None:
        return family_passes(family, length, mismatches, size)
    plans = [
        [cheapest_pass(option.seed, option.shifts, length, mismatches, size)]
        for option in periodic_seeds(length, mismatches)
    ]
    best = min(plans, key=cost_of)
    # More seeds can each be heavier, which pays once the lists are long.
    for count in FAMILY_SIZES:
        if count * (BUILD_COST + ENTRY_COST) < cost_of(best):
            seeds = design_seeds(length, mismatches, count, method="periodic").seeds
            best = min(best, family_passes(seeds, length, mismatches, size), key=cost_of)
    return best


def require_lossless(family: Family | None, length: int, mismatches: int) -> None:
    require_solvable(length, mismatches)
    if family is not None and (witness := find_witness(family, length, mismatches)) is not None:
        raise SureseedError(
            f"the seeds are not lossless for {length} bases and {mismatches} mismatches: "
            f"they miss mismatches at offsets {list(witness)}"
        )
