"""Maps every sample of a sheet that is not finished yet."""

import contextlib
import logging
import os
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from aligner.coverage.tables import joined_table
from aligner.io.output.files.paths import check_outputs, check_temp_dir, is_standard_output
from aligner.io.output.header_lines import given_lines
from aligner.io.output.settings import (
    ALIGNMENT_FORMATS,
    FilePath,
    Output,
    extension_of,
    header_entries,
)
from aligner.mapping.driver.contig_roles import with_roles
from aligner.mapping.fitting.fitter import Fitter
from aligner.mapping.options import MapOptions
from aligner.pipeline.driver import checked_shard
from aligner.pipeline.settings import ReadFiles, Workers
from aligner.reports.files import ReportFiles
from aligner.reports.settings import Reports
from aligner.reports.summary import MapSummary
from aligner.samples.receipts import files_of, finished_summary, recipe_of
from aligner.samples.sheet import read_sheet
from aligner.samples.task import Task, map_sample
from index import Index
from index.opening import open_for_run
from seeddesign.errors import SureseedError

logger = logging.getLogger("sureseed")


class SampleResult(NamedTuple):
    """What became of a sample. It has either a summary or an error."""

    path: Path
    summary: MapSummary | None
    error: str | None = None
    skipped: bool = False  # an earlier run had finished it


def folder_of(output: Output) -> Path:
    if not output.path or is_standard_output(output.path):
        raise SureseedError("each sample gets a file of its own: name their folder with -o")
    if extension_of(output.path)[1:] in ALIGNMENT_FORMATS and not os.path.isdir(output.path):
        raise SureseedError(
            f"{output.path}: with a sheet, -o names a folder, and --format chooses the format"
        )
    if output.read_group is not None or output.unmapped is not None:
        raise SureseedError("a sheet of samples takes neither -R nor --unmapped")
    return Path(os.path.abspath(output.path))


def for_any_machine(output: Output) -> Output:
    """Workers have another working folder. Header files are read now, so a receipt holds their lines."""
    header = [line.replace("\\", "\\\\") for line in given_lines(header_entries(output))]
    return output._replace(header=header, temp_dir=output.temp_dir and os.path.abspath(output.temp_dir))


@contextlib.contextmanager
def advice_said_once() -> Iterator[None]:
    """Each lane would repeat it."""
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new or record.levelno > logging.INFO

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)


def outcomes_of(
    tasks: list[Task], index: Index, workers: Workers
) -> Generator[tuple[Task, MapSummary | str], None, None]:
    """Each sample as it ends, with its summary or the cause of its failure."""
    if not tasks:
        return
    options = with_roles(tasks[0].options, index)  # here, as a worker sees only the saved index
    tasks = [task._replace(options=options) for task in tasks]
    if workers.cluster is not None:
        from aligner.pipeline.connection import Connection
        from aligner.samples.remote import map_on_cluster

        with contextlib.closing(Connection(workers.cluster)) as cluster:
            yield from map_on_cluster(cluster, tasks, index, workers.threads)
        return
    for task in tasks:
        try:
            yield task, map_sample(task, index, workers._replace(shard=None))
        except (SureseedError, OSError) as error:
            yield task, str(error)


def with_recipe(task: Task, index: Index) -> Task:
    fitter = Fitter(index, task.options)
    return task._replace(
        recipe=recipe_of(task.sample, task.reference, task.output, task.options, fitter.choices)
    )


def results_of(tasks: list[Task], index: Index, workers: Workers) -> dict[str, SampleResult]:
    results, tasks = {}, [with_recipe(task, index) for task in tasks]
    for task in tasks:
        if summary := finished_summary(task.receipt, task.recipe, task.products):
            results[task.sample.name] = SampleResult(task.path, summary, skipped=True)
    unfinished = [task for task in tasks if task.sample.name not in results]
    with advice_said_once(), contextlib.closing(outcomes_of(unfinished, index, workers)) as outcomes:
        for task, outcome in outcomes:
            name, place = task.sample.name, f"{len(results) + 1} of {len(tasks)}"
            if isinstance(outcome, str):
                results[name] = SampleResult(task.path, None, outcome)
                logger.error("%s (%s) failed: %s", name, place, outcome)
            else:
                results[name] = SampleResult(task.path, outcome)
                share = outcome.mapped / max(outcome.reads, 1)
                logger.info("%s (%s): %s", name, place, f"{outcome.reads:,} reads, {share:.2%} mapped")
    return {task.sample.name: results[task.sample.name] for task in tasks}


def map_samples(
    reference: FilePath,
    sheet: FilePath,
    output: Output,
    options: MapOptions = MapOptions(),
    workers: Workers = Workers(),
    *,
    index_dir: FilePath | None = None,
    reports: Reports = Reports(),
    alignments: bool = True,
    **reading: Any,
) -> dict[str, SampleResult]:
    """Do what `sureseed map --samples` does. `output.path` is a folder, and the format is BAM by default.

    With `alignments=False` no such files are written, as where only `reports.coverage` is wanted.
    The other arguments are the settings of `ReadFiles`, for every lane.
    A sample that fails raises nothing, and has an `error`. A shard takes every Nth sample.
    """
    options.check()
    folder, (part, parts) = folder_of(output), checked_shard(workers.shard)
    output = for_any_machine(output._replace(path=None, format=output.format or "bam"))
    output.check(ALIGNMENT_FORMATS)
    if not alignments and (output.markdup or output.split_as_secondary):
        raise SureseedError("without alignments, no record is flagged as a duplicate or as secondary")
    if workers.cluster is None:
        check_temp_dir(output)
    if not os.path.isfile(reference):
        raise SureseedError(f"{reference}: with a sheet, the reference must be a file that exists")
    samples = read_sheet(sheet, ReadFiles("", None, **reading))
    wanted = alignments, reports.coverage is not None
    tasks = [
        Task(sample, os.path.abspath(reference), folder, output, options, {}, *wanted) for sample in samples
    ]
    inputs = [reference, sheet, *(path for sample in samples for path in files_of(sample))]
    outputs = [path for task in tasks for path in (*task.products, task.receipt)]
    check_outputs(outputs, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SureseedError(f"{folder}: cannot make the folder: {error.strerror}") from error
    with contextlib.ExitStack() as stack:
        files = ReportFiles(stack, reports, outputs, inputs)
        index = open_for_run(reference, index_dir, workers.threads)
        results = results_of(tasks[part - 1 :: parts], index, workers)
        summaries = {name: result.summary for name, result in results.items() if result.summary}
        failures = {name: result.error for name, result in results.items() if result.error}
        whole = {
            "samples": {name: summary._asdict() for name, summary in summaries.items()},
            "failed": failures,
        }
        files.write(whole, summaries, failures, output.command_line)
        if reports.coverage is not None:
            moments = {task.sample.name: task.moments for task in tasks if task.sample.name in summaries}
            files.write_coverage(joined_table(index.reference, moments))
    return results
