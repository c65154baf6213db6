"""`sureseed seed coverage`."""

from itertools import zip_longest
from typing import Any

import click

import aligner
from aligner.cli.options import json_option
from aligner.cli.seed._lossy import (
    PROBABILITY,
    after_match_option,
    chosen_model,
    plot_option,
    report,
)


@click.command("coverage", epilog="Example: sureseed seed coverage '11*1' --alignment 101111001011111")
@click.argument("seeds")
@click.option("--alignment", metavar="BITS", help="Measure this alignment: 1 is a match, 0 a mismatch.")
@click.option("-n", "--length", type=click.IntRange(1), help="Positions in an alignment, for -k and -p.")
@click.option(
    "-k", "--mismatches", type=click.IntRange(0), help="Give the least values with so many mismatches."
)
@click.option("-p", type=PROBABILITY, help="Give the distributions at this probability of a match.")
@after_match_option
@click.option(
    "--measure",
    type=click.Choice(["hits", "coverage"]),
    show_default="both",
    help="Give only this one; hits need a much smaller automaton.",
)
@plot_option("the distributions")
@json_option
def command(
    seeds: str,
    alignment: str | None,
    length: int | None,
    mismatches: int | None,
    p: float | None,
    after_match: float | None,
    measure: str | None,
    plot: str | None,
    as_json: bool,
) -> None:
    """The hits of SEEDS, and the matches that they cover. With no option, the sizes of their automata."""
    from seeddesign import lossy, parse_seeds

    if (length is None) != (mismatches is None and p is None):
        raise click.UsageError("-n goes with -k or -p")
    if p is None and (plot or after_match is not None):
        raise click.UsageError("--plot and --after-match need -p")
    family, measures = parse_seeds(seeds), [measure] if measure else ["hits", "coverage"]
    rows: dict[str, dict[str, Any]] = {}
    if alignment is not None:
        rows["alignment"] = {name: lossy.measure_alignment(family, alignment, name) for name in measures}
    if length and mismatches is not None:
        rows["guaranteed"] = {name: lossy.guaranteed(family, length, mismatches, name) for name in measures}
    if alignment is None and length is None:
        sizes = {name: lossy.automaton_sizes(family, name) for name in measures}
        rows = {
            f"{form}_states": {name: sizes[name][form] for name in measures} for form in ("mealy", "moore")
        }
    lines = [
        "\t".join(["", *measures]),
        *("\t".join([title, *map(str, row.values())]) for title, row in rows.items()),
    ]
    if length and p is not None:
        model = chosen_model(None, p, None, after_match)
        rows["distribution"] = {name: lossy.distribution(family, length, model, name) for name in measures}
        for value, chances in enumerate(zip_longest(*rows["distribution"].values(), fillvalue=0)):
            lines.append("\t".join([str(value), *(f"{chance:.9g}" for chance in chances)]))
        if plot:
            aligner.save_plot(lossy.plot_distributions(rows["distribution"]), plot)
    report(as_json, {"seeds": list(map(str, family)), **rows}, lines)
