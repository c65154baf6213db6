"""Writes hits as TSV or BED."""

from typing import Any, NamedTuple

import numpy as np

from aligner.io.output.describing.details import Described
from aligner.io.output.describing.letters import (
    CODES,
    COMPLEMENTS,
    LOWER_CASE,
    A,
    C,
    G,
    T,
    are_bases,
    first_lanes,
    letters_at,
    put_reference,
)
from aligner.io.output.describing.methylation import is_top_strand
from aligner.io.output.layouts.sam import end_field
from aligner.io.output.layouts.tags import Labels, room_for
from aligner.io.output.text import (
    LANES,
    MINUS,
    NEWLINE,
    PLUS,
    STAR,
    TAB,
    element_at,
    put_byte,
    put_bytes,
    put_cigar,
    put_column,
    put_number,
    put_string,
)
from aligner.io.records import (
    ABSENT,
    ALTERNATIVE,
    DELETION,
    HARD_CLIP,
    INSERTION,
    REVERSE,
    SOFT_CLIP,
    UNCONVERTED,
    UNMAPPED,
    UNMARKED,
    SiteStyle,
)
from index.kernels.reference import PackedReference
from seeddesign.native import Array, inlined, kernel, lane_bits, load_vector, store_vector, trailing_zeros

TSV_HEADER = b"query\tcontig\tstart\tend\tstrand\tdistance\tcigar\tsite\tpam\thits\tnote\n"
COLUMNS_OF_A_HIT = 8  # from contig to pam
SLASH, ONE = b"/1"

OTHER_STRAND = COMPLEMENTS | np.arange(256, dtype=np.uint8) & LOWER_CASE  # keeps the case
OTHER_STRAND[MINUS] = MINUS


class Table(NamedTuple):
    reference: PackedReference
    style: SiteStyle
    bed: bool


@inlined
def put_matched(
    out: Array, at: int, table: Table, conversion: int, position: int, text: Array, start: int, length: int
) -> int:
    """Write the letters opposite a run of the query, mismatches in lower case, and count those."""
    mismatches = 0
    for done in range(0, length, LANES):
        letters = letters_at(table.reference, position + done)
        store_vector(out, at + done, letters)
        same = (load_vector(text, start + done, LANES) == letters) & are_bases(letters)
        if conversion != UNCONVERTED:
            cytosine, converted = (C, T) if is_top_strand(conversion) else (G, A)
            same = same | (letters == cytosine) & (load_vector(text, start + done, LANES) == converted)
        others = ~lane_bits(same) & first_lanes(length - done)
        while others:
            place = done + trailing_zeros(others)
            others &= others - 1
            letter = out[at + place]
            is_base = letter == A or letter == C or letter == G or letter == T
            if not (table.style.iupac and is_base and CODES[letter] & CODES[text[start + place]]):
                out[at + place] = letter | LOWER_CASE
                mismatches += 1
    return mismatches


@inlined
def put_site(out: Array, at: int, table: Table, described: Described, number: int) -> tuple[int, int]:
    """The reference under a hit, on the forward strand. Returns its end and the hit's distance."""
    detail = described.details[number]
    position, start, distance = described.rows[number].position, detail.letters_start, 0
    for place in range(detail.cigar_start, detail.cigar_start + detail.cigar_count):
        length, operation = element_at(described.cigars, place)
        if operation == SOFT_CLIP or operation == HARD_CLIP:
            start += length
            continue
        if operation == INSERTION or operation == DELETION:
            put_reference(out, at, table.reference, position, length if operation == DELETION else 0)
            for column in range(at, at + length):
                out[column] = out[column] | LOWER_CASE if operation == DELETION else MINUS
            distance += length
        else:
            distance += put_matched(
                out, at, table, described.rows[number].conversion, position, described.text, start, length
            )
        at += length
        position += 0 if operation == INSERTION else length
        start += 0 if operation == DELETION else length
    return at, distance


@inlined
def put_stranded(out: Array, at: int, start: int, end: int, reverse: bool) -> int:
    """Copy letters from further on in `out`, onto the query's strand."""
    if not reverse:
        return put_bytes(out, at, out, start, end - start)
    for offset in range(end - start):
        out[at + offset] = OTHER_STRAND[out[end - 1 - offset]]
    return at + end - start


@inlined
def put_pam(out: Array, at: int, table: Table, row: Any, span: int, draft: int) -> int:
    reference, style, reverse = table.reference, table.style, (row.flag & REVERSE) != 0
    left, right = (style.pam_after, style.pam_before) if reverse else (style.pam_before, style.pam_after)
    left = min(left, row.position - reference.contig_starts[row.contig])
    right = min(right, reference.contig_starts[row.contig + 1] - row.position - span)
    end = put_reference(out, draft, reference, row.position - left, left)
    return put_stranded(
        out, at, draft, put_reference(out, end, reference, row.position + span, right), reverse
    )


@inlined
def put_query(out: Array, at: int, described: Described, number: int) -> int:
    batch = described.batch
    at = put_bytes(out, at, batch.text, batch.reads[number].name_start, batch.reads[number].name_length)
    if batch.paired:
        at = put_byte(out, put_byte(out, at, SLASH), ONE + (number & 1))
    return put_byte(out, at, TAB)


@kernel
def write_table(
    out: Array, described: Described, labels: Labels, table: Table, first: int
) -> tuple[int, int]:
    """Write the records from `first` that fit. Returns the next record and the bytes written."""
    at = 0
    for number in range(first, len(described.rows)):
        row, detail = described.rows[number], described.details[number]
        mapped, reverse = (detail.flag & UNMAPPED) == 0, (detail.flag & REVERSE) != 0
        if row.mark == ALTERNATIVE or (not mapped and (table.bed or row.mark == UNMARKED)):
            continue
        room = room_for(described, labels, number) + table.style.pam_before + table.style.pam_after
        if at + 2 * room > len(out):
            return number, at
        draft = at + room  # letters are drafted beyond the line, as the distance comes before them
        if not table.bed:
            at = put_query(out, at, described, row.read)
        if mapped:
            site_end, distance = put_site(out, draft, table, described, number)
            at = put_byte(out, put_string(out, at, labels.contigs, detail.contig), TAB)
            at = put_column(out, put_column(out, at, detail.position), detail.position + detail.span)
            if table.bed:
                at = put_column(out, put_query(out, at, described, row.read), distance)
            at = put_byte(out, at, MINUS if reverse else PLUS)
            if table.bed:
                at = put_byte(out, at, NEWLINE)
                continue
            at = put_column(out, put_byte(out, at, TAB), distance)
            at = put_cigar(out, at, described.cigars, detail.cigar_start, detail.cigar_count)
            at = put_byte(out, put_stranded(out, put_byte(out, at, TAB), draft, site_end, reverse), TAB)
            at = end_field(out, at, put_pam(out, at, table, row, detail.span, draft))
        else:
            for _ in range(COLUMNS_OF_A_HIT):
                at = put_byte(out, put_byte(out, at, STAR), TAB)
        at = end_field(out, at, at if row.hits == ABSENT else put_number(out, at, row.hits))
        at = end_field(out, at, put_string(out, at, labels.marks, row.mark))
        out[at - 1] = NEWLINE
    return len(described.rows), at
