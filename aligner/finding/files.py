"""`find` from a file of reads to a file of hits."""

import logging
import os
import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np

from aligner.finding.count_table import count_heading, count_lines
from aligner.finding.options import FindOptions
from aligner.finding.planning.planner import Planner, commonest
from aligner.finding.searcher import Searcher, libraries_of
from aligner.finding.summary import FindSummary, count_results, summary_of
from aligner.io.batch import ReadBatch
from aligner.io.output.settings import FilePath
from aligner.io.reads import CHUNK_BYTES, ReadSource
from aligner.io.records import Records, SiteStyle
from aligner.pipeline.driver import run_job
from aligner.pipeline.job import Counts, Job
from aligner.pipeline.settings import Output, ReadFiles, Workers
from aligner.search.queries import pack_queries
from index import Index, open_index
from seeddesign.errors import SureseedError

SAMPLE = 1000  # reads that show the usual length
READS_IN_A_PIPE = 100_000  # a guess, for one that holds more than the sample
FEWEST_CHUNKS = 16  # of a small file, since a few queries may keep all the threads busy
LEAST_CHUNK_BYTES = 1 << 10
TURN_CHUNK_BYTES = 1 << 27  # each chunk loads every library once; its reads must fit in a hit's bits
WORTH_SAVING = 5_000_000  # bases; a smaller reference's libraries are built in a blink


class FindJob(Job):
    def __init__(
        self, index: Index, options: FindOptions, counting: bool, paired: bool, expected_reads: float
    ) -> None:
        self._arguments = index, options, counting, paired, expected_reads
        self.reference, self.paired, self._counting = index.reference, paired, counting
        self.searcher = Searcher(index, options, expected_reads)
        self.heading = count_heading(options.max_distance * (1 + paired) + 1) if counting else None
        pam = len(options.pam or "")
        self.site_style = SiteStyle(
            options.iupac, pam * (options.pam_side == 5), pam * (options.pam_side == 3)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return FindJob, self._arguments

    def __call__(self, batch: ReadBatch, counts: Counts) -> Iterator[Records | bytes]:
        for results in self.searcher.search(batch, counts):
            count_results(results, counts)
            yield from [count_lines(batch, results)] if self._counting else results.records


def chunk_bytes_for(reads: ReadFiles) -> int:
    """It follows from the file alone, so that all shards cut alike."""
    if reads.chunk_bytes is not None:
        return min(reads.chunk_bytes, TURN_CHUNK_BYTES)
    if reads.path == "-" or not os.path.isfile(reads.path):
        return CHUNK_BYTES
    return min(max(os.path.getsize(reads.path) // FEWEST_CHUNKS, LEAST_CHUNK_BYTES), CHUNK_BYTES)


def expected_reads(source: ReadSource, sample: ReadBatch) -> float:
    """Too few for a compressed file, but plans are made again when more come."""
    reads, size = sample.reads, source.progress[1]
    if len(reads) < SAMPLE:
        return len(reads)
    letters = reads["length"] * (1 + (reads["quality_start"] >= 0))
    return READS_IN_A_PIPE if size is None else size / float(np.mean(reads["name_length"] + letters + 4))


def takes_turns(searcher: Searcher, sample: ReadBatch) -> bool:
    """Whether the libraries for such reads do not fit in memory together."""
    index, options = searcher.index, searcher.options
    if options.seeds is None and searcher.planner.chooser.fit(index.saved):
        return False
    trial = Planner(index, options, searcher.planner.expected_reads)
    return not trial.chooser.fit(libraries_of(trial.groups(pack_queries(sample, options.iupac))))


def suggest_saving(reference: FilePath, index: Index, options: FindOptions, length: int) -> None:
    if index.reference.size < WORTH_SAVING or index.folder is None or set(index.loaded) <= set(index.saved):
        return
    command = ["sureseed", "index", os.fspath(reference)]
    if options.seeds is None:
        command += ["-r", str(length), "-k", str(options.max_distance)]
        command += ["--metric", "edit"] if options.metric == "edit" else []
    else:
        command += ["--seeds", ",".join(sorted({seed.pattern for seed, _ in index.loaded}))]
    if os.fspath(index.folder) != f"{reference}.sureseed":
        command += ["-o", os.fspath(index.folder)]
    logging.getLogger("sureseed").info(
        "a library was built in memory; to save that time, run: %s", shlex.join(command)
    )


def find_hits(
    reference: FilePath,
    reads: ReadFiles,
    options: FindOptions,
    output: Output | None = None,
    workers: Workers | None = None,
    *,
    index_dir: FilePath | None = None,
    count: bool = False,
) -> FindSummary:
    """Write every hit of the reads, or with `count` a table of how many each has. This is `sureseed find`."""
    options.check()
    output, workers = output or Output(), workers or Workers()
    if count:
        output = output._replace(format=output.format or output.chosen_format.replace("sam", "tsv"))
        if output.format != "tsv" or output.unmapped is not None:
            raise SureseedError("a table of counts is TSV, and lists no unmapped reads")
    started = []

    def make_job(source: ReadSource) -> FindJob:
        sample = source.peek(SAMPLE)
        index = open_index(reference, index_dir, workers.threads)
        expected = expected_reads(source, sample) / (workers.shard[1] if workers.shard else 1)
        job = FindJob(index, options, count, source.paired, expected)
        job.searcher.planner.check_seeds(sample.reads["length"])
        if workers.shard is None and reads.chunk_bytes is None and takes_turns(job.searcher, sample):
            source.resize(TURN_CHUNK_BYTES)
        started.append((job, commonest(sample.reads["length"]) if len(sample.reads) else 0))
        return job

    counts = run_job(make_job, reads._replace(chunk_bytes=chunk_bytes_for(reads)), output, workers, reference)
    job, usual_length = started[0]
    suggest_saving(reference, job.searcher.index, options, usual_length)
    return summary_of(counts, job.paired)
