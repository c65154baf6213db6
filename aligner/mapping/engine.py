"""Maps batches of reads with one choice of libraries and options."""

import threading
from collections.abc import Callable, Iterator

import numpy as np

from aligner.gapped.band import MAX_SCORE
from aligner.io.batch import ReadBatch
from aligner.io.records import Records
from aligner.mapping.inserts import (
    UNKNOWN_INSERTS,
    InsertModel,
    confident_inserts,
    estimate_inserts,
    within_limits,
)
from aligner.mapping.ladders import ladders_between
from aligner.mapping.options import MapOptions
from aligner.mapping.plan import Plan, chance_length
from aligner.mapping.resolving import map_reads
from aligner.mapping.workspace import Placements, Rules, Scratch, Work, new_scratch
from aligner.search.packing import pack_reads
from index import Index

READS_A_CALL = 8192  # bounds the wait for Ctrl-C
INSERT_SAMPLES = (2048, 32_768)  # pairs; the second is read if too few of the first map
ENOUGH_PAIRS = 400
NO_PLACEMENTS = Placements(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.uint8))

_threads = threading.local()


def thread_scratch() -> Scratch:
    if not hasattr(_threads, "scratch"):
        _threads.scratch = new_scratch()
    return _threads.scratch


class Engine:
    """Threads may share one, and it can be pickled if its index is saved."""

    def __init__(self, index: Index, plan: Plan, options: MapOptions) -> None:
        self.index, self.plan, self.options = index, plan, options
        self.forced = None
        if options.min_radius is not None:
            from aligner.mapping.forced import ForcedSearch  # most runs start sooner without `find`

            self.forced = ForcedSearch(index, options.min_radius)
        self.rules = Rules(
            min_score=-1 if options.min_score is None else options.min_score,
            chance_score=(chance_length(index.reference.size) + 2) * options.scoring.match,
            forced_radius=-1 if options.min_radius is None else options.min_radius,
            secondary=options.secondary,
            max_length=MAX_SCORE // options.scoring.match,
        )

    def work(self, batch: ReadBatch, inserts: InsertModel) -> Work:
        reads = pack_reads(batch)
        return Work(
            reference=self.index.reference.packed,
            long_library=self.index.library(*self.plan.long),
            short_library=self.index.library(*self.plan.short),
            ladders=ladders_between(*self.plan.long, int(reads.lengths.min()), int(reads.lengths.max())),
            scoring=self.options.scoring,
            inserts=inserts,
            rules=self.rules,
            batch=batch,
            reads=reads,
            known=NO_PLACEMENTS,
            scratch=thread_scratch(),
        )

    def records(self, batch: ReadBatch, inserts: InsertModel = UNKNOWN_INSERTS) -> Iterator[Records]:
        """The batch's records in parts. A part is overwritten when this thread maps again."""
        if len(batch.reads) == 0:
            return
        work = self.work(batch, inserts)
        counters, (rows, cigars) = work.scratch.counters[0], work.scratch.records
        spans = self.forced.placements(batch) if self.forced else [(range(len(batch.reads)), NO_PLACEMENTS)]
        for span, known in spans:
            done = span.start
            while done < span.stop:
                done = map_reads(work._replace(known=known), done, min(done + READS_A_CALL, span.stop))
                yield Records(rows[: counters["rows"]], cigars[: counters["cigars"]])

    def all_records(self, batch: ReadBatch, inserts: InsertModel = UNKNOWN_INSERTS) -> Records:
        """The batch's records in arrays of their own."""
        empty = thread_scratch().records
        rows, cigars = [empty.rows[:0]], [empty.cigars[:0]]
        for part in self.records(batch, inserts):
            part_rows = part.rows.copy()
            part_rows["cigar_start"] += sum(map(len, cigars))
            part_rows["mate"] += sum(map(len, rows)) * batch.paired
            rows.append(part_rows)
            cigars.append(part.cigars.copy())
        return Records(np.concatenate(rows, dtype=empty.rows.dtype), np.concatenate(cigars))

    def insert_model(self, first_pairs: Callable[[int], ReadBatch]) -> InsertModel:
        """From the first pairs alone, so that chunks, threads and shards cannot change it."""
        alone = Engine(self.index, self.plan, MapOptions(self.options.scoring))
        for count in INSERT_SAMPLES:
            sizes = confident_inserts(alone.all_records(first_pairs(count)._replace(paired=False)))
            if len(sizes) >= ENOUGH_PAIRS:
                break
        return within_limits(estimate_inserts(sizes), self.options.min_insert, self.options.max_insert)
