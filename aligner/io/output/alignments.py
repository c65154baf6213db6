"""Records as Python objects."""

from typing import NamedTuple

from aligner.io.batch import ReadBatch
from aligner.io.output.describing.details import Describer, Style
from aligner.io.records import (
    ABSENT,
    ALTERNATIVE,
    MARK_NAMES,
    OPERATION_LETTERS,
    PROPER_PAIR,
    REVERSE,
    SECONDARY,
    SUPPLEMENTARY,
    UNMAPPED,
    Records,
)
from index.kernels.reference import Reference
from seeddesign.native import Array


class Alignment(NamedTuple):
    """Where a read lies. Intervals count from 0 and exclude their end; an unmapped read has no contig."""

    name: str
    read: int  # its place among the reads that were given; mates are 2i and 2i + 1
    contig: str | None
    start: int
    end: int
    strand: int  # 1 or -1, and 0 if unmapped
    query_start: int  # the aligned part of the read, as it was given
    query_end: int
    mapq: int
    cigar: str
    distance: int  # NM
    md: str
    score: int | None  # AS
    rival_score: int | None  # XS
    radius: int | None  # XL
    hits: int | None  # NH
    flag: int
    template_length: int
    note: str | None  # XW: why the read is outside the guarantee, or its hits are not all listed
    proof: int | None = None  # XP

    @property
    def is_mapped(self) -> bool:
        return not self.flag & UNMAPPED

    @property
    def is_primary(self) -> bool:
        return not self.flag & (SECONDARY | SUPPLEMENTARY)

    @property
    def is_secondary(self) -> bool:
        return bool(self.flag & SECONDARY)

    @property
    def is_supplementary(self) -> bool:
        return bool(self.flag & SUPPLEMENTARY)

    @property
    def is_proper_pair(self) -> bool:
        return bool(self.flag & PROPER_PAIR)


def columns_in(array: Array, names: str) -> list[tuple[int, ...]]:
    return list(zip(*(array[name].tolist() for name in names.split()), strict=True))


def alignments_of(
    reference: Reference, batch: ReadBatch, records: Records, eqx: bool = False
) -> list[Alignment]:
    """One for each record."""
    described = Describer(reference.packed, Style(eqx))(batch, records)
    names, text, cigars = batch.text.data, described.text.data, described.cigars.data
    alignments = []
    for row, read, place, strings in zip(
        columns_in(records.rows, "read mapq mark score rival_score radius hits proof"),
        columns_in(batch.reads[records.rows["read"]], "name_start name_length length"),
        columns_in(
            described.details, "flag contig position span left_clip right_clip distance template_length"
        ),
        columns_in(described.details, "cigar_start cigar_count md_start md_length"),
        strict=True,
    ):
        number, mapq, mark, *tags = row
        if mark == ALTERNATIVE:
            continue
        name_start, name_length, length = read
        flag, contig, position, span, left, right, distance, template_length = place
        cigar_start, cigar_count, md_start, md_length = strings
        score, rival_score, radius, hits, proof = (None if tag == ABSENT else tag for tag in tags)
        mapped, reverse = not flag & UNMAPPED, flag & REVERSE
        elements = cigars[cigar_start : cigar_start + cigar_count]
        alignment = Alignment(
            name=str(names[name_start : name_start + name_length], "ascii"),
            read=number,
            contig=reference.names[contig] if mapped else None,
            start=position if mapped else 0,
            end=position + span if mapped else 0,
            strand=(-1 if reverse else 1) if mapped else 0,
            query_start=right if reverse else left,
            query_end=length - (left if reverse else right) if mapped else 0,
            mapq=mapq if mapped else 0,
            cigar="".join([f"{element >> 4}{OPERATION_LETTERS[element & 15]}" for element in elements]),
            distance=distance,
            md=str(text[md_start : md_start + md_length], "ascii"),
            score=score,
            rival_score=rival_score,
            radius=radius,
            hits=hits,
            flag=flag,
            template_length=template_length,
            note=MARK_NAMES[mark] or None,
            proof=proof,
        )
        alignments.append(alignment)
    return alignments
