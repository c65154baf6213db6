"""`sureseed map`."""

import time
from typing import Any

import click

import aligner
from aligner import MapOptions, Output, ReadFiles, Reports, Workers
from aligner.cli.mapping_log import log_samples, log_summary
from aligner.cli.mapping_options import mapping_options
from aligner.cli.options import output_options, reads_options, workers_options
from aligner.cli.sizes import ByteSize


@click.command("map", epilog="Example: sureseed map ref.fa r1.fq.gz r2.fq.gz -o out.bam --sort")
@click.argument("reference", metavar="REF")
@click.argument("reads", required=False, metavar="READS")
@click.argument("mates", required=False)
@click.option(
    "--samples",
    "sheet",
    metavar="SHEET",
    help="In place of READS: a CSV or TSV of sample, lane, reads and mates. -o is then a folder.",
)
@output_options(("sam", "bam", "cram"))
@click.option(
    "-Y", "--soft-clips", is_flag=True, help="Clip supplementary records softly, keeping all letters."
)
@click.option("-M", "--split-as-secondary", is_flag=True, help="Flag a split read's other parts secondary.")
@click.option("--markdup", is_flag=True, help="Sort, and mark duplicates within each library and UMI.")
@click.option(
    "--sort-memory",
    type=ByteSize(),
    metavar="SIZE",
    show_default="512MiB",
    help="Memory for the sort, in all.",
)
@click.option(
    "--temp-dir",
    metavar="DIR",
    show_default="the output's folder",
    help="Where the sort keeps what does not fit.",
)
@click.option("--summary", metavar="FILE", help="Write the run's summary as JSON.")
@click.option("--html", metavar="FILE", help="Write a web page of the run's figures and plots.")
@click.option("--multiqc", metavar="FILE", help="Write the figures for MultiQC; end the name in _mqc.json.")
@click.option(
    "--coverage",
    metavar="FILE",
    help="Write each contig's reads, covered bases and mean depth; with --samples, a table for a binner.",
)
@click.option("--no-alignments", is_flag=True, help="Write only --coverage and the reports.")
@click.option("--index", "index_dir", metavar="DIR", show_default="REF.sureseed", help="The saved index.")
@reads_options
@click.option("-p", "--smart-pairing", is_flag=True, help="READS holds pairs, and single reads among them.")
@mapping_options
@workers_options
def command(
    reference: str,
    reads: str | None,
    mates: str | None,
    sheet: str | None,
    output: Output,
    options: MapOptions,
    workers: Workers,
    index_dir: str | None,
    no_alignments: bool,
    **settings: Any,
) -> None:
    """Give each read or pair its best alignment, with a proof of what was not missed.

    The XP tag says by how much any alignment could outscore a record: 0 is proven best.
    The XL tag is a read's lossless radius: no placement with that many mismatches or fewer was overlooked.
    """
    started = time.perf_counter()
    own = ("soft_clips", "split_as_secondary", "markdup", "sort_memory", "temp_dir")
    output = output._replace(**{name: settings.pop(name) for name in own})
    reports = Reports(*map(settings.pop, Reports._fields))
    reading = {name: settings.pop(name) for name in ReadFiles._fields[2:]}
    common: dict[str, Any] = {"index_dir": index_dir, "reports": reports}
    wanted = output.sort, output.markdup, output.format, output.unmapped, output.split_as_secondary
    if no_alignments and (any(wanted) or (output.path and sheet is None)):
        raise click.UsageError(
            "--no-alignments goes with none of -o FILE, --format, --sort, --markdup, -M or --unmapped"
        )
    if reads is not None and sheet is None:
        files = ReadFiles(reads, mates, **reading)
        summary = aligner.map_files(
            reference, files, None if no_alignments else output, options, workers, **common
        )
        log_summary(summary, time.perf_counter() - started)
    elif reads is None and sheet is not None:
        if output.path is None:
            raise click.UsageError("--samples needs a folder for its files: name it with -o")
        common["alignments"] = not no_alignments
        results = aligner.map_samples(reference, sheet, output, options, workers, **common, **reading)
        log_samples(results, time.perf_counter() - started)
    else:
        raise click.UsageError("give either READS or --samples")
