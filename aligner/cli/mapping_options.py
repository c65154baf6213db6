"""The flags of `map` that make a `MapOptions`."""

import functools
from collections.abc import Callable
from typing import Any

import click
from click.core import ParameterSource

from aligner import MapOptions, Scoring
from aligner.cli.numbers import Numbers
from aligner.cli.options import Command, bisulfite_options, circular_option, names_option, with_options
from seeddesign import SureseedError

DEFAULTS = MapOptions._field_defaults | Scoring._field_defaults


def number(name: str, *flags: str, text: str, automatic: str | None = None) -> Callable[[Command], Command]:
    flags += ("--" + name.replace("_", "-"),)
    return click.option(
        *flags, type=int, metavar="N", default=DEFAULTS[name], show_default=automatic or True, help=text
    )


def switch(name: str, text: str) -> Callable[[Command], Command]:
    """It has both forms, so that either can override a preset."""
    flag = name.replace("_", "-")
    return click.option(f"--{flag}/--no-{flag}", default=DEFAULTS[name], help=text)


def checked(options: MapOptions) -> MapOptions:
    # Too high a radius is a request past a limit, which `map_files` refuses, and not a slip of usage.
    try:
        options._replace(min_radius=min(options.min_radius or 0, 0)).check()
    except SureseedError as error:
        raise click.UsageError(str(error)) from error
    return options


def mapping_options(command: Command) -> Command:
    """Adds the argument `options`, a `MapOptions`."""

    @functools.wraps(command)
    def bundled(preset: str | None, no_alt: bool, bisulfite: str | None, **others: Any) -> Any:
        source = click.get_current_context().get_parameter_source
        values = {name: others.pop(name) for name in DEFAULTS if name in others}
        given = {name: value for name, value in values.items() if source(name) != ParameterSource.DEFAULT}
        if no_alt and given.setdefault("alt_contigs", ()):
            raise click.UsageError("give either --alt-contigs or --no-alt")
        if given.get("alt_alternatives") and not given.get("alternatives"):
            given["alt_alternatives_alone"] = True
        scores = {name: given.pop(name) for name in Scoring._fields if name in given}
        options = MapOptions.from_preset(preset, bisulfite=bisulfite, **given)
        return command(
            options=checked(options._replace(scoring=options.scoring._replace(**scores))), **others
        )

    return with_options(
        bisulfite_options(bundled),
        click.option(
            "--preset",
            type=click.Choice(["hic", "ancient", "diverged"]),
            help="Settings for Hi-C, ancient DNA, or reads 5 to 25% away. Other options override them.",
        ),
        click.option(
            "--divergence",
            type=float,
            metavar="PERCENT",
            show_default="learned",
            help="With --preset diverged: how many of the reads' bases differ from the reference.",
        ),
        click.option(
            "--seeds", help="Spaced seeds for the reads that anchors leave open: patterns, a name or a file."
        ),
        circular_option,
        names_option(
            "--alt-contigs",
            show_default="from REF.alt, or by GRCh38's names",
            help="The contigs that are alternative haplotypes, with commas between.",
        ),
        click.option("-j", "--no-alt", is_flag=True, help="Treat ALT contigs as any others."),
        number(
            "min_radius",
            "-k",
            text="Overlook no placement within N mismatches, even in repeats.",
            automatic="by read",
        ),
        number(
            "prove",
            text="Prove each record that scores N or more the best, whatever it costs.",
            automatic="none",
        ),
        number("secondary", "-N", text="Add up to N secondary records a read."),
        number("alternatives", text="List a read's close rivals in XA, if it has at most N."),
        number("alt_alternatives", text="In place of that, where a close rival is on an ALT contig."),
        click.option(
            "--rival-share",
            type=float,
            metavar="SHARE",
            default=DEFAULTS["rival_share"],
            help="The share of the best score that a close rival reaches, for -N and XA.",
        ),
        switch("five_prime_primary", "Of a split read's parts, make primary the one nearest its 5' end."),
        switch("own_part_mapq", "Let a supplementary record's MAPQ be above the primary one's."),
        switch("local_min_score", "Let the best stretch of an alignment reach -T for it."),
        switch("pairing", "Choose the mates' places together, and mark proper pairs."),
        switch("merged", "Single reads are whole fragments: for --markdup, compare both their ends."),
        switch("rescue", "Seek a read beside its mate."),
        click.option(
            "--insert-size",
            type=Numbers(float, 2, 2),
            metavar="MEAN,SD",
            show_default="estimated",
            help="The insert size of mates that face each other, and its standard deviation.",
        ),
        number("min_insert", text="The least insert size of a proper pair.", automatic="estimated"),
        number("max_insert", text="The greatest insert size of a proper pair.", automatic="estimated"),
        number("match", "-A", text="The score of a match."),
        number("mismatch", "-B", text="The penalty for a mismatch."),
        number("transition", text="In place of -B, for A-G and C-T.", automatic="-B"),
        number("gap_open", "-O", text="The penalty for opening a gap."),
        number("gap_extend", "-E", text="The penalty for each base of a gap."),
        number("clip", "-L", text="The penalty for each clipped end."),
        number("insertion_open", text="In place of -O, for insertions.", automatic="-O"),
        number("insertion_extend", text="In place of -E, for insertions.", automatic="-E"),
        number("three_prime_clip", text="In place of -L, for the 3' end.", automatic="-L"),
        number("unpaired", "-U", text="The penalty for mates that are not a proper pair."),
        number(
            "min_score", "-T", text="The least score to report.", automatic="30 matches; less for short reads"
        ),
        click.option(
            "--min-identity",
            type=float,
            metavar="PERCENT",
            help="Leave a read unmapped if less of its alignment matches.",
        ),
    )
