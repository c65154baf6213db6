"""Maps batches of reads with one choice of libraries and options."""

import threading
from collections.abc import Iterator

import numpy as np

from aligner.gapped.band import MAX_SCORE
from aligner.io.batch import ReadBatch
from aligner.io.records import Records
from aligner.mapping.inserts import UNKNOWN_INSERTS, InsertModel, confident_inserts
from aligner.mapping.ladders import ladders_between
from aligner.mapping.options import MapOptions
from aligner.mapping.plan import Plan, chance_length
from aligner.mapping.resolving import map_reads
from aligner.mapping.workspace import Placements, Rules, Scratch, Work, new_scratch
from aligner.search.packing import pack_reads
from index import Index
from seeddesign.native import Array

READS_A_CALL = 8192  # bounds the wait for Ctrl-C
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
        self.rules = Rules(
            min_score=-1 if options.min_score is None else options.min_score,
            chance_score=(chance_length(index.reference.size) + 2) * options.scoring.match,
            forced_radius=-1 if options.min_radius is None else options.min_radius,
            secondary=options.secondary,
            max_length=MAX_SCORE // options.scoring.match,
        )

    def records(self, batch: ReadBatch, inserts: InsertModel = UNKNOWN_INSERTS) -> Iterator[Records]:
        """The batch's records in parts. A part is overwritten when this thread maps again."""
        if len(batch.reads) == 0:
            return
        reads, scratch = pack_reads(batch), thread_scratch()
        work = Work(
            self.index.reference.packed,
            self.index.library(*self.plan.long),
            self.index.library(*self.plan.short),
            ladders_between(*self.plan.long, int(reads.lengths.min()), int(reads.lengths.max())),
            self.options.scoring,
            inserts,
            self.rules,
            batch,
            reads,
            NO_PLACEMENTS,
            scratch,
        )
        done = 0
        while done < len(batch.reads):
            done = map_reads(work, done, min(done + READS_A_CALL, len(batch.reads)))
            counters = scratch.counters[0]
            yield Records(
                scratch.records.rows[: counters["rows"]], scratch.records.cigars[: counters["cigars"]]
            )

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

    def insert_sizes(self, pairs: ReadBatch) -> Array:
        """Of the pairs whose mates map with confidence one by one."""
        alone = Engine(self.index, self.plan, MapOptions(self.options.scoring))
        return confident_inserts(alone.all_records(pairs._replace(paired=False)))
