"""`sureseed seed overlap`."""

import click

from aligner.cli.options import json_option
from aligner.cli.seed._lossy import report


@click.command("overlap", epilog="Example: sureseed seed overlap '1*11' --with '1**1*1'")
@click.argument("seeds")
@click.option("--with", "other", metavar="SEEDS", help="Pair each seed with these, and not with each other.")
@click.option("--climb", is_flag=True, help="First lower it with FastHC, which keeps weights and spans.")
@json_option
def command(seeds: str, other: str | None, climb: bool, as_json: bool) -> None:
    """The overlap complexity of SEEDS: a low one goes with high sensitivity."""
    from seeddesign import lossy, parse_seeds

    if climb and other:
        raise click.UsageError("give --climb or --with, not both")
    family = lossy.fast_hill_climb(seeds) if climb else parse_seeds(seeds)
    patterns, complexity = list(map(str, family)), lossy.overlap_complexity(family, other)
    line = f"overlap complexity {complexity}"
    report(
        as_json,
        {"seeds": patterns, "overlap_complexity": complexity},
        [*patterns, f"# {line}"] if climb else [line],
    )
