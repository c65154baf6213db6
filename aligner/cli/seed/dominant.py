"""`sureseed seed dominant`."""

from typing import Any

import click

import aligner
from aligner.cli.options import json_option, random_seed_option, threads_option
from aligner.cli.seed._lossy import plot_option, report

MODELS = "bernoulli", "hit-integration", "integration-below", "dirac", "heaviside"


def joined(family: Any) -> str:
    return ",".join(map(str, family))


@click.command("dominant", epilog="Example: sureseed seed dominant -w 8 --max-span 14 -n 32 --plot map.png")
@click.option("-w", "--weight", type=click.IntRange(1), required=True, help="Match positions in each seed.")
@click.option(
    "--max-span", type=click.IntRange(1), show_default="twice the weight", help="No seed is longer."
)
@click.option("-n", "--length", type=click.IntRange(1), required=True, help="Positions in an alignment.")
@click.option(
    "--count", type=click.IntRange(1), default=1, help="Seeds in a family; above 1, hill climbing is used."
)
@click.option(
    "--iterations",
    type=click.IntRange(1),
    show_default="all single seeds, or 10000 families",
    help="Climb for so many steps.",
)
@click.option(
    "--model",
    type=click.Choice(MODELS),
    show_default="all; bernoulli in the plot",
    help="Whose optimal seeds to give. hit-integration runs from x to 1, integration-below from 0 to x.",
)
@plot_option("the optimal seed over the model's parameter and all lengths from the span up")
@threads_option
@random_seed_option
@json_option
def command(
    weight: int,
    max_span: int | None,
    length: int,
    model: str | None,
    plot: str | None,
    as_json: bool,
    **search: Any,
) -> None:
    """The seeds that no other beats at every number of matches, and where each is optimal."""
    from seeddesign import lossy

    max_span = max_span or 2 * weight
    lengths = range(min(max_span, length) if plot else length, length + 1)
    fronts = lossy.dominant_by_length(weight, max_span, lengths, **search)
    members = fronts[length]
    exhaustive = search["count"] == 1 and search["iterations"] is None
    seeds = [joined(member.seeds) for member in members]
    lines = [f"# {len(seeds)} dominant" + ("" if exhaustive else " among those tried"), *seeds]
    optimal = {}
    for name in [model] if model else MODELS:
        intervals = lossy.optimal_intervals(members, name)
        optimal[name] = [
            {"seeds": joined(family), "from": low, "to": high} for family, low, high in intervals
        ]
        lines.append(f"# {len({interval.seeds for interval in intervals})} optimal for {name}")
        lines += [f"# {low:.6f} to {high:.6f}  {joined(family)}" for family, low, high in intervals]
    if plot:
        aligner.save_plot(lossy.plot_optimal_seeds(fronts, model or "bernoulli"), plot)
    fields = {"seeds": seeds, "counts": [member.counts for member in members], "optimal": optimal}
    report(as_json, fields | {"length": length, "exhaustive": exhaustive}, lines)
