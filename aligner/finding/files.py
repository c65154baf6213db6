"""`find` from a file of reads to a file of hits."""

import logging
import os
import shlex
from collections.abc import Iterator
from typing import Any

from aligner.finding.chunking import expected_reads, first_chunk_bytes, planned_chunk_bytes
from aligner.finding.circles.searcher import circles_of, searcher_for
from aligner.finding.options import FindOptions
from aligner.finding.planning.planner import commonest
from aligner.finding.reporting.count_table import count_heading, count_lines
from aligner.finding.summary import FindSummary, count_results, summary_of
from aligner.io.batch import ReadBatch
from aligner.io.output.header_lines import circle_lines
from aligner.io.output.settings import FilePath, format_of
from aligner.io.reads import ReadSource
from aligner.io.records import Records, SiteStyle
from aligner.pipeline.driver import run_job
from aligner.pipeline.job import Counts, Job
from aligner.pipeline.settings import Output, ReadFiles, Workers
from aligner.search.library_kinds import settled_kind
from index import Index
from index.opening import open_for_run
from seeddesign.errors import SureseedError

SAMPLE = 1000  # reads that show the usual length
WORTH_SAVING = 5_000_000  # bases; a smaller reference's libraries are built in a blink


class FindJob(Job):
    def __init__(
        self, index: Index, options: FindOptions, counting: bool, paired: bool, expected_reads: float
    ) -> None:
        options = options._replace(circular=tuple(circles_of(index, options)))  # the same on any worker
        self._arguments = index, options, counting, paired, expected_reads
        self.reference, self.paired, self._counting = index.reference, paired, counting
        self.searcher = searcher_for(index, options, expected_reads)
        self.header_lines = circle_lines(options.circular or ())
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


def suggest_saving(reference: FilePath, index: Index, options: FindOptions, length: int) -> None:
    built = set(index.loaded) - set(index.saved)
    if index.reference.size < WORTH_SAVING or index.folder is None or not built:
        return
    command = ["sureseed", "index", os.fspath(reference)]
    if options.seeds is None:
        command += ["-r", str(length), "-k", str(options.max_distance)]
        command += ["--metric", "edit"] if options.metric == "edit" else []
        command += ["--bisulfite"] if options.bisulfite else []
    else:
        command += ["--seeds", ",".join(sorted({seed.pattern for seed, _ in built}))]
    if os.fspath(index.folder) != f"{reference}.sureseed":
        command += ["-o", os.fspath(index.folder)]
    logging.getLogger("sureseed").info(
        "a library was built in memory; to save that time, run: %s", shlex.join(command)
    )


def find_hits(
    reference: FilePath,
    reads: ReadFiles,
    options: FindOptions,
    output: Output | None = Output(),
    workers: Workers = Workers(),
    *,
    index_dir: FilePath | None = None,
    count: bool = False,
) -> FindSummary:
    """Write every hit of the reads, or with `count` a table of how many each has. This is `sureseed find`.

    With `output=None` nothing is written, and only the summary is made.
    """
    options.check()
    if reads.smart_pairing:
        raise SureseedError("smart pairing is for `map`: `find` takes either pairs or single reads")
    if count and output:
        output = output._replace(format=output.format or format_of(output).replace("sam", "tsv"))
        if output.format != "tsv" or output.unmapped is not None:
            raise SureseedError("a table of counts is TSV, and lists no unmapped reads")
    started = []

    def make_job(source: ReadSource) -> FindJob:
        sample = source.peek(SAMPLE)
        index = open_for_run(reference, index_dir, workers.threads)
        expected = len(sample.reads) if len(sample.reads) < SAMPLE else expected_reads(source, sample)
        settled = options._replace(bisulfite=settled_kind(options.bisulfite, sample))
        job = FindJob(index, settled, count, source.paired, expected / (workers.shard or (1, 1))[1])
        job.searcher.planner.check_seeds(sample.reads["length"])
        # Shards must cut alike on any machine, and a cluster wants chunks that are worth sending.
        if (
            reads.chunk_bytes is None
            and workers.shard is None
            and workers.cluster is None
            and len(sample.reads)
        ):
            source.resize(planned_chunk_bytes(job.searcher, sample))
        started.append((job, commonest(sample.reads["length"]) if len(sample.reads) else 0))
        return job

    chunked = reads._replace(chunk_bytes=first_chunk_bytes(reads, options, workers))
    counts = run_job(make_job, chunked, output, workers, reference)
    job, usual_length = started[0]
    suggest_saving(reference, job.searcher.index, options, usual_length)
    return summary_of(counts, job.paired)
