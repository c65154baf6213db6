"""Periodic seeds: windows cut from a repeated block (Titarenko and Titarenko 2023, Algorithm 2).

A window of n - sT + 1 positions fits a read of n bases at sT offsets. If the stride s is coprime to the
period T, the offsets of each residue put the block in every rotation, so the window is lossless.
"""

import functools
from bisect import bisect_left
from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from seeddesign.errors import SureseedError
from seeddesign.lossless.blocks.block import Block
from seeddesign.lossless.blocks.catalogue import MOST_MISMATCHES, catalogue
from seeddesign.lossless.limits import LONGEST_READ, require_problem, require_solvable
from seeddesign.seed import Seed


class PeriodicSeed(NamedTuple):
    seed: Seed
    shifts: tuple[int, ...]  # read offsets that suffice, rising; those of every residue of the stride
    block: Block


class Layout(NamedTuple):
    """The read is cut into equal parts. One has at most its share of the mismatches, and is found."""

    block: Block
    parts: int


@functools.cache
def layouts(mismatches: int, stride: int) -> list[Layout]:
    """Fewest look-ups first."""
    shares = range(min(mismatches, MOST_MISMATCHES), -1, -1)
    fewest_parts = {mismatches // (share + 1) + 1: share for share in shares}
    found = [
        Layout(block, parts)
        for parts, share in fewest_parts.items()
        for block in catalogue(share)
        if gcd(block.period, stride) == 1
    ]
    return sorted(found, key=lambda layout: (layout.parts * layout.block.period, layout.parts))


@functools.cache
def match_positions(pattern: str) -> list[int]:
    """Those of two periods, so that a window may wrap."""
    return [position for position, symbol in enumerate(pattern * 2) if symbol == "1"]


def heaviest_window(pattern: str, room: int) -> tuple[int, int, int]:
    """The weight, span and start of the heaviest, then longest, seed that fits in `room` positions."""
    positions = match_positions(pattern)
    period, weight = len(pattern), len(positions) // 2
    repeats, rest = divmod(room - 1, period)
    ends = [bisect_left(positions, start + rest + 1) for start in positions[:weight]]
    extra, span, start = max(
        (end - rank, positions[end - 1] - positions[rank] + 1, positions[rank])
        for rank, end in enumerate(ends)
    )
    return repeats * weight + extra, repeats * period + span, start


def improvements(length: int, mismatches: int, stride: int) -> Iterator[tuple[Layout, int, int]]:
    """Layouts with their window's span and start, each heavier than the last or as heavy and longer."""
    best = (1, 0)
    for layout in layouts(mismatches, stride):
        block = layout.block
        period, weight = block.period, block.weight
        room = length // layout.parts - stride * period + 1
        if room < 1 or (room // period * weight + min(room % period, weight), room) <= best:
            continue
        total, span, start = heaviest_window(block.pattern, room)
        if (total, span) > best:
            best = total, span
            yield layout, span, start


def cut_seed(layout: Layout, span: int, start: int, length: int, stride: int) -> PeriodicSeed:
    block, parts = layout
    pattern = (block.pattern * (span // block.period + 2))[start : start + span]
    shifts = [
        part * (length // parts) + shift for part in range(parts) for shift in range(stride * block.period)
    ]
    return PeriodicSeed(Seed(pattern), tuple(shifts), block)


def periodic_seeds(length: int, mismatches: int, stride: int = 1) -> list[PeriodicSeed]:
    """The useful trade-offs: fewest shifts first, each seed heavier than the last. Empty if none is lossless.

    With a stride, the library holds only every `stride`-th position of the reference.
    """
    require_problem(length, mismatches, stride)
    useful: list[PeriodicSeed] = []
    for found in improvements(length, mismatches, stride):
        option = cut_seed(*found, length, stride)
        if useful and len(option.shifts) == len(useful[-1].shifts):
            useful[-1] = option
        elif not useful or option.seed.weight > useful[-1].seed.weight:
            useful.append(option)
    return useful


def best_periodic_seed(length: int, mismatches: int, stride: int = 1) -> PeriodicSeed:
    """The heaviest seed that the catalogue gives, and of those the longest."""
    require_solvable(length, mismatches, stride)
    *_, best = improvements(length, mismatches, stride)
    return cut_seed(*best, length, stride)


def shortest_read(weight: int, mismatches: int, stride: int = 1) -> int:
    """The shortest read for which the catalogue gives a lossless seed of at least this weight."""
    require_problem(0, mismatches, stride)
    enough = (weight + stride - 1) * (mismatches + 1)  # for a contiguous seed
    if weight < 1 or enough > LONGEST_READ:
        raise SureseedError(f"the weight must be at least 1, and fit a read of {LONGEST_READ:,} bases")
    lengths = range(stride * (mismatches + 1), enough + 1)
    rank = bisect_left(lengths, weight, key=lambda n: best_periodic_seed(n, mismatches, stride).seed.weight)
    return lengths[rank]


class Certificate(NamedTuple):
    """A seed is lossless for `radius` at the first stride * period offsets of each of `parts` equal parts."""

    radius: int
    parts: int
    period: int


@functools.lru_cache(maxsize=256)
def blocks_holding(pattern: str) -> frozenset[tuple[int, int]]:
    """The mismatches and period of each shipped block that the seed or its mirror image is a window of."""
    span, mirrored = len(pattern), pattern[::-1]
    found = {(0, 1)}
    for mismatches in range(1, MOST_MISMATCHES + 1):
        for block in catalogue(mismatches):
            repeated = block.pattern * (span // len(block.pattern) + 2)
            if pattern in repeated or mirrored in repeated:
                found.add((mismatches, block.period))
    return frozenset(found)


def certify(seed: Seed, length: int, stride: int) -> Certificate:
    """The highest radius that follows from the catalogue without a search; -1 if the seed does not fit."""
    options = []
    for mismatches, period in blocks_holding(seed.pattern):
        if gcd(period, stride) == 1:
            parts = length // (seed.span + stride * period - 1)
            options.append(Certificate(parts * (mismatches + 1) - 1, parts, period))
    return max(options, key=lambda option: (option.radius, -option.parts * option.period, option.parts))
