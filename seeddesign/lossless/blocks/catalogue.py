"""The shipped blocks. `scripts/make_catalogue.py` writes the table."""

import functools
import os

from seeddesign.lossless.blocks.block import Block

TABLE = os.path.join(os.path.dirname(__file__), "catalogue.tsv")
MOST_MISMATCHES = 9


@functools.cache
def table_rows() -> list[list[str]]:
    with open(TABLE, encoding="ascii") as table:
        return [line.split("\t") for line in table.read().splitlines()[1:]]


@functools.cache
def catalogue(mismatches: int) -> tuple[Block, ...]:
    """The shipped blocks for 0 to 9 mismatches, shortest period first."""
    wanted = str(mismatches)
    return tuple(
        Block(pattern, mismatches, method, proven == "yes")
        for label, _, _, method, proven, pattern in table_rows()
        if label == wanted
    )
