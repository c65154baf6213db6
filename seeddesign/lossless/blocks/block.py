"""A periodic block."""

from collections.abc import Sequence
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


def heaviest_classes(blocks: Sequence[Block]) -> list[Block]:
    """The heaviest of some blocks of one period, with their multiples. The first to give a class names it."""
    most = max((block.weight for block in blocks), default=0)
    classes: dict[str, Block] = {}
    for block in blocks:
        if block.weight == most and canonical(block.pattern) not in classes:
            classes.update({pattern: block._replace(pattern=pattern) for pattern in multiples(block.pattern)})
    return sorted(classes.values())
