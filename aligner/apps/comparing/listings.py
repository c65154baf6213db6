"""The tables of a comparison that have a line for each read, or for each candidate position."""

import numpy as np

from aligner.apps.comparing.census import NO_CANDIDATE
from aligner.io.batch import ReadBatch
from aligner.io.output.text import (
    MINUS,
    NEWLINE,
    PLUS,
    SLACK,
    TAB,
    Strings,
    put_byte,
    put_bytes,
    put_column,
    put_number,
    put_string,
    strings_of,
)
from aligner.search.candidates import start_of, strand_of
from index.kernels.reference import PackedReference, Reference, contig_at
from seeddesign.native import Array, inlined, kernel

READS_HEADER = b"set\tread\tlength\tcandidates\tbest_mismatches\tbest_positions\thits\n"
POSITIONS_HEADER = b"set\tread\tcontig\tposition\tstrand\tmismatches\n"
NUMBERS_ROOM = 64
NONE = ord(".")


@inlined
def put_read(out: Array, at: int, label: Strings, batch: ReadBatch, read: int) -> int:
    at = put_byte(out, put_string(out, at, label, 0), TAB)
    row = batch.reads[read]
    return put_byte(out, put_bytes(out, at, batch.text, row.name_start, row.name_length), TAB)


@kernel
def put_reads(out: Array, label: Strings, batch: ReadBatch, tallies: Array) -> int:
    at = 0
    for read in range(len(tallies)):
        tally = tallies[read]
        at = put_column(out, put_read(out, at, label, batch, read), int(np.int64(batch.reads[read].length)))
        at = put_column(out, at, tally.candidates)
        at = put_byte(out, at, NONE) if tally.best == NO_CANDIDATE else put_number(out, at, tally.best)
        at = put_column(out, put_byte(out, at, TAB), tally.best_positions)
        at = put_byte(out, put_number(out, at, tally.hits), NEWLINE)
    return at


@kernel
def put_positions(
    out: Array, label: Strings, batch: ReadBatch, found: Array, reference: PackedReference, contigs: Strings
) -> int:
    at = 0
    for place in range(len(found)):
        strand, start = strand_of(found[place].candidate), start_of(found[place].candidate)
        contig = contig_at(reference, start)
        at = put_byte(
            out, put_string(out, put_read(out, at, label, batch, strand >> 1), contigs, contig), TAB
        )
        at = put_column(out, at, start - reference.contig_starts[contig] + 1)
        at = put_byte(out, put_byte(out, at, MINUS if strand & 1 else PLUS), TAB)
        at = put_byte(out, put_number(out, at, found[place].distance), NEWLINE)
    return at


class Listings:
    """The lines of one set."""

    def __init__(self, name: str, reference: Reference) -> None:
        self.label = strings_of([name.encode()])
        self.reference, self.contigs = reference, strings_of(contig.encode() for contig in reference.names)
        self.room = len(self.label.text) + int(np.diff(self.contigs.starts).max()) + NUMBERS_ROOM

    def buffer(self, batch: ReadBatch, lines: int) -> Array:
        return np.empty(lines * (self.room + int(batch.reads["name_length"].max())) + SLACK, np.uint8)

    def reads(self, batch: ReadBatch, tallies: Array) -> memoryview:
        out = self.buffer(batch, len(tallies))
        return out.data[: put_reads(out, self.label, batch, tallies)]

    def positions(self, batch: ReadBatch, found: Array) -> memoryview:
        out = self.buffer(batch, len(found))
        return out.data[: put_positions(out, self.label, batch, found, self.reference.packed, self.contigs)]
