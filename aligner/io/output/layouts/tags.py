"""The optional fields of a record, as SAM text or, where `binary` is set, in BAM's form."""

from typing import NamedTuple

import numpy as np

from aligner.io.output.describing.details import Described
from aligner.io.output.describing.letters import NO_QUALITY, PHRED_OFFSET, first_lanes
from aligner.io.output.describing.methylation import is_top_strand
from aligner.io.output.text import (
    CIGAR_ELEMENT_ROOM,
    COMMA,
    LANES,
    MINUS,
    PLUS,
    SEMICOLON,
    Strings,
    length_of,
    put_byte,
    put_bytes,
    put_cigar,
    put_number,
    put_signed,
    put_string,
    word_of,
)
from aligner.io.records import (
    ABSENT,
    ALTERNATIVE,
    MATE_UNMAPPED,
    ORIGINAL_BOTTOM,
    ORIGINAL_TOP,
    PAIRED,
    REVERSE,
    SECONDARY,
    SUPPLEMENTARY,
    UNCONVERTED,
    UNMAPPED,
    UNMARKED,
)
from seeddesign.native import (
    Array,
    convert,
    inlined,
    kernel,
    lanes_from_bits,
    load_vector,
    select,
    store_uint32,
    store_word,
    sum_of_lanes,
)

OWN_TAGS = b"NM MD AS XS XL XP NH MC MQ SA XA XW pa".split()
NM, MD, AS, XS, XL, XP, NH, MC, MQ, SA, XA, XW, PA = map(word_of, OWN_TAGS)
MATE_SCORE = word_of(b"ms")
LEAST_SCORED_QUALITY = 15  # as in samtools fixmate
XM, XR, XG, YD = map(word_of, b"XM XR XG YD".split())  # of converted reads
C_TO_T, G_TO_A, TOP, BOTTOM = map(word_of, b"CT GA f r".split())
INTEGER_FRAME, STRING_FRAME = word_of(b"\t\0\0:i:"), word_of(b"\t\0\0:Z:")
BYTE_TYPE, INTEGER_TYPE, FLOAT_TYPE, STRING_TYPE, HARD, SOFT = b"CifZHS"
FLOAT_FRAME = word_of(b"\t\0\0:f:")
ZERO, POINT = b"0."
THOUSANDTHS = (np.arange(1001) / 1000).astype(np.float32).view(np.uint32)  # as BAM stores them
FIXED_ROOM = 512  # for a record's numbers, separators, tag names and mark, and the writers' slack
PART_ROOM = 64  # likewise, for one entry of SA or XA


class Labels(NamedTuple):
    """Text that is copied into records."""

    contigs: Strings
    marks: Strings
    tags: Strings  # ready to append: one string for all reads, or one a read
    mate_scores: bool = False  # write ms, which samtools markdup needs to mark the file again


@inlined
def tags_number(tags: Strings, read: int) -> int:
    return min(read, len(tags.starts) - 2)


@inlined
def room_for(described: Described, labels: Labels, number: int) -> int:
    """An upper bound on a record's bytes, in SAM or in BAM."""
    row, detail = described.rows[number], described.details[number]
    read = described.batch.reads[row.read]
    room = FIXED_ROOM + read.name_length + 3 * read.length + detail.md_length
    room += length_of(labels.tags, tags_number(labels.tags, row.read))
    if detail.mate_contig >= 0:
        room += length_of(labels.contigs, detail.mate_contig)
        room += CIGAR_ELEMENT_ROOM * described.details[max(row.mate, 0)].cigar_count
    if detail.contig >= 0:
        for place in range(detail.first_part, max(detail.last_part, detail.last_alternative) + 1):
            part = described.details[place]
            room += PART_ROOM + length_of(labels.contigs, part.contig) + CIGAR_ELEMENT_ROOM * part.cigar_count
    return room


@inlined
def put_integer_tag(out: Array, at: int, name: int, value: int, binary: bool) -> int:
    """Writes nothing for ABSENT."""
    if value == ABSENT:
        return at
    if not binary:
        store_word(out, at, INTEGER_FRAME | name << 8)
        return put_signed(out, at + 6, value)
    small = 0 <= value < 256
    store_uint32(out, at, name | (BYTE_TYPE if small else INTEGER_TYPE) << 16)
    store_uint32(out, at + 3, value)
    return at + (4 if small else 7)


@inlined
def open_string(out: Array, at: int, name: int, binary: bool) -> int:
    store_word(out, at, name | STRING_TYPE << 16 if binary else STRING_FRAME | name << 8)
    return at + (3 if binary else 6)


@inlined
def close_string(out: Array, at: int, binary: bool) -> int:
    return put_byte(out, at, 0) if binary else at


@kernel
def put_other_parts(out: Array, at: int, described: Described, labels: Labels, number: int) -> int:
    """The value of SA. Its clips are soft, so that each part's place in the read shows."""
    for place in range(described.details[number].first_part, described.details[number].last_part + 1):
        if place == number or described.rows[place].flag & SECONDARY:
            continue
        part = described.details[place]
        at = put_byte(out, put_string(out, at, labels.contigs, part.contig), COMMA)
        at = put_byte(out, put_number(out, at, part.position + 1), COMMA)
        cigar = put_byte(out, put_byte(out, at, MINUS if part.flag & REVERSE else PLUS), COMMA)
        at = put_cigar(out, cigar, described.cigars, part.cigar_start, part.cigar_count)
        while cigar < at:
            out[cigar] = SOFT if out[cigar] == HARD else out[cigar]
            cigar += 1
        at = put_number(out, put_byte(out, at, COMMA), described.rows[place].mapq)
        at = put_byte(out, put_number(out, put_byte(out, at, COMMA), part.distance), SEMICOLON)
    return at


@kernel
def put_alternatives(out: Array, at: int, described: Described, labels: Labels, number: int) -> int:
    """The value of XA."""
    for place in range(number + 1, described.details[number].last_alternative + 1):
        if described.rows[place].mark != ALTERNATIVE:
            continue
        other = described.details[place]
        at = put_byte(out, put_string(out, at, labels.contigs, other.contig), COMMA)
        at = put_number(out, put_byte(out, at, MINUS if other.flag & REVERSE else PLUS), other.position + 1)
        at = put_cigar(out, put_byte(out, at, COMMA), described.cigars, other.cigar_start, other.cigar_count)
        at = put_byte(out, put_number(out, put_byte(out, at, COMMA), other.distance), SEMICOLON)
    return at


@kernel
def put_alt_ratio(out: Array, at: int, described: Described, number: int, binary: bool) -> int:
    """bwa's pa, on a primary record: its score over that of a better one on an ALT contig, if any."""
    own, alt = described.rows[number], described.rows[described.details[number].last_part]
    if not alt.is_better_alt or own.flag & SUPPLEMENTARY or alt.score <= 0:
        return at
    ratio = min((2000 * own.score + alt.score) // (2 * alt.score), 1000)
    if binary:
        store_uint32(out, at, PA | FLOAT_TYPE << 16)
        store_uint32(out, at + 3, THOUSANDTHS[ratio])
        return at + 7
    store_word(out, at, FLOAT_FRAME | PA << 8)
    end = put_number(out, at + 7, 1000 + ratio % 1000)  # the point replaces the 1
    out[at + 6], out[at + 7] = ZERO + ratio // 1000, POINT
    return end


@kernel
def quality_score(described: Described, read: int) -> int:
    start, length = described.batch.reads[read].quality_start, described.batch.reads[read].length
    if start < 0:
        return NO_QUALITY * length
    score = 0
    for done in range(0, length, LANES):
        qualities = load_vector(described.batch.text, start + done, LANES) - PHRED_OFFSET
        scored = lanes_from_bits(first_lanes(length - done), LANES) & (qualities >= LEAST_SCORED_QUALITY)
        score += sum_of_lanes(convert(select(scored, qualities, 0), np.int16))
    return score


@inlined
def put_word_tag(out: Array, at: int, name: int, word: int, length: int, binary: bool) -> int:
    at = open_string(out, at, name, binary)
    store_word(out, at, word)
    return close_string(out, at + length, binary)


@kernel
def put_conversion(out: Array, at: int, described: Described, number: int, binary: bool) -> int:
    conversion, detail = described.rows[number].conversion, described.details[number]
    if detail.shown_length:
        calls = detail.md_start + detail.md_length + detail.shown_start
        at = put_bytes(out, open_string(out, at, XM, binary), described.text, calls, detail.shown_length)
        at = close_string(out, at, binary)
    is_original = conversion == ORIGINAL_TOP or conversion == ORIGINAL_BOTTOM
    at = put_word_tag(out, at, XR, C_TO_T if is_original else G_TO_A, 2, binary)
    at = put_word_tag(out, at, XG, C_TO_T if is_top_strand(conversion) else G_TO_A, 2, binary)
    return put_word_tag(out, at, YD, TOP if is_top_strand(conversion) else BOTTOM, 1, binary)


@inlined
def put_tags(out: Array, at: int, described: Described, labels: Labels, number: int, binary: bool) -> int:
    row, detail = described.rows[number], described.details[number]
    if not detail.flag & UNMAPPED:
        at = open_string(out, put_integer_tag(out, at, NM, detail.distance, binary), MD, binary)
        at = close_string(out, put_bytes(out, at, described.text, detail.md_start, detail.md_length), binary)
    if detail.flag & (PAIRED | MATE_UNMAPPED) == PAIRED:
        mate = described.details[row.mate]
        at = open_string(out, at, MC, binary)
        at = close_string(
            out, put_cigar(out, at, described.cigars, mate.cigar_start, mate.cigar_count), binary
        )
        at = put_integer_tag(out, at, MQ, described.rows[row.mate].mapq, binary)
    if labels.mate_scores and detail.flag & (PAIRED | SECONDARY | SUPPLEMENTARY) == PAIRED:
        at = put_integer_tag(out, at, MATE_SCORE, quality_score(described, row.read ^ 1), binary)
    at = put_integer_tag(out, at, AS, row.score, binary)
    at = put_integer_tag(out, at, XS, row.rival_score, binary)
    at = put_integer_tag(out, at, XL, row.radius, binary)
    at = put_integer_tag(out, at, XP, row.proof, binary)
    at = put_integer_tag(out, at, NH, min(row.hits, 0x7FFFFFFF), binary)
    if detail.last_part > detail.first_part:
        at = open_string(out, at, SA, binary)
        at = close_string(out, put_other_parts(out, at, described, labels, number), binary)
        at = put_alt_ratio(out, at, described, number, binary)
    if detail.last_alternative > number:
        at = open_string(out, at, XA, binary)
        at = close_string(out, put_alternatives(out, at, described, labels, number), binary)
    if row.conversion != UNCONVERTED and not detail.flag & UNMAPPED:
        at = put_conversion(out, at, described, number, binary)
    if row.mark != UNMARKED:
        at = open_string(out, at, XW, binary)
        at = close_string(out, put_string(out, at, labels.marks, row.mark), binary)
    return put_string(out, at, labels.tags, tags_number(labels.tags, row.read))
