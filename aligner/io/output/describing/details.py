"""Works out what every format says about a record, beyond where its read lies."""

from typing import Any, NamedTuple

import numpy as np

from aligner.io.batch import STAND_IN, ReadBatch
from aligner.io.output.describing.letters import N, first_lanes, letters_at, put_read, put_reference
from aligner.io.output.describing.links import link_mate, link_parts
from aligner.io.output.describing.methylation import put_calls
from aligner.io.output.text import LANES, SLACK, element_at, prefetch_field, put_byte, put_number
from aligner.io.records import (
    DELETION,
    DIFFERENT,
    EQUAL,
    FAILED_QC,
    HARD_CLIP,
    INSERTION,
    MATCH,
    PROPER_PAIR,
    REVERSE,
    SECONDARY,
    SOFT_CLIP,
    SUPPLEMENTARY,
    UNCONVERTED,
    UNMAPPED,
    Records,
)
from index.kernels.reference import REGION_SHIFT, PackedReference
from seeddesign.native import Array, inlined, kernel, lane, lane_bits, load_vector, prefetch, trailing_zeros

CARET = ord("^")
PREFETCH_ROWS = 16
FIRST_TEXT_BYTES = 1 << 21

# Positions count from 0 within the contig; -1 is none. Starts are offsets into `Described`'s arrays.
DETAIL = np.dtype(
    [
        ("position", "i8"),  # an unmapped read takes its mate's
        ("mate_position", "i8"),
        ("template_length", "i8"),
        ("letters_start", "i8"),  # the whole read, on the reference's forward strand
        ("md_start", "i8"),
        ("md_length", "i4"),  # XM follows MD, for the whole read
        ("contig", "i4"),
        ("mate_contig", "i4"),
        ("span", "i4"),  # bases of the reference
        ("distance", "i4"),  # NM
        ("cigar_start", "i4"),  # with hard clips and =/X where they apply
        ("cigar_count", "i4"),
        ("left_clip", "i4"),
        ("right_clip", "i4"),
        ("shown_start", "i4"),  # the part of the read that SEQ holds, along the reference
        ("shown_length", "i4"),
        ("first_part", "i4"),  # the primary record of a chimeric read
        ("last_part", "i4"),  # its last supplementary one
        ("last_alternative", "i4"),  # the last row in XA, or else this one
        ("flag", "i4"),
    ],
    align=True,
)


class Style(NamedTuple):
    eqx: bool = False
    soft_clips: bool = False  # on supplementary records too
    split_as_secondary: bool = False


class Described(NamedTuple):
    batch: ReadBatch
    rows: Array  # RECORD
    details: Array  # DETAIL, one a row
    text: Array  # uint8: letters, MD and XM
    cigars: Array  # uint32


@inlined
def add_element(cigars: Array, end: int, length: int, operation: int) -> int:
    cigars[end] = length << 4 | operation
    return end + (length > 0)


@inlined
def differences_at(reference: PackedReference, position: int, text: Array, start: int) -> tuple[Any, int]:
    """As samtools calmd counts: equal letters match, unless they are N."""
    letters = letters_at(reference, position)
    return letters, lane_bits((load_vector(text, start, LANES) != letters) | (letters == N))


@kernel
def split_matches(
    reference: PackedReference, described: Described, position: int, start: int, length: int, end: int
) -> int:
    """Add the = and X elements of one M element to the CIGAR that ends at `end`."""
    run, different = 0, 0
    for done in range(0, length, LANES):
        differences = differences_at(reference, position + done, described.text, start + done)[1]
        left = min(length - done, LANES)
        while left:
            same = min(trailing_zeros(differences ^ -different), left)
            run, left = run + same, left - same
            if left:
                end = add_element(described.cigars, end, run, DIFFERENT if different else EQUAL)
                run, different, differences = 0, 1 - different, differences >> same
    return add_element(described.cigars, end, run, DIFFERENT if different else EQUAL)


@inlined
def compare(
    reference: PackedReference,
    described: Described,
    cigars: Array,
    row: Any,
    detail: Any,
    eqx: bool,
    hard: bool,
) -> None:
    """Walk along an alignment for its MD, NM, clips and final CIGAR."""
    text, at, end = described.text, detail.md_start, detail.cigar_start
    position, start = row.position, detail.letters_start
    agreed_from, distance = position, 0  # MD counts the matches since `agreed_from`
    for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
        length, operation = element_at(cigars, place)
        if operation == MATCH and eqx:
            end = split_matches(reference, described, position, start, length, end)
        elif operation == SOFT_CLIP and hard:
            end = add_element(described.cigars, end, length, HARD_CLIP)
        else:
            end = add_element(described.cigars, end, length, operation)
        if operation == MATCH:
            done = 0
            while done < length:
                letters, differences = differences_at(reference, position + done, text, start + done)
                differences &= first_lanes(length - done)
                while differences:
                    offset = trailing_zeros(differences)
                    differences &= differences - 1
                    at = put_number(text, at, position + done + offset - agreed_from)
                    at = put_byte(text, at, lane(letters, offset))
                    agreed_from = position + done + offset + 1
                    distance += 1
                done += LANES
            position += length
        elif operation == DELETION:
            at = put_byte(text, put_number(text, at, position - agreed_from), CARET)
            at = put_reference(text, at, reference, position, length)
            agreed_from = position = position + length
            distance += length
            continue
        elif operation == INSERTION:
            distance += length
        elif place == row.cigar_start:
            detail.left_clip = length
        else:
            detail.right_clip = length
        start += length
    detail.md_length = put_number(text, at, position - agreed_from) - detail.md_start
    detail.cigar_count, detail.span = end - detail.cigar_start, position - row.position
    detail.distance = distance


@inlined
def describe_extra_record(detail: Any, hard: bool, split_as_secondary: bool) -> None:
    if detail.flag & SECONDARY:
        detail.shown_length = 0
        return
    if hard:
        detail.shown_start = detail.left_clip
        detail.shown_length -= detail.left_clip + detail.right_clip
    if split_as_secondary:
        detail.flag ^= SUPPLEMENTARY | SECONDARY


@inlined
def columns_of(cigars: Array, row: Any) -> int:
    columns = 0
    for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
        columns += element_at(cigars, place)[0]
    return columns


@inlined
def prefetch_row(reference: PackedReference, batch: ReadBatch, row: Any) -> None:
    read = batch.reads[row.read]
    prefetch(reference.planes, row.position >> 6 << 1)
    prefetch(reference.planes, ((row.position + read.length) >> 6 << 1) + 3)
    prefetch(reference.has_unknown, row.position >> REGION_SHIFT)
    prefetch_field(batch.text, read.sequence_start)


@kernel
def fill_details(reference: PackedReference, described: Described, cigars: Array, style: Style) -> bool:
    """False if the text or the CIGARs need more room."""
    rows, batch, text = described.rows, described.batch, described.text
    at, cigar_end, owner = 0, 0, 0
    last_read, forward_start, reverse_start = -1, -1, -1  # a read's hits share its letters
    for number in range(len(rows)):
        if number % PREFETCH_ROWS == 0:  # together, so that their pages are found at once
            for ahead in range(number + PREFETCH_ROWS, min(number + 2 * PREFETCH_ROWS, len(rows))):
                prefetch_row(reference, batch, rows[ahead])
        row, detail = rows[number], described.details[number]
        read, mapped = batch.reads[row.read], (row.flag & UNMAPPED) == 0
        columns = columns_of(cigars, row) if mapped else 0
        if at + read.length + 4 * columns + 2 * SLACK > len(text):
            return False
        if cigar_end + columns + 1 >= len(described.cigars):
            return False

        if row.read != last_read:
            last_read, forward_start, reverse_start = row.read, -1, -1
        reverse = mapped and (row.flag & REVERSE) != 0
        start = reverse_start if reverse else forward_start
        if start < 0:
            start, at = at, put_read(text, at, batch.text, read.sequence_start, read.length, reverse)
            forward_start, reverse_start = (forward_start, start) if reverse else (start, reverse_start)
        detail.letters_start, detail.md_start, detail.cigar_start = start, at, cigar_end
        detail.left_clip = detail.right_clip = detail.shown_start = 0
        detail.shown_length = read.length
        if mapped:
            detail.flag, detail.contig = row.flag, row.contig
            detail.position = row.position - reference.contig_starts[row.contig]
            is_part = (row.flag & SUPPLEMENTARY) != 0 and not row.is_better_alt
            hard = is_part and not style.soft_clips
            compare(reference, described, cigars, row, detail, style.eqx, hard)
            at += detail.md_length
            cigar_end += detail.cigar_count
            if row.flag & (SECONDARY | SUPPLEMENTARY):
                describe_extra_record(detail, hard, is_part and style.split_as_secondary)
            if row.conversion != UNCONVERTED and detail.shown_length:
                at = put_calls(text, at, reference, batch, cigars, row)
        else:
            detail.flag = row.flag & ~(REVERSE | PROPER_PAIR)
            detail.contig = detail.position = -1
            detail.md_length = detail.cigar_count = detail.span = detail.distance = 0
        detail.flag |= read.flags & FAILED_QC
        owner = link_parts(rows, described.details, number, owner)
        detail.mate_contig = detail.mate_position = -1
        detail.template_length = 0
    if batch.paired:
        for number in range(len(rows)):
            if not batch.reads[rows[number].read ^ 1].flags & STAND_IN:
                link_mate(rows, described.details, number)
    return True


class Describer:
    """Keeps its arrays between calls, so a result is valid until the next one."""

    def __init__(self, reference: PackedReference, style: Style) -> None:
        self.reference, self.style = reference, style
        self.details = np.empty(0, DETAIL)
        self.text = np.empty(FIRST_TEXT_BYTES, np.uint8)
        self.cigars = np.empty(FIRST_TEXT_BYTES // 16, np.uint32)

    def __call__(self, batch: ReadBatch, records: Records) -> Described:
        count = len(records.rows)
        if count > len(self.details):
            self.details = np.empty(2 * count, DETAIL)
        while True:
            described = Described(batch, records.rows, self.details[:count], self.text, self.cigars)
            if fill_details(self.reference, described, records.cigars, self.style):
                return described
            self.text = np.empty(2 * len(self.text), np.uint8)
            self.cigars = np.empty(2 * len(self.cigars), np.uint32)
