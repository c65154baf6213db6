"""Links a record to its mate, and to the other parts of a chimeric read."""

from typing import Any

from aligner.io.records import (
    ABSENT,
    FIRST_MATE,
    MATE_REVERSE,
    MATE_UNMAPPED,
    PAIRED,
    PROPER_PAIR,
    REVERSE,
    SUPPLEMENTARY,
    UNMAPPED,
)
from seeddesign.native import Array, inlined


@inlined
def link_parts(details: Array, number: int) -> None:
    """Call it for each record in turn."""
    first = details[number - 1].first_part if details[number].flag & SUPPLEMENTARY and number else number
    details[number].first_part = first
    for part in range(first, number + 1):
        details[part].parts = number + 1 - first


@inlined
def five_prime_end(detail: Any) -> int:
    return detail.position + (detail.span if detail.flag & REVERSE else 0)


@inlined
def link_mate(rows: Array, details: Array, number: int) -> None:
    row, detail = rows[number], details[number]
    flag = detail.flag | PAIRED | FIRST_MATE << (row.read & 1)
    if row.mate != ABSENT and not details[row.mate].flag & UNMAPPED:
        mate = details[row.mate]
        flag |= MATE_REVERSE if mate.flag & REVERSE else 0
        if flag & UNMAPPED:
            detail.contig, detail.position = mate.contig, mate.position
        elif detail.contig == mate.contig:
            # Between 5' ends, as samtools fixmate has it: the fragment's length, even if mates dovetail.
            detail.template_length = five_prime_end(mate) - five_prime_end(detail)
    else:
        flag = flag & ~PROPER_PAIR | MATE_UNMAPPED
        # An unmapped mate is filed with this read's primary record, which its own `mate` names.
        primary = ABSENT if row.mate == ABSENT else rows[row.mate].mate
        mate = details[number if primary == ABSENT else primary]
    detail.flag, detail.mate_contig, detail.mate_position = flag, mate.contig, mate.position
