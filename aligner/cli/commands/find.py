"""`sureseed find`."""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import Any

import click

from aligner import FindOptions, Output, ReadFiles, Workers
from aligner.cli.options import (
    bisulfite_options,
    circular_option,
    output_options,
    reads_options,
    workers_options,
)
from aligner.cli.sizes import ByteSize
from seeddesign import SureseedError

DEFAULTS = FindOptions(0)
LONGEST_NAME = 254
EXAMPLES = """\b
Examples:
  sureseed find ref.fa reads.fq.gz -k 3 -o hits.bam
  sureseed find ref.fa -q GAGTCCGAGCAGAAGAAGAA -k 4 --pam NGG --format tsv
  sureseed find alleles.fa r1.fq r2.fq -k 4 --metric edit --best"""


@contextlib.contextmanager
def file_of(queries: tuple[str, ...]) -> Iterator[str]:
    """Queries from the command line as a FASTA file, each named by its letters."""
    import tempfile

    for query in queries:
        if not (query.isascii() and query.isalpha()):
            raise click.BadParameter(f"{query!r} is not a sequence of letters", param_hint="--query")
    with tempfile.TemporaryDirectory(prefix="sureseed-") as folder:
        path = os.path.join(folder, "queries.fa")
        with open(path, "w", encoding="ascii") as file:
            file.writelines(f">{query[:LONGEST_NAME]}\n{query}\n" for query in queries)
        yield path


@click.command("find", epilog=EXAMPLES)
@click.argument("reference", metavar="REF")
@click.argument("reads", required=False)
@click.argument("mates", required=False)
@click.option(
    "-k",
    "--max-distance",
    type=click.IntRange(0),
    metavar="K",
    required=True,
    help="The most mismatches, or edits, of a hit.",
)
@click.option(
    "-q",
    "--query",
    "queries",
    metavar="SEQUENCE",
    multiple=True,
    help="A query, in place of READS; may be repeated.",
)
@click.option(
    "--metric",
    type=click.Choice(["hamming", "edit"]),
    default=DEFAULTS.metric,
    help="Count mismatches, or also inserted and deleted bases.",
)
@click.option("--best", is_flag=True, help="Keep only the hits at a read's lowest distance.")
@click.option(
    "--max-hits",
    type=click.IntRange(1),
    metavar="N",
    show_default="all",
    help="List at most N hits of a read, nearest first; all are still counted.",
)
@click.option("--count", is_flag=True, help="Write each query's number of hits at each distance, as TSV.")
@click.option(
    "--pam", metavar="PATTERN", help="IUPAC letters, such as NGG, that must match next to the query."
)
@click.option(
    "--pam-side",
    type=click.Choice([3, 5]),
    default=DEFAULTS.pam_side,
    help="The PAM's side of the query: 3' for Cas9, 5' for Cas12a.",
)
@click.option("--iupac", is_flag=True, help="Let a degenerate letter of a query match its bases.")
@click.option(
    "-I",
    "--min-insert",
    type=int,
    metavar="BASES",
    default=DEFAULTS.min_insert,
    help="The shortest fragment of a pair, mates included.",
)
@click.option(
    "-X",
    "--max-insert",
    type=int,
    metavar="BASES",
    default=DEFAULTS.max_insert,
    help="The longest fragment of a pair.",
)
@click.option(
    "--seeds",
    metavar="SEEDS",
    show_default="chosen by cost",
    help="A lossless seed or family to use: patterns, a name or a file.",
)
@click.option("--allow-lossy", is_flag=True, help="Use --seeds even if they may miss hits.")
@click.option("--index", "index_dir", metavar="DIR", show_default="REF.sureseed", help="The saved index.")
@click.option(
    "--max-size",
    type=ByteSize(),
    metavar="SIZE",
    show_default="follows the memory",
    help="Memory for the reference and its libraries, such as 1350M.",
)
@circular_option
@bisulfite_options
@reads_options
@output_options(("sam", "bam", "cram", "tsv", "bed"))
@workers_options
def command(
    reference: str,
    reads: str | None,
    mates: str | None,
    queries: tuple[str, ...],
    count: bool,
    index_dir: str | None,
    interleaved: bool,
    phred64: bool,
    chunk_bytes: int | None,
    output: Output,
    workers: Workers,
    **choices: Any,
) -> None:
    """Report every placement within distance K.

    READS is FASTQ, FASTA, BAM, one sequence a line, or CSV or TSV with the columns name and sequence; - is
    standard input. With MATES, every concordant pair is reported.
    No hit is ever dropped, however many there are.
    """
    if (reads is None) == (not queries):
        raise click.UsageError("give either READS or --query")
    options = FindOptions(**choices)
    try:
        options._replace(max_distance=0).check()  # too high a distance is past a limit, and no slip of usage
    except SureseedError as error:
        raise click.UsageError(str(error)) from error
    from aligner import find_hits

    with file_of(queries) if reads is None else contextlib.nullcontext(reads) as path:
        files = ReadFiles(path, mates, interleaved, phred64, chunk_bytes)
        summary = find_hits(reference, files, options, output, workers, index_dir=index_dir, count=count)
    for line in str(summary).splitlines():
        logging.getLogger("sureseed").info("%s", line)
