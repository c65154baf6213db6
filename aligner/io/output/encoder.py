"""Turns records into the bytes of an output format. Any number of threads may share an encoder."""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.output import bgzf
from aligner.io.output.describing.details import Described, Describer, Style
from aligner.io.output.layouts.alignment_records import write_records
from aligner.io.output.layouts.bam import MOST_CIGAR_ELEMENTS
from aligner.io.output.layouts.fastq import unmapped_fastq
from aligner.io.output.layouts.kept_tags import TagKeeper
from aligner.io.output.layouts.tables import Table, write_table
from aligner.io.output.layouts.tags import Labels
from aligner.io.output.settings import Encoding as Encoding
from aligner.io.output.sorting.signatures import grouping_of, signatures_of
from aligner.io.output.text import Strings, names_of
from aligner.io.reads import batch_of
from aligner.io.records import MARK_NAMES, RECORD, UNMAPPED, Records, SiteStyle
from index.kernels.reference import Reference
from seeddesign.errors import SureseedError
from seeddesign.native import Array

BUFFER_BYTES = 1 << 22  # holds a usual batch
RECORDS, UNMAPPED_READS, SIGNATURES = range(3)  # the streams of a run


class Piece(NamedTuple):
    stream: int
    data: bytes | memoryview


class Encoder:
    def __init__(self, reference: Reference, encoding: Encoding, style: SiteStyle | None = None) -> None:
        self.reference, self.encoding = reference, encoding
        self.table = Table(reference.packed, style or SiteStyle(), encoding.layout == "bed")
        self.style = Style(encoding.eqx, encoding.soft_clips, encoding.split_as_secondary)
        self.keeper = TagKeeper(encoding)
        self.contigs = names_of(reference.names)
        self.marks = names_of(MARK_NAMES)
        self.grouping = grouping_of(reference, encoding) if encoding.markdup else None
        self.spare_buffers: list[Array] = []
        self.own = threading.local()

    def encode(self, batch: ReadBatch, records: Records | bytes) -> Iterator[Piece]:
        """The pieces are the caller's to keep; giving them to `recycle` saves page faults."""
        compress = functools.partial(bgzf.compress, level=self.encoding.level)
        if isinstance(records, bytes):
            yield Piece(RECORDS, compress(records) if self.encoding.compressed else records)
            return
        if not hasattr(self.own, "describe"):
            self.own.describe = Describer(self.reference.packed, self.style)
        described, tags = self.own.describe(batch, records), self.keeper.tags_of(batch, records.rows)
        if self.grouping:
            yield Piece(SIGNATURES, signatures_of(described, tags, self.grouping))
        for data in self.lay_out(described, tags):
            piece = Piece(RECORDS, data)
            if self.encoding.compressed:
                plain, piece = piece, Piece(RECORDS, compress(data))
                self.recycle(plain)
            yield piece
        if self.encoding.unmapped and (reads := unmapped_fastq(batch, records)):
            yield Piece(UNMAPPED_READS, compress(reads) if self.encoding.unmapped_compressed else reads)

    def compile_meanwhile(self) -> None:
        """Encode a stand-in on another thread, so that the writers compile while the search does."""

        def encode_stand_in() -> None:
            rows = np.zeros(1, RECORD)
            rows["flag"] = UNMAPPED
            with contextlib.suppress(SureseedError):  # the real batches will meet it too
                list(self.encode(batch_of(["N"]), Records(rows, np.zeros(0, np.uint32))))

        threading.Thread(target=encode_stand_in, daemon=True).start()

    def recycle(self, piece: Piece) -> None:
        if isinstance(piece.data, memoryview) and isinstance(piece.data.obj, np.ndarray):
            self.spare_buffers.append(piece.data.obj)

    def take_buffer(self) -> Array:
        try:
            return self.spare_buffers.pop()
        except IndexError:
            return np.empty(BUFFER_BYTES, np.uint8)

    def lay_out(self, described: Described, tags: Strings) -> Iterator[memoryview]:
        layout = self.encoding.layout
        labels = Labels(self.contigs, self.marks, tags, self.encoding.markdup)
        write: Any = write_records if layout in ("sam", "bam") else write_table
        settings = (labels, self.table if write is write_table else layout == "bam")
        if layout == "bam" and len(described.rows):
            check_cigars(described)
        done = 0
        while done < len(described.rows):
            buffer = self.take_buffer()
            reached, size = write(buffer, described, *settings, done)
            while reached == done:  # one record is larger than the buffer
                buffer = np.empty(2 * len(buffer), np.uint8)
                reached, size = write(buffer, described, *settings, done)
            done = reached
            yield buffer.data[:size]


def check_cigars(described: Described) -> None:
    last = described.details[-1]
    if last["cigar_start"] + last["cigar_count"] <= MOST_CIGAR_ELEMENTS:  # all of them together
        return
    for row in described.rows[described.details["cigar_count"] > MOST_CIGAR_ELEMENTS]:
        start, length = described.batch.reads[["name_start", "name_length"]][row["read"]]
        raise SureseedError(
            f"read {described.batch.text[start : start + length].tobytes().decode()} has a CIGAR of over "
            f"{MOST_CIGAR_ELEMENTS:,} elements, the limit of a BAM record: write unsorted SAM"
        )
