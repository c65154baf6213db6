"""Which bases of a read may be deaminated: a T that was a C, or from the other strand, an A that was a G.

A read's *damage* says how far that goes from each end of its forward strand, a byte each:

    A at the end | T at the end | A at the start | T at the start
"""

from aligner.mapping.kernels.state import Read, strand_start
from aligner.search.packing import low_bits
from index.kernels.reference import bases_at
from seeddesign.native import inlined, kernel, popcount

START, END = 0x0000FFFF, 0xFFFF0000


@inlined
def bits_between(start: int, end: int) -> int:
    """Either may lie outside the word."""
    return (low_bits(end) if end > 0 else 0) & ~(low_bits(start) if start > 0 else 0)


@kernel
def deaminable_bases(read: Read, reverse: int, start: int) -> int:
    """Among 64 bases of a strand."""
    high, low = bases_at(read.packed.planes, strand_start(read, reverse) + start)
    length, bases = read.query.length, 0
    for byte in range(4):
        size = min(read.query.damage >> 8 * byte & 0xFF, length)
        first = length - size if byte >> 1 != reverse else 0
        letters = high & ~low if byte & 1 == reverse else ~high & ~low
        bases |= letters & bits_between(first - start, first + size - start)
    return bases


@inlined
def set_damage(read: Read, damage: int) -> None:
    read.query.damage = damage
    for start in range(0, read.query.length if damage else 0, 64):
        read.query.deaminable += popcount(deaminable_bases(read, 0, start))
