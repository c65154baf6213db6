"""Records as pysam's objects."""

import pysam

from aligner.io.batch import ReadBatch
from aligner.io.output.encoder import Encoder, Encoding
from aligner.io.output.layouts.header import Lines, sam_header
from aligner.io.records import Records
from index.kernels.reference import Reference


def pysam_header(reference: Reference, lines: Lines = ()) -> pysam.AlignmentHeader:
    return pysam.AlignmentHeader.from_text(b"".join(sam_header(reference, headers=[lines])).decode())


def segments_of(
    header: pysam.AlignmentHeader, reference: Reference, batch: ReadBatch, records: Records, eqx: bool = False
) -> list[pysam.AlignedSegment]:
    """One for each record."""
    pieces = Encoder(reference, Encoding("sam", eqx=eqx)).encode(batch, records)
    lines = b"".join(piece.data for piece in pieces).splitlines()
    return [pysam.AlignedSegment.fromstring(line.decode(), header) for line in lines]
