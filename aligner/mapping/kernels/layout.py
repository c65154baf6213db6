"""What sets some contigs apart: they are ALT haplotypes, or circles.

A circle gets a *junction*: a contig after the reference's own, made of its last bases and then its first.
Reads near its origin are aligned there, as if it were any other contig, and written back in two records.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from index.driver.junctions import with_junctions
from index.kernels.reference import PackedReference, Reference, contig_numbers
from seeddesign.native import Array, inlined

JUNCTION_FLANK = 2000  # bases on each side of an origin
NEAR_ORIGIN = 48  # a diagonal this near may lead over the origin after a gap


class Layout(NamedTuple):
    contigs: int  # of the reference itself; the junctions follow
    is_alt: Array  # uint8, a contig, junctions too; empty if none is
    twins: Array  # int64: a circle's junction, a junction's circle, or else -1; empty if there is no circle


def lay_out(
    reference: Reference, circular: Iterable[str], alt: Iterable[str]
) -> tuple[PackedReference, Layout]:
    circles, alts = contig_numbers(reference, circular, "circular"), contig_numbers(reference, alt, "ALT")
    count = len(reference.names)
    junctions = np.arange(count, count + len(circles))
    alt_flags = np.zeros(count + len(circles) if alts else 0, np.uint8)
    twins = np.full(count + len(circles) if circles else 0, -1, np.int64)
    if alts:
        alt_flags[alts] = 1
        alt_flags[junctions] = alt_flags[circles]
    if circles:
        twins[circles], twins[junctions] = junctions, circles
    packed = with_junctions(reference, circles, JUNCTION_FLANK) if circles else reference.packed
    return packed, Layout(count, alt_flags, twins)


@inlined
def is_alt(layout: Layout, contig: int) -> bool:
    return len(layout.is_alt) > 0 and layout.is_alt[contig] != 0


@inlined
def is_circle(layout: Layout, contig: int) -> bool:
    return len(layout.twins) > 0 and contig < layout.contigs and layout.twins[contig] >= 0


@inlined
def origin_in(reference: PackedReference, junction: int) -> int:
    return (reference.contig_starts[junction] + reference.contig_starts[junction + 1]) >> 1


@inlined
def junction_shift(
    reference: PackedReference, layout: Layout, contig: int, diagonal: int, length: int
) -> int:
    """What moves a diagonal near a circle's origin into its junction; 0 for any other."""
    if not is_circle(layout, contig):
        return 0
    start, end = reference.contig_starts[contig], reference.contig_starts[contig + 1]
    origin = origin_in(reference, layout.twins[contig])
    if length + 2 * NEAR_ORIGIN > origin - reference.contig_starts[layout.twins[contig]]:
        return 0
    if diagonal < start + NEAR_ORIGIN:
        return origin - start
    return origin - end if diagonal + length > end - NEAR_ORIGIN else 0


@inlined
def at_home(reference: PackedReference, layout: Layout, contig: int, position: int) -> tuple[int, int]:
    """The contig and position in the reference itself."""
    if contig < layout.contigs:
        return contig, position
    circle, past = layout.twins[contig], position - origin_in(reference, contig)
    return circle, reference.contig_starts[circle + (past < 0)] + past


@inlined
def circumference(reference: PackedReference, layout: Layout, contig: int) -> int:
    """0 for a contig that is no circle."""
    return (
        reference.contig_starts[contig + 1] - reference.contig_starts[contig]
        if is_circle(layout, contig)
        else 0
    )
