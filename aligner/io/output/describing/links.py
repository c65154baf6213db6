"""Links a record to its mate, to the other parts of a chimeric read, and to its alternatives."""

from typing import Any

from aligner.io.records import (
    ABSENT,
    ALTERNATIVE,
    FIRST_MATE,
    MATE_REVERSE,
    MATE_UNMAPPED,
    PAIRED,
    PROPER_PAIR,
    REVERSE,
    SECONDARY,
    SUPPLEMENTARY,
    UNMAPPED,
)
from seeddesign.native import Array, inlined


@inlined
def link_parts(rows: Array, details: Array, number: int, owner: int) -> int:
    """Call it for each row in turn. `owner` is the last row that was not secondary; returns the new one."""
    row, detail = rows[number], details[number]
    detail.first_part = detail.last_part = detail.last_alternative = number
    if row.flag & SECONDARY:
        if row.mark == ALTERNATIVE:
            details[owner].last_alternative = number
        return owner
    if row.flag & SUPPLEMENTARY:
        detail.first_part = details[owner].first_part
        for part in range(detail.first_part, number):
            if not rows[part].flag & SECONDARY:
                details[part].last_part = number
    return number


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
        # All of a read's records are proper if its pair is, or callers would pass over some of its bases.
        flag |= rows[row.mate].flag & PROPER_PAIR if flag & (SECONDARY | SUPPLEMENTARY) else 0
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
