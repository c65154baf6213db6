"""Compares a strand of a read with a window that lies inside the reference, 64 bases a word."""

from aligner.search.packing import PackedReads, low_bits
from index.kernels.reference import PackedReference, bases_at, bits_at, contig_at
from seeddesign.native import inlined, prefetch


@inlined
def prefetch_window(reference: PackedReference, position: int, length: int) -> None:
    prefetch(reference.planes, (position >> 6) << 1)
    prefetch(reference.planes, (((position + length) >> 6) << 1) + 3)


@inlined
def differing_bases(
    reference: PackedReference, position: int, reads: PackedReads, strand: int, word: int
) -> int:
    """Mismatches of the read's bases from 64 * word, taking an unknown reference letter for an A."""
    block = (reads.starts[strand] >> 6) + word
    high, low = bases_at(reference.planes, position + 64 * word)
    differing = (high ^ reads.planes[2 * block]) | (low ^ reads.planes[2 * block + 1]) | reads.unknown[block]
    return differing & low_bits(reads.lengths[strand >> 1] - 64 * word)


@inlined
def mismatch_word(
    reference: PackedReference, position: int, reads: PackedReads, strand: int, word: int
) -> int:
    """All mismatches of those bases. Needed in place of `differing_bases` only if `may_hold_unknown`."""
    unknown = bits_at(reference.unknown, position + 64 * word) & low_bits(
        reads.lengths[strand >> 1] - 64 * word
    )
    return differing_bases(reference, position, reads, strand, word) | unknown


@inlined
def contig_holding(reference: PackedReference, position: int, length: int) -> int:
    """The contig that holds all of the window, or -1. Any position is safe."""
    contig = contig_at(reference, position)
    return contig if position >= 0 and position + length <= reference.contig_starts[contig + 1] else -1
