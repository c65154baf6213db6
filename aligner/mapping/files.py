"""Maps a file of reads."""

import contextlib
import functools
import logging
from collections.abc import Callable, Iterator
from typing import Any

from aligner.coverage.depths import Coverage, Depths
from aligner.coverage.edges import UNCOUNTED, edges_in_pile, edges_of
from aligner.coverage.tables import run_table
from aligner.io.batch import ReadBatch, stand_ins_among
from aligner.io.output.describing.methylation import count_cytosines
from aligner.io.output.settings import FilePath
from aligner.io.reads import ReadSource
from aligner.io.reads.mixtures import without_stand_ins
from aligner.io.records import SUPPLEMENTARY, Records
from aligner.mapping.driver.contig_roles import role_lines, with_roles
from aligner.mapping.driver.engine import NOTHING
from aligner.mapping.driver.tally import summarise, tally_of
from aligner.mapping.fitting.differences import damage_curves, damage_in
from aligner.mapping.fitting.fitter import Fitter
from aligner.mapping.fitting.fragments import fragment_lengths
from aligner.mapping.fitting.learning import look_far
from aligner.mapping.fitting.method import method_of
from aligner.mapping.kernels.tuning import BLOCK_READS
from aligner.mapping.options import MapOptions
from aligner.pipeline.driver import SORTED_RECORDS, run_job
from aligner.pipeline.job import Counts, Job
from aligner.pipeline.settings import Lane, Output, ReadFiles, Workers
from aligner.reports.files import ReportFiles, sample_name
from aligner.reports.histograms import WithHistograms, histograms_of
from aligner.reports.settings import Reports
from aligner.reports.summary import MapSummary
from aligner.search.library_kinds import look_converted, settled_kind
from aligner.search.packing import pack_reads
from index import Index, Reference
from index.opening import open_for_run

SAMPLE = 500

log = logging.getLogger("sureseed")


def warn_of_long_reads(first_reads: ReadBatch, longest: int) -> None:
    if count := int((first_reads.reads["length"] > longest).sum()):
        log.warning(
            f"{count} of the first {len(first_reads.reads)} reads are over {longest:,} bases, and will be "
            "left unmapped; for long reads, use a mapper such as minimap2"
        )


class MapJob(Job):
    def __init__(
        self,
        index: Index,
        source: ReadSource,
        options: MapOptions,
        uncounted: int | None,
        is_first: bool,
        is_alone: bool,
    ) -> None:
        """With the flags of the records that coverage leaves out, it lists the others' edges.

        It `is_alone` if no other job will use the index.
        """
        self.uncounted = uncounted
        first_reads = source.peek(SAMPLE)  # bad reads should also fail before a library is built
        if options.bisulfite is None and look_converted(first_reads):
            log.warning("the first reads look bisulfite-converted; if they are, map them with --bisulfite")
        options = with_roles(options, index)._replace(bisulfite=settled_kind(options.bisulfite, first_reads))
        self.merged = options.merged
        self.header_lines = role_lines(options)
        fitter = Fitter(index, options)
        if is_first:
            fitter.say_if_unsaved()
        self.engine, head = fitter.engine_for(source.peek)
        warn_of_long_reads(first_reads, self.engine.longest)
        if is_alone:
            for key in set(fitter.fit.libraries) - set(self.engine.libraries):  # they served only to learn
                index.release(*key)
        for key in self.engine.libraries:
            index.library(*key)
        is_plain = not (options.bisulfite or options.diverged or options.ancient or self.engine.fit.family)
        if is_first and is_plain and look_far(index, self.engine.plan, first_reads):
            log.warning("the first reads look far from the reference; map --preset diverged would place more")
        self.method = method_of(self.engine, first_reads)
        if head is None:
            head = self.engine.head_sample(source.peek) if source.paired else NOTHING
        self.head = head
        self.inserts = self.engine.inserts_of(self.head, first_reads.reads) if source.paired else None
        self.has_stand_ins = source.smart_pairing
        self.block_reads = BLOCK_READS if source.paired else 0

    @property
    def reference(self) -> Reference:  # type: ignore[override]
        return self.engine.index.reference

    def __call__(self, batch: ReadBatch, counts: Counts) -> Iterator[Records]:
        if self.has_stand_ins:
            counts["reads"] -= stand_ins_among(batch.reads)
        packed = pack_reads(batch)
        for records in self.engine.records(batch, packed, self.head):
            if self.engine.options.ancient:
                counts["damage"] += damage_in(self.reference.packed, packed, records, batch.paired)
                counts["fragments"] += fragment_lengths(batch, records)
            if self.has_stand_ins:
                records = without_stand_ins(batch, records)
            counts["tally"] += tally_of(records)
            if self.uncounted is not None:
                counts.setdefault("edges", []).append(edges_of(batch, records, self.uncounted))
            if self.engine.options.bisulfite:
                converted, unconverted = count_cytosines(self.reference.packed, batch, records)
                counts["converted"] += converted
                counts["cytosines"] += converted + unconverted
            yield records


def map_lanes(
    get_index: Callable[[], Index],
    reference: FilePath,
    lanes: list[Lane],
    output: Output | None,
    options: MapOptions,
    workers: Workers,
    with_histograms: bool,
    check: Callable[[], None] = lambda: None,
    take_depths: Callable[[Depths], None] | None = None,
    is_alone: bool = False,
) -> MapSummary:
    """The summary's insert size, seeds and scores are those of the first lane. `is_alone` is `MapJob`'s."""
    jobs: list[MapJob] = []
    coverage, uncounted, collectors = Coverage(), None, dict[str, Callable[[Any], None]]()
    if take_depths and output and output.markdup:  # duplicates do not count, and only the sort knows them
        collectors[SORTED_RECORDS] = lambda pile: coverage.add([edges_in_pile(pile, jobs[0].reference)])
    elif take_depths:
        collectors["edges"] = coverage.add
        uncounted = UNCOUNTED | (SUPPLEMENTARY if output and output.split_as_secondary else 0)

    def make_job(source: ReadSource) -> Job:
        jobs.append(MapJob(get_index(), source, options, uncounted, not jobs, is_alone))
        return WithHistograms(jobs[-1]) if with_histograms else jobs[-1]

    counts = run_job(
        make_job, lanes, output, workers, reference_path=reference, check=check, collectors=collectors
    )
    if take_depths:
        take_depths(coverage.depths(jobs[0].reference))
    summary = summarise(counts["reads"], counts["tally"], jobs[0].inserts, jobs[0].method)
    histograms = histograms_of(counts) if with_histograms else None
    rate = counts["converted"] / counts["cytosines"] if counts["cytosines"] else None
    if options.ancient and counts["reads"]:
        lengths = {length: count for length, count in enumerate(counts["fragments"].tolist()) if count}
        summary = summary._replace(damage=damage_curves(counts["damage"]), fragment_lengths=lengths)
    return summary._replace(duplicates=counts.get("duplicates"), histograms=histograms, conversion_rate=rate)


def map_files(
    reference: FilePath,
    reads: ReadFiles,
    output: Output | None = Output(),
    options: MapOptions = MapOptions(),
    workers: Workers = Workers(),
    *,
    index_dir: FilePath | None = None,
    reports: Reports = Reports(),
) -> MapSummary:
    """Do what `sureseed map` does. With `output=None` the reads are only counted."""
    options.check()
    get_index = functools.partial(open_for_run, reference, index_dir, workers.threads)
    with contextlib.ExitStack() as stack:
        outputs = [output.path or "-", output.unmapped] if output else []
        files = ReportFiles(stack, reports, outputs, [reference, reads.path, reads.mates])
        is_shown = bool(reports.html or reports.multiqc)
        take = None if reports.coverage is None else lambda depths: files.write_coverage(run_table(depths))
        summary = map_lanes(
            get_index,
            reference,
            [Lane(reads)],
            output,
            options,
            workers,
            is_shown,
            take_depths=take,
            is_alone=True,
        )
        name = sample_name(output, reads.path)
        files.write(summary._asdict(), {name: summary}, {}, output.command_line if output else None)
    return summary
