"""How much input goes in a batch. A query may cost a microsecond or a second, so no one size suits."""

import os

import numpy as np

from aligner.finding.options import FindOptions
from aligner.finding.searcher import Searcher, libraries_of
from aligner.io.batch import ReadBatch
from aligner.io.reads import CHUNK_BYTES, ReadSource
from aligner.pipeline.settings import ReadFiles, Workers
from aligner.search.queries import pack_queries
from seeddesign.threads import thread_count

READS_IN_A_PIPE = 100_000  # a guess, for one that holds more than the sample
FEWEST_CHUNKS = 16  # of a small file, since a few queries may keep all the threads busy
CHUNK_SECONDS = 0.01  # with more work, and so more output, a thread would wait for its turn to write
EDIT_FACTOR = 3  # a hit with edits takes so much longer to find, so the output comes slower
LEAST_BYTES = 1 << 10
GUIDE_BYTES = 1 << 14  # each chunk of guides gathers the PAMs again, so these are cut only for the threads
MOST_BYTES = 1 << 22
TURN_BYTES = 1 << 27  # each chunk loads every library once


def bytes_a_read(sample: ReadBatch) -> float:
    reads = sample.reads
    return float(np.mean(reads["name_length"] + reads["length"] * (1 + (reads["quality_start"] >= 0)) + 4))


def expected_reads(source: ReadSource, sample: ReadBatch) -> float:
    """Too few for a compressed file, but plans are made again when more come."""
    size = source.progress[1]
    return READS_IN_A_PIPE if size is None else size / bytes_a_read(sample)


def first_chunk_bytes(reads: ReadFiles, options: FindOptions, workers: Workers) -> int:
    """Before any read is seen. For shards it follows from the file alone, so that all cut alike."""
    if reads.chunk_bytes is not None:
        return min(reads.chunk_bytes, TURN_BYTES)
    if reads.path == "-" or not os.path.isfile(reads.path):
        return CHUNK_BYTES
    least = LEAST_BYTES
    if options.pam and workers.shard is None and workers.cluster is None:
        least = max(least, GUIDE_BYTES // thread_count(workers.threads))
    return min(max(os.path.getsize(reads.path) // FEWEST_CHUNKS, least), CHUNK_BYTES)


def planned_chunk_bytes(searcher: Searcher, sample: ReadBatch) -> int:
    planner = searcher.planner
    groups = planner.preview(pack_queries(sample, searcher.options.iupac))
    if not planner.chooser.fit(libraries_of(groups)):
        return TURN_BYTES
    seconds = sum(group.seconds * len(group.reads) for group in groups) / len(sample.reads)
    # A scan has a cost for each batch, which enough reads must share.
    wanted = CHUNK_SECONDS * (EDIT_FACTOR if searcher.options.metric == "edit" else 1)
    wanted += 10 * sum(planner.chooser.costs.batch_seconds(group.plan) for group in groups)
    reads = wanted / seconds if seconds else MOST_BYTES
    return int(min(max(reads * bytes_a_read(sample), LEAST_BYTES), MOST_BYTES))
