"""Options that several commands share."""

import functools
import sys
from collections.abc import Callable, Sequence
from typing import Any

import click

from aligner import Output, Workers
from seeddesign import SureseedError

Command = Callable[..., Any]

threads_option = click.option(
    "-t", "--threads", type=click.IntRange(1, 1024), show_default="all cores", help="Threads to use."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
random_seed_option = click.option(
    "--random-seed", type=click.IntRange(0, 2**32 - 1), default=1, help="Start of the random numbers."
)
cluster_option = click.option(
    "--cluster",
    metavar="ADDRESS",
    help="Do the work on a dask scheduler: an address such as tcp://head:8786, or its scheduler file.",
)


def with_options(command: Command, *options: Callable[[Command], Command]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def reads_options(command: Command) -> Command:
    """Adds the arguments `interleaved`, `phred64` and `chunk_bytes`."""
    return with_options(
        command,
        click.option(
            "--interleaved", is_flag=True, help="READS holds pairs, each read followed by its mate."
        ),
        click.option("--phred64", is_flag=True, help="Qualities are Phred+64; convert them."),
        click.option(
            "--chunk-bytes",
            type=click.IntRange(1, 1 << 28),
            metavar="BYTES",
            show_default="automatic",
            help="Input in one batch. It does not change the records.",
        ),
    )


def bisulfite_options(command: Command) -> Command:
    """Adds the argument `bisulfite`: the kind of library, or None."""

    @functools.wraps(command)
    def bundled(bisulfite: bool, bisulfite_library: str | None, **others: Any) -> Any:
        return command(bisulfite=bisulfite_library or ("auto" if bisulfite else None), **others)

    return with_options(
        bundled,
        click.option("--bisulfite", is_flag=True, help="The reads are bisulfite-converted, or from EM-seq."),
        click.option(
            "--bisulfite-library",
            type=click.Choice(["directional", "pbat", "non-directional"]),
            show_default="as the first reads show",
            help="Which strands were sequenced. Implies --bisulfite.",
        ),
    )


def names_option(flag: str, **settings: Any) -> Callable[[Command], Command]:
    """For contigs: None if it is not given, and no names for an empty text."""

    def split(context: click.Context, option: click.Parameter, texts: Sequence[str]) -> Sequence[str] | None:
        return tuple(name for text in texts for name in text.replace(",", " ").split()) if texts else None

    return click.option(flag, metavar="NAMES", multiple=True, callback=split, **settings)


circular_option = names_option(
    "--circular",
    show_default="as a GenBank or EMBL file says",
    help="The contigs that are circles, with commas between; '' for none.",
)


def output_options(formats: Sequence[str]) -> Callable[[Command], Command]:
    """Adds the argument `output`, an `Output` in one of these formats."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def bundled(**arguments: Any) -> Any:
            import shlex

            names = ("output", "output_format", "read_group", "sort", "eqx", "unmapped")
            output = Output(*map(arguments.pop, names))._replace(
                command_line=shlex.join(["sureseed", *sys.argv[1:]]),
                header=arguments.pop("header"),
                copy_comment=arguments.pop("copy_comment"),
                compression_level=arguments.pop("compression_level"),
            )
            try:
                output.check(tuple(formats))
            except SureseedError as error:
                raise click.UsageError(str(error)) from error
            return command(output=output, **arguments)

        return with_options(
            bundled,
            click.option(
                "-o",
                "--output",
                metavar="FILE",
                show_default="standard output",
                help="Where to write. The extension chooses the format; add .gz to compress text.",
            ),
            click.option(
                "--format",
                "output_format",
                type=click.Choice(formats, case_sensitive=False),
                show_default="by extension, else sam",
                help="The output's format.",
            ),
            click.option(
                "-R",
                "--read-group",
                metavar="LINE",
                help=r"A header line such as '@RG\tID:lane1\tSM:sample'.",
            ),
            click.option(
                "-H",
                "--header",
                metavar="LINE|FILE",
                multiple=True,
                help="Add a header line that starts with @, or those of a file. May be repeated.",
            ),
            click.option(
                "--copy-comment",
                is_flag=True,
                help="Keep the SAM tags in the reads' comments, such as BX:Z:.",
            ),
            click.option("--sort", is_flag=True, help="Sort by position, and index a BAM or CRAM file."),
            click.option(
                "--compression-level",
                type=int,
                metavar="N",
                show_default="a fast one",
                help="From 0, for none, to 9, for the smallest file.",
            ),
            click.option("--eqx", is_flag=True, help="Write = and X in CIGARs, in place of M."),
            click.option(
                "--unmapped",
                metavar="FILE",
                help="Also write unmapped reads to this FASTQ file; with their mates, interleaved.",
            ),
        )

    return decorate


def parse_shard(context: click.Context, option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    part, _, parts = text.partition("/")
    if not (part.isdecimal() and parts.isdecimal() and 1 <= int(part) <= int(parts)):
        raise click.BadParameter(f"{text!r} is not I/N with I from 1 to N, such as 3/8")
    return int(part), int(parts)


def workers_options(command: Command) -> Command:
    """Adds the argument `workers`, a `Workers`."""

    @functools.wraps(command)
    def bundled(
        threads: int | None, shard: Any, cluster: str | None, no_progress: bool, **others: Any
    ) -> Any:
        return command(workers=Workers(threads, shard, cluster, not no_progress), **others)

    return with_options(
        bundled,
        threads_option,
        click.option(
            "--shard",
            metavar="I/N",
            callback=parse_shard,
            help="Take only the Ith of N parts of the reads, from 1/N to N/N.",
        ),
        cluster_option,
        click.option("--no-progress", is_flag=True, help="Show no progress bar on a terminal."),
    )
