"""`map` for Python: open a reference once, then map strings."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from aligner.io.batch import ReadBatch
from aligner.io.output.alignments import Alignment, alignments_of
from aligner.io.output.settings import FilePath
from aligner.io.reads import batch_of
from aligner.io.records import Records
from aligner.mapping.driver.contig_roles import role_lines, with_roles
from aligner.mapping.driver.engine import NOTHING
from aligner.mapping.driver.plan import USUAL_READ_LENGTH
from aligner.mapping.fitting.fitter import Fitter
from aligner.mapping.kernels.tuning import BLOCK_READS
from aligner.mapping.options import MapOptions
from index import Index, open_index
from seeddesign import SureseedError

if TYPE_CHECKING:
    import pysam

Texts = Sequence[str] | None


def interleaved(first: Texts, second: Texts, what: str) -> Texts:
    if first is None or second is None:
        return first
    if isinstance(first, str) or isinstance(second, str):
        raise TypeError(f"expected a list of {what}")
    if len(first) != len(second):
        raise SureseedError(f"there are {len(first)} {what} for reads and {len(second)} for mates")
    return [text for pair in zip(first, second, strict=True) for text in pair]


class Mapper:
    """Gives reads their best alignments. The other options are the fields of `MapOptions`.

    `reference` is an `Index` or the path of a reference file. One index serves reads of every length,
    so `read_length` changes nothing. The options override those of a `preset`.
    A preset that learns from reads does so from each batch; for single reads, give a `divergence`.
    Threads may share a mapper, and run in parallel.
    """

    def __init__(
        self,
        reference: Index | FilePath,
        *,
        read_length: int = USUAL_READ_LENGTH,
        preset: str | None = None,
        **options: Any,
    ) -> None:
        chosen = MapOptions.from_preset(preset, **options)
        chosen.check()
        self.index = reference if isinstance(reference, Index) else open_index(reference)
        self.options = with_roles(chosen, self.index)
        self._fitter = Fitter(self.index, self.options)
        self._fitter.say_if_unsaved()

    def map(self, sequence: str, mate: str | None = None, *, name: str | None = None) -> list[Alignment]:
        """The alignments of a read, primary first, and then those of its mate.

        A read that does not map gives none, unless it is outside the guarantee: then it gives an unmapped
        `Alignment` whose `note` says why.
        """
        mates, names = None if mate is None else [mate], None if name is None else [name]
        return self.map_batch([sequence], mates, names=names)[0]

    def map_batch(
        self, sequences: Sequence[str], mates: Texts = None, *, names: Texts = None
    ) -> list[list[Alignment]]:
        """What `map` gives, for each read or pair. The insert size is estimated from the batch's pairs."""
        batch, records = self._records(sequences, mates, names, None)
        grouped: list[list[Alignment]] = [[] for _ in sequences]
        for alignment in alignments_of(self.index.reference, batch, records):
            if alignment.is_mapped or alignment.note:
                grouped[alignment.read >> batch.paired].append(alignment)
        return grouped

    @functools.cached_property
    def pysam_header(self) -> "pysam.AlignmentHeader":
        from aligner.io.output.segments import pysam_header

        return pysam_header(self.index.reference, role_lines(self.options))

    def map_to_pysam(
        self,
        sequences: Sequence[str],
        mates: Texts = None,
        *,
        names: Texts = None,
        qualities: Texts = None,
        mate_qualities: Texts = None,
    ) -> "list[pysam.AlignedSegment]":
        """The records that the command writes for this batch, those of unmapped reads too."""
        from aligner.io.output.segments import segments_of

        batch, records = self._records(
            sequences, mates, names, interleaved(qualities, mate_qualities, "qualities")
        )
        return segments_of(self.pysam_header, self.index.reference, batch, records)

    def _records(
        self, sequences: Sequence[str], mates: Texts, names: Texts, qualities: Texts
    ) -> tuple[ReadBatch, Records]:
        paired = mates is not None
        reads = interleaved(sequences, mates, "sequences") or []
        batch = batch_of(reads, interleaved(names, names if paired else None, "names"), qualities, paired)

        def first_reads(count: int) -> ReadBatch:
            return batch._replace(reads=batch.reads[: count << paired])

        engine, head = self._fitter.engine_for(first_reads)
        if head is None:
            head = engine.head_sample(first_reads) if paired and len(batch.reads) > BLOCK_READS else NOTHING
        return batch, engine.all_records(batch, head)
