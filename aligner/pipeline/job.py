"""The work that a command does on each batch of reads."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from aligner.io.batch import ReadBatch
from aligner.io.output.encoder import Encoder, Piece
from aligner.io.records import Records, SiteStyle
from index.kernels.reference import Reference

Counts = defaultdict[Any, Any]  # numbers, or arrays of one shape for each key; a missing key counts 0


class Job(ABC):
    """All threads call one instance at once. For a cluster it is pickled, so it must hold no large array."""

    reference: Reference
    heading: bytes | None = None  # replaces the format's header, for a job that yields its own text
    header_lines: Sequence[str] = ()  # for SAM's header; an @SQ line adds its fields to the contig's own
    site_style = SiteStyle()
    merged = False  # single reads are whole fragments
    # If set, to an even number, every batch starts at a multiple of this many reads of the whole input, and
    # holds whole blocks of them, but for the input's last. A pair counts as two.
    block_reads = 0

    @abstractmethod
    def __call__(self, batch: ReadBatch, counts: Counts) -> Iterator[Records | bytes]:
        """Yield the batch's records in parts of bounded size, and add to the batch's counts.

        A part is encoded before the next is asked for, so its arrays may be reused.
        """


def results_of(job: Job, encoder: Encoder | None, chunk: Any) -> Iterator[Piece | Counts]:
    """A chunk's output, and last its counts."""
    batch = chunk.parse()
    counts: Counts = defaultdict(int)
    for records in job(batch, counts):
        if encoder is not None:
            yield from encoder.encode(batch, records)
    counts["reads"] += len(batch.reads)
    yield counts
