"""`sureseed index`."""

import logging
from typing import TYPE_CHECKING

import click

from aligner.cli.options import threads_option
from aligner.cli.sizes import ByteSize
from seeddesign import Seed, SureseedError

if TYPE_CHECKING:
    from index import Index

Libraries = list[tuple[Seed, int]]

log = logging.getLogger("sureseed")


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 10**5 else f"{size:,} bytes"


def description(index: "Index", libraries: Libraries, read_length: int) -> list[str]:
    from index import index_cost, library_bytes
    from seeddesign.lossless import ladder

    size, contigs = index.reference.size, len(index.reference.names)
    lines = [f"reference: {size:,} bases in {contigs:,} contig{'s' * (contigs > 1)}"]
    for seed, stride in libraries:
        radius = ladder(seed, read_length, stride).radius
        lines.append(
            f"library: weight {seed.weight}, span {seed.span}, stride {stride}, "
            f"radius {radius if radius >= 0 else 'none'} at {read_length} bases, "
            f"{megabytes(library_bytes(size, seed, stride))}, seed {seed}"
        )
    cost = index_cost(size, libraries)
    lines.append(f"size: at most {megabytes(cost.size)}, {cost.size / size:.2f} bytes a base")
    lines.append(
        f"memory: about {megabytes(cost.build_memory)} to build, {megabytes(cost.use_memory)} to use"
    )
    return lines


@click.command(
    "index",
    short_help="Save a reference's index, so that map and find start at once.",
    epilog="Example: sureseed index ref.fa -r 100 -k 3",
)
@click.argument("reference", metavar="REF")
@click.option("-r", "--read-length", type=click.IntRange(1), default=150, help="Length of the reads to come.")
@click.option("--seeds", help="Save the libraries of these seeds instead: patterns, a name or a file.")
@click.option("--stride", type=click.IntRange(1), default=1, help="With --seeds, keep every Nth position.")
@click.option("-o", "--output", "folder", metavar="DIR", show_default="REF.sureseed", help="Index folder.")
@click.option(
    "--max-size",
    type=ByteSize(),
    show_default="70% of the memory",
    help="Cap on the packed reference and the libraries, such as 1350M or 12G.",
)
@click.option("--dry-run", is_flag=True, help="Print the seeds, radius, size and memory, and save nothing.")
@click.option("--verify", is_flag=True, help="Check the saved index against its checksums and against REF.")
@threads_option
def command(
    reference: str,
    read_length: int,
    seeds: str | None,
    stride: int,
    folder: str | None,
    max_size: int | None,
    dry_run: bool,
    verify: bool,
    threads: int | None,
) -> None:
    """Add libraries to the index of REF. An index of another version of REF is replaced."""
    from index import index_cost, open_index, verify_index
    from seeddesign import parse_seeds

    if verify:
        index = verify_index(reference, folder, threads)
        click.echo(f"{index.folder}: intact, and built from {reference}; libraries: {len(index.saved)}")
        return
    if stride != 1 and seeds is None:
        raise click.UsageError("--stride goes with --seeds; otherwise --max-size sets the strides")
    libraries = [] if seeds is None else [(seed, stride) for seed in parse_seeds(seeds)]
    index = open_index(reference, folder, threads, use_saved=False)
    if seeds is None:
        from aligner import plan_mapping

        libraries = list(plan_mapping(index.reference.size, read_length, max_size))
    if max_size is not None and (size := index_cost(index.reference.size, libraries).size) > max_size:
        raise SureseedError(
            f"{reference}: the index needs {megabytes(size)}, and --max-size allows {megabytes(max_size)}; "
            "raise it, or give fewer seeds or a larger --stride"
        )
    for line in description(index, libraries, read_length):
        (click.echo if dry_run else log.info)(line)
    if not dry_run:
        index.save_all(libraries)
        log.info("saved in %s", index.folder)
