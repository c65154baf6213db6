"""`find` for Python: index once, then query strings or files."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from aligner.finding.circles.searcher import searcher_for
from aligner.finding.options import FindOptions
from aligner.finding.reporting.listing import write_distances
from aligner.finding.reporting.results import Results
from aligner.io.batch import ReadBatch
from aligner.io.output.alignments import Alignment, alignments_of
from aligner.io.output.settings import FilePath
from aligner.io.reads import batch_of, open_reads
from aligner.io.records import TOO_SHORT
from index import Index, open_index
from seeddesign.native import Array

MOST_IN_BATCH = 1 << 20


class Finder:
    """Finds every hit within `max_distance`. The other options are the fields of `FindOptions`.

    `reference` is an `Index` or the path of a reference file. Libraries are built when enough queries have
    come to pay for them, and kept. Threads may share a finder.
    """

    def __init__(self, reference: Index | FilePath, max_distance: int, **options: Any) -> None:
        self.options = FindOptions(max_distance, **options)
        self.options.check()
        self.index = open_index(reference) if isinstance(reference, str | os.PathLike) else reference
        self._searcher = searcher_for(self.index, self.options)

    def find(
        self, sequences: str | Iterable[str], names: Iterable[str] | None = None, *, paired: bool = False
    ) -> Iterator[Alignment]:
        """The hits of one sequence or of several, in their order and nearest first. Mates alternate.

        A sequence with no hit gives nothing, unless it is outside the guarantee: then it gives one unmapped
        `Alignment` whose `note` says why.
        """
        return self._alignments(self._batch(sequences, names, paired), 0)

    def find_file(
        self, path: FilePath, mates: FilePath | None = None, *, interleaved: bool = False
    ) -> Iterator[Alignment]:
        """The same for a file of reads, in any form that the command takes."""
        with open_reads(path, mates, interleaved=interleaved) as source:
            self._searcher.planner.check_seeds(source.peek(1000).reads["length"])
            done = 0
            for chunk in source:
                batch = chunk.parse()
                yield from self._alignments(batch, done)
                done += len(batch.reads)

    def count(self, sequences: str | Iterable[str], *, paired: bool = False) -> Array:
        """A row for each sequence or pair, of its hits at each distance; -1 if it is too short to search."""
        batch = self._batch(sequences, None, paired)
        rows = [np.empty((0, self.options.max_distance * (1 + paired) + 1), np.int64)]
        for _, _, results in self._results(batch):
            rows.append(np.where(results.units["mark"][:, None] == TOO_SHORT, -1, results.counts))
        return np.concatenate(rows)

    def _batch(self, sequences: str | Iterable[str], names: Iterable[str] | None, paired: bool) -> ReadBatch:
        batch = batch_of(
            [sequences] if isinstance(sequences, str | bytes) else sequences,
            [names] if isinstance(names, str) else names,
            paired=paired,
        )
        self._searcher.planner.check_seeds(batch.reads["length"])
        return batch

    def _results(self, batch: ReadBatch) -> Iterator[tuple[int, ReadBatch, Results]]:
        for first in range(0, len(batch.reads), MOST_IN_BATCH):
            part = batch._replace(reads=batch.reads[first : first + MOST_IN_BATCH])
            for results in self._searcher.search(part, defaultdict(int)):
                yield first, part, results

    def _alignments(self, batch: ReadBatch, before: int) -> Iterator[Alignment]:
        for first, part, results in self._results(batch):
            for records in results.records:
                distances = np.empty(len(records.rows), np.int64)
                for search in results.searches:
                    write_distances(search, records, distances)
                hits = alignments_of(self.index.reference, part, records)
                for hit, distance in zip(hits, distances.tolist(), strict=True):
                    if hit.is_mapped or hit.note:
                        yield hit._replace(read=before + first + hit.read, distance=distance)
