"""Writes records as SAM text."""

from typing import Any

from aligner.io.output.details import PREFETCH_ROWS, Described
from aligner.io.output.letters import put_qualities
from aligner.io.output.tags import Labels, put_tags, room_for
from aligner.io.output.text import (
    NEWLINE,
    STAR,
    TAB,
    prefetch_field,
    put_byte,
    put_bytes,
    put_cigar,
    put_column,
    put_signed,
    put_string,
)
from aligner.io.records import REVERSE, SECONDARY, SUPPLEMENTARY, UNMAPPED
from seeddesign.native import Array, inlined, kernel, prefetch

SAME_CONTIG = ord("=")


@inlined
def shown_part(read: Any, detail: Any) -> tuple[int, int, int]:
    """Where a record's letters start, where its qualities do (-1 for none), and how many there are."""
    left, right = (detail.left_clip, detail.right_clip) if detail.flag & SUPPLEMENTARY else (0, 0)
    length = 0 if detail.flag & SECONDARY else read.length - left - right
    qualities = read.quality_start + (right if detail.flag & REVERSE else left)
    return detail.letters_start + left, qualities if read.quality_start >= 0 and length else -1, length


@inlined
def prefetch_record(described: Described, number: int) -> None:
    number = min(number, len(described.rows) - 1)
    read = described.batch.reads[described.rows[number].read]
    prefetch(described.batch.text, read.name_start)
    prefetch_field(described.batch.text, read.quality_start)
    prefetch_field(described.text, described.details[number].letters_start)


@inlined
def put_contig(out: Array, at: int, labels: Labels, contig: int) -> int:
    return put_byte(out, at, STAR) if contig < 0 else put_string(out, at, labels.contigs, contig)


@inlined
def end_field(out: Array, start: int, at: int) -> int:
    """Close the field that runs from `start`; an empty one is a star."""
    return put_byte(out, put_byte(out, at, STAR) if at == start else at, TAB)


@kernel
def write_sam(out: Array, described: Described, labels: Labels, first: int) -> tuple[int, int]:
    """Write the records from `first` that fit. Returns the next record and the bytes written."""
    at, text = 0, described.batch.text
    for number in range(first, len(described.rows)):
        if at + room_for(described, labels, number) > len(out):
            return number, at
        prefetch_record(described, number + PREFETCH_ROWS)
        row, detail = described.rows[number], described.details[number]
        read = described.batch.reads[row.read]
        at = end_field(out, at, put_bytes(out, at, text, read.name_start, read.name_length))
        at = put_column(out, at, detail.flag)
        at = put_byte(out, put_contig(out, at, labels, detail.contig), TAB)
        at = put_column(out, at, detail.position + 1)
        at = put_column(out, at, 0 if detail.flag & UNMAPPED else row.mapq)
        at = end_field(out, at, put_cigar(out, at, described.cigars, detail.cigar_start, detail.cigar_count))
        if detail.mate_contig == detail.contig and detail.contig >= 0:
            at = put_byte(out, at, SAME_CONTIG)
        else:
            at = put_contig(out, at, labels, detail.mate_contig)
        at = put_column(out, put_byte(out, at, TAB), detail.mate_position + 1)
        at = put_byte(out, put_signed(out, at, detail.template_length), TAB)
        letters, qualities, length = shown_part(read, detail)
        at = end_field(out, at, put_bytes(out, at, described.text, letters, length))
        if qualities < 0:
            at = put_byte(out, at, STAR)
        else:
            at = put_qualities(out, at, text, qualities, length, (detail.flag & REVERSE) != 0, 0)
        at = put_byte(out, put_tags(out, at, described, labels, number, False), NEWLINE)
    return len(described.rows), at
