"""The reads of a comparison. They are kept in memory, as each library meets them in turn."""

import logging
from typing import NamedTuple

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.reads import ReadSource
from index.driver.sizes import default_size_cap
from seeddesign.errors import SureseedError
from seeddesign.native import Array

LONGEST_READ = 10_000
# A light seed may take a millisecond a read, and threads should end together.
BATCH_READS = 1024
# Each length in a batch is searched on its own, which costs as much as some tens of reads do.
READS_A_LENGTH = 100
CHUNK_BYTES = 1 << 23

log = logging.getLogger("sureseed")


class Sample(NamedTuple):
    batches: list[ReadBatch]
    bounds: list[int]  # the number of each batch's first read, and last the count of reads
    lengths: Array

    def share_of(self, rows: Array, batch: int) -> Array:
        """A batch's part of an array that has a row for each read."""
        return rows[self.bounds[batch] : self.bounds[batch + 1]]

    @property
    def design_length(self) -> int:
        """The shortest read's length, leaving out scraps: a few would force a light seed on all the rest."""
        if not len(self.lengths):
            return 0
        usual = np.sort(self.lengths[2 * self.lengths >= np.median(self.lengths)])
        return max(int(usual[len(usual) // 100]), 1)


def read_sample(source: ReadSource, name: str, max_reads: int | None) -> Sample:
    batches: list[ReadBatch] = []
    count = size = too_long = 0
    size_cap = default_size_cap() // 2
    for chunk in source:
        batch = chunk.parse()
        rows = batch.reads[batch.reads["length"] <= LONGEST_READ]
        too_long += len(batch.reads) - len(rows)
        rows = rows[: None if max_reads is None else max_reads - count]
        step = max(BATCH_READS, READS_A_LENGTH * (len(set(rows["length"].tolist())) - 1))
        batches += [ReadBatch(batch.text, rows[at : at + step], False) for at in range(0, len(rows), step)]
        count, size = count + len(rows), size + batch.text.nbytes + rows.nbytes
        if count == max_reads:
            break
        if size > size_cap:
            raise SureseedError(f"{name}: only {count:,} reads fit in memory; take fewer with --max-reads")
    if too_long and not count:
        raise SureseedError(
            f"{name}: every read is past the limit of {LONGEST_READ:,} bases; is this the reference?"
        )
    if too_long:
        log.warning("reads left out for being longer than %s bases: %d", f"{LONGEST_READ:,}", too_long)
    lengths = np.concatenate([np.empty(0, np.int32), *(batch.reads["length"] for batch in batches)])
    return Sample(batches, np.cumsum([0, *(len(batch.reads) for batch in batches)]).tolist(), lengths)
