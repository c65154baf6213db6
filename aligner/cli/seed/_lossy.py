"""What the commands on lossy seeds share: options for the model and the criterion, and their output."""

import functools
import os
from collections.abc import Callable
from typing import Any

import click

from aligner.cli.options import Command, with_options
from seeddesign import SureseedError

PROBABILITY = click.FloatRange(0, 1)
PLOT_FORMATS = "png", "svg", "pdf"

after_match_option = click.option(
    "--after-match",
    type=PROBABILITY,
    help="For a Markov model: the probability that a match follows a match.",
)


def chosen_model(name: str | None, p: float, p_high: float | None, after_match: float | None) -> Any:
    from seeddesign import lossy

    name = name or ("bernoulli" if after_match is None else "markov")
    if (name == "markov") != (after_match is not None):
        raise click.UsageError("--model markov and --after-match go together")
    if p_high is not None and name not in ("hit-integration", "heaviside"):
        raise click.UsageError("--p-high is for --model hit-integration or heaviside")
    models: dict[str, Callable[..., Any]] = {
        "bernoulli": lossy.Bernoulli,
        "markov": lossy.Markov,
        "hit-integration": lossy.HitIntegration,
        "dirac": lossy.Dirac,
        "heaviside": lossy.Heaviside,
    }
    try:
        return models[name](*(value for value in (p, p_high, after_match) if value is not None))
    except SureseedError as error:
        raise click.UsageError(str(error)) from error


def model_options(command: Command) -> Command:
    """Adds the arguments `length`, `model` and `criterion`."""

    @functools.wraps(command)
    def bundled(min_hits: int | None, min_coverage: int | None, **others: Any) -> Any:
        from seeddesign.lossy import Criterion

        if min_hits and min_coverage:
            raise click.UsageError("give --min-hits or --min-coverage, not both")
        criterion = Criterion("coverage", min_coverage) if min_coverage else Criterion("hits", min_hits or 1)
        model = chosen_model(*map(others.pop, ("model", "p", "p_high", "after_match")))
        return command(model=model, criterion=criterion, **others)

    return with_options(
        bundled,
        click.option(
            "-n", "--length", type=click.IntRange(1), required=True, help="Positions in an alignment."
        ),
        click.option(
            "-p",
            type=PROBABILITY,
            required=True,
            help="The probability of a match, or the share of matches; of a range, the low end.",
        ),
        click.option(
            "--model",
            type=click.Choice(["bernoulli", "markov", "hit-integration", "dirac", "heaviside"]),
            show_default="bernoulli",
            help="How alignments are drawn.",
        ),
        click.option("--p-high", type=PROBABILITY, show_default="1", help="The high end of a range of -p."),
        after_match_option,
        click.option(
            "--min-hits", type=click.IntRange(1), show_default="1", help="Hits that find an alignment."
        ),
        click.option(
            "--min-coverage", type=click.IntRange(1), help="Ask instead for so many matches under hits."
        ),
    )


def check_plot(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    """Fail before the work, and not after it."""
    if path is not None:
        from seeddesign import lossy

        if os.path.splitext(path)[1][1:].lower() not in PLOT_FORMATS:
            raise click.BadParameter(f"the name must end in .{', .'.join(PLOT_FORMATS)}")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise SureseedError(f"{path}: cannot write: there is no such folder")
        lossy.plot_sensitivity([0, 1])  # fails without matplotlib
    return path


def plot_option(subject: str) -> Callable[[Command], Command]:
    return click.option(
        "--plot", metavar="FILE", callback=check_plot, help=f"Draw {subject}, as PNG, SVG or PDF."
    )


def estimate_fields(estimate: Any) -> dict[str, Any]:
    fields = {"sensitivity": estimate.sensitivity, "exact": not estimate.samples}
    if estimate.samples:
        fields |= {"interval": [estimate.low, estimate.high], "samples": estimate.samples}
    return fields


def estimate_line(estimate: Any) -> str:
    line = f"sensitivity {estimate.sensitivity:.9g}"
    if estimate.samples:
        interval = f"{estimate.low:.7g} to {estimate.high:.7g}"
        line += f" (sampled: 95% interval {interval}, {estimate.samples:,} alignments)"
    return line


def report(as_json: bool, fields: dict[str, Any], lines: list[str]) -> None:
    import json

    click.echo(json.dumps(fields) if as_json else "\n".join(lines))
