"""The steps of a walk along a record's alignment, for the kernels that count its columns."""

from aligner.io.output.text import element_at
from aligner.io.records import DELETION, MATCH, REVERSE
from aligner.search.packing import PackedReads, low_bits
from aligner.structures import Row
from index.kernels.reference import PackedReference, bits_at, may_hold_unknown
from seeddesign.native import Array, inlined


@inlined
def first_column(reads: PackedReads, row: Row) -> tuple[int, int]:
    """Where the CIGAR starts: in the reference, and in the packed reads."""
    return row.position, reads.starts[2 * row.read + (row.flag & REVERSE != 0)]


@inlined
def past_element(cigars: Array, place: int, position: int, start: int) -> tuple[int, int]:
    size, operation = element_at(cigars, place)
    return position + size * (operation == MATCH or operation == DELETION), start + size * (
        operation != DELETION
    )


@inlined
def known_columns(
    reference: PackedReference, position: int, reads: PackedReads, start: int, count: int
) -> int:
    """A bit for each of the next columns, up to 64, in which neither letter is unknown."""
    unknown = bits_at(reads.unknown, start)
    if may_hold_unknown(reference, position, position + 63):
        unknown |= bits_at(reference.unknown, position)
    return low_bits(count) & ~unknown
