"""A periodic block."""

from math import gcd
from typing import NamedTuple


class Block(NamedTuple):
    """A cyclic pattern: wherever `mismatches` mismatches lie, one of its rotations has jokers on them all."""

    pattern: str
    mismatches: int
    method: str  # how it was found
    proven: bool  # no block of this period is heavier

    @property
    def period(self) -> int:
        return len(self.pattern)

    @property
    def weight(self) -> int:
        return self.pattern.count("1")


def rotations(pattern: str) -> list[str]:
    return [pattern[shift:] + pattern[:shift] for shift in range(len(pattern))]


def canonical(pattern: str) -> str:
    """The pattern that stands for all rotations and reversals: it starts with its longest run of jokers."""
    return min(rotations(pattern) + rotations(pattern[::-1]))


def multiples(pattern: str) -> set[str]:
    """The classes reached by multiplying positions by a unit, which keeps a block lossless."""
    period = len(pattern)
    units = [unit for unit in range(1, period // 2 + 2) if gcd(unit, period) == 1]
    return {canonical((pattern * unit)[::unit]) for unit in units}
