"""`sureseed seed sensitivity`."""

import logging
from typing import Any

import click

import aligner
from aligner.cli.options import json_option, random_seed_option
from aligner.cli.seed._lossy import (
    PROBABILITY,
    estimate_fields,
    estimate_line,
    model_options,
    plot_option,
    report,
)


@click.command("sensitivity", epilog="Example: sureseed seed sensitivity patternhunter -n 64 -p 0.7")
@click.argument("seeds")
@model_options
@click.option(
    "--transitions",
    type=PROBABILITY,
    metavar="SHARE",
    show_default="1/3",
    help="The share of mismatches that are transitions, which an @ of a seed takes.",
)
@click.option(
    "--method",
    type=click.Choice(["auto", "exact", "sample"]),
    default="auto",
    help="auto samples only where the exact automaton would not fit.",
)
@click.option("--samples", type=click.IntRange(1), default=1 << 24, help="Alignments to draw, if sampling.")
@click.option("--counts", is_flag=True, help="Also count the alignments found, for each number of matches.")
@click.option("--asymptotic", is_flag=True, help="Also give λ and β: misses tend to β λ^length.")
@plot_option("sensitivity over identity")
@random_seed_option
@json_option
def command(
    seeds: str,
    length: int,
    model: Any,
    criterion: Any,
    transitions: float | None,
    counts: bool,
    asymptotic: bool,
    plot: str | None,
    as_json: bool,
    **sampling: Any,
) -> None:
    """The probability that SEEDS find a random alignment."""
    from seeddesign import lossy, parse_seeds

    if asymptotic and criterion.threshold > 1:
        raise click.UsageError("--asymptotic is for one hit, without --min-hits or --min-coverage")
    family = parse_seeds(seeds)
    share: dict[str, Any] = {} if transitions is None else {"transitions": transitions}
    if not share and any("@" in seed.pattern for seed in family):
        logging.getLogger("sureseed").info(
            "taking a third of the mismatches as transitions; see --transitions"
        )
    estimate = lossy.estimate_sensitivity(family, length, model, criterion, **sampling, **share)
    fields = {"seeds": list(map(str, family)), "length": length, **share, **estimate_fields(estimate)}
    lines = [estimate_line(estimate)]
    if asymptotic:
        fields["lambda"], fields["beta"] = lossy.asymptotics(family, model, **share)
        lines += [f"{name} {fields[name]:.8g}" for name in ("lambda", "beta")]
    found = lossy.hit_counts(family, length, criterion) if counts or plot else []
    if counts:
        fields["counts"] = found
        lines += ["matches\tfound", *(f"{matches}\t{count}" for matches, count in enumerate(found))]
    if plot:
        aligner.save_plot(lossy.plot_sensitivity(found), plot)
    report(as_json, fields, lines)
