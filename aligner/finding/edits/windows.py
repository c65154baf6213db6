"""Reads the reference around a gapped alignment, which may reach past either end of its contig."""

from aligner.finding.collecting.verifying import Search
from aligner.search.mismatches import prefetch_window
from aligner.search.packing import low_bits
from index.kernels.reference import (
    REGION_SHIFT,
    PackedReference,
    bases_at,
    bits_at,
    contig_at,
    may_hold_unknown,
)
from seeddesign.native import inlined, prefetch


@inlined
def anchored_left(search: Search, strand: int) -> bool:
    return (strand & 1 == 1) != search.pam_first


@inlined
def anchor_contig(search: Search, strand: int, nominal: int) -> int:
    last = nominal + search.queries.reads.lengths[strand >> 1] - 1
    return contig_at(search.reference, nominal if anchored_left(search, strand) else last)


@inlined
def prefetch_band(search: Search, start: int, length: int) -> None:
    prefetch_window(search.reference, start, length)
    prefetch(search.reference.has_unknown, start >> REGION_SHIFT)


@inlined
def contig_window(reference: PackedReference, contig: int, position: int) -> tuple[int, int, int]:
    """The high and low bits of 64 bases, and which of them are known letters of the contig."""
    first, end = max(position, reference.contig_starts[contig]), reference.contig_starts[contig + 1]
    if first >= end or first - position >= 64:
        return 0, 0, 0
    high, low = bases_at(reference.planes, first)
    known = low_bits(end - first)
    if may_hold_unknown(reference, first, first + 64):
        known &= ~bits_at(reference.unknown, first)
    return high << first - position, low << first - position, known << first - position
