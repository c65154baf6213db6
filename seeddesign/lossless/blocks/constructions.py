"""Blocks that need no search."""

from collections.abc import Callable, Iterable

from seeddesign.lossless.blocks.block import Block, heaviest_classes
from seeddesign.lossless.blocks.singer import is_prime_power, singer_blocks, singer_period


def constructed_blocks(period: int, mismatches: int, known: Callable[[int], Iterable[Block]]) -> list[Block]:
    """The heaviest that theory gives for a period over `mismatches`; `known` gives the blocks to expand."""
    if mismatches <= 1:
        return [Block("0" * mismatches + "1" * (period - mismatches), mismatches, "pigeonhole", True)]
    blocks = [Block("0" * (period - 1) + "1", mismatches, "pigeonhole", period == mismatches + 1)]
    for order in range(2, period):
        if singer_period(mismatches, order) == period and is_prime_power(order):
            blocks += singer_blocks(mismatches, order)
    # Of `factor` interleaved cycles, one has at most its share of the mismatches (Kucherov et al., Lemma 1).
    for factor in range(2, mismatches + 1):
        for block in known(mismatches // factor):
            if block.period * factor == period:
                pattern = "".join("0" * (factor - 1) + symbol for symbol in block.pattern)
                blocks.append(Block(pattern, mismatches, f"{factor}-fold expansion", False))
    return heaviest_classes(blocks)
