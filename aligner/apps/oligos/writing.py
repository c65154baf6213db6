"""Unique windows as BED, FASTA or bedGraph text."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.io.output.settings import FilePath, extension_of
from aligner.io.output.text import (
    MINUS,
    NEWLINE,
    SLACK,
    TAB,
    Strings,
    put_byte,
    put_column,
    put_number,
    put_string,
    strings_of,
)
from index.kernels.reference import LETTERS, PackedReference, Reference, bases_at, contig_at
from seeddesign.native import Array, inlined, kernel

FORMATS = ("bed", "fasta", "bedgraph")
BED, FASTA, BEDGRAPH = range(len(FORMATS))
EXTENSIONS = {".fa": "fasta", ".fna": "fasta", ".fasta": "fasta", ".bg": "bedgraph", ".bedgraph": "bedgraph"}
TITLE, COLON = b">:"
BASES = np.frombuffer(LETTERS, np.uint8)
BUFFER_BYTES = 1 << 20
NUMBERS_ROOM = 32


class Listing(NamedTuple):
    reference: PackedReference
    names: Strings
    unique: Array  # uint8
    length: int
    format: int
    merge: bool


def format_of(path: FilePath | None) -> str:
    return EXTENSIONS.get(extension_of(path), "bed")


@inlined
def put_interval(out: Array, at: int, listing: Listing, contig: int, start: int, end: int) -> int:
    at = put_byte(out, put_string(out, at, listing.names, contig), TAB)
    return put_number(out, put_column(out, at, start), end)


@inlined
def put_fasta(
    out: Array, at: int, listing: Listing, contig: int, start: int, position: int, length: int
) -> int:
    """Named as a region of samtools faidx, which counts from 1."""
    at = put_byte(out, put_string(out, put_byte(out, at, TITLE), listing.names, contig), COLON)
    at = put_byte(out, put_number(out, at, start + 1), MINUS)
    at = put_byte(out, put_number(out, at, start + length), NEWLINE)
    for done in range(0, length, 64):
        high, low = bases_at(listing.reference.planes, position + done)
        for bit in range(min(64, length - done)):
            at = put_byte(out, at, BASES[(high >> bit & 1) << 1 | low >> bit & 1])
    return at


@kernel
def put_rows(listing: Listing, position: int, out: Array) -> tuple[int, int]:
    """Write the rows from `position` until the buffer is full: the next position, and the bytes written."""
    unique, starts = listing.unique, listing.reference.contig_starts
    contig, at = contig_at(listing.reference, position), 0
    while position < len(unique) and at < BUFFER_BYTES:
        while position >= starts[contig + 1]:
            contig += 1
        start, step = position - starts[contig], 1
        if listing.format == BEDGRAPH or listing.merge:
            while position + step < starts[contig + 1] and unique[position + step] == unique[position]:
                step += 1
        length = listing.length + step - 1
        if listing.format == BEDGRAPH:
            at = put_byte(out, put_interval(out, at, listing, contig, start, start + step), TAB)
            at = put_byte(out, put_number(out, at, int(np.int64(unique[position]))), NEWLINE)
        elif unique[position] and listing.format == BED:
            at = put_byte(out, put_interval(out, at, listing, contig, start, start + length), NEWLINE)
        elif unique[position]:
            at = put_byte(out, put_fasta(out, at, listing, contig, start, position, length), NEWLINE)
        position += step
    return position, at


def oligo_text(
    reference: Reference, unique: Array, length: int, format: str, merge: bool
) -> Iterator[memoryview]:
    """The text in pieces, each valid until the next is asked for."""
    names = [name.encode() for name in reference.names]
    listing = Listing(
        reference.packed, strings_of(names), unique.view(np.uint8), length, FORMATS.index(format), merge
    )
    longest = max(reference.lengths) if merge and format == "fasta" else length
    out = np.empty(BUFFER_BYTES + max(map(len, names)) + longest + NUMBERS_ROOM + SLACK, np.uint8)
    position = 0
    while position < len(unique):
        position, size = put_rows(listing, position, out)
        yield out.data[:size]
