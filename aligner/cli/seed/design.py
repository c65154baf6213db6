"""`sureseed seed design`."""

import click

from aligner.cli.options import json_option, random_seed_option, threads_option
from aligner.cli.seed._lossless import (
    print_json,
    print_patterns,
    problem,
    stride_option,
    symmetric_option,
)
from aligner.cli.wording import counted


@click.command(epilog="Example: sureseed seed design -n 150 -k 5")
@click.option("-n", "--length", type=click.IntRange(1), help="Read length.")
@click.option("-k", "--mismatches", type=click.IntRange(0), required=True, help="Mismatches to tolerate.")
@click.option("--count", type=click.IntRange(1), default=1, help="Seeds in the family, at most.")
@click.option(
    "-w",
    "--weight",
    type=click.IntRange(1),
    help="Design for this weight and no more; exit with 1 short of it. Without -n, find the shortest read.",
)
@click.option("--max-span", type=click.IntRange(1), show_default="the read's", help="No seed is longer.")
@symmetric_option
@click.option(
    "--method",
    type=click.Choice(["auto", "periodic", "exhaustive", "genetic", "one-joker"]),
    default="auto",
    help="exhaustive lists every heaviest single seed, whatever -w, or proves a family of 2 or 3 the "
    "heaviest. one-joker takes -w in place of -n.",
)
@click.option("--seconds", type=click.FloatRange(0), default=60.0, help="Time limit of a search.")
@stride_option
@threads_option
@random_seed_option
@json_option
def command(
    length: int | None,
    mismatches: int,
    count: int,
    weight: int | None,
    max_span: int | None,
    symmetric: bool,
    method: str,
    seconds: float,
    stride: int,
    threads: int | None,
    random_seed: int,
    as_json: bool,
) -> None:
    """Design the heaviest lossless seed or family.

    Periodic seeds come at once. For reads of up to 63 bases, or with --max-span or --symmetric, a search
    then looks for heavier ones until it has a proof or the time is up. The output can be saved as a file
    of seeds.
    """
    from seeddesign import SureseedError, lossless

    if length is not None and method != "one-joker":
        design = lossless.design_seeds(
            length,
            mismatches,
            count,
            method=method,
            stride=stride,
            seconds=seconds,
            weight=weight,
            threads=threads,
            random_seed=random_seed,
            max_span=max_span,
            symmetric=symmetric,
        )
    elif max_span or symmetric:
        raise click.UsageError("--max-span and --symmetric need -n, and a method other than one-joker")
    elif weight is None or length is not None or count > 1 or method in ("exhaustive", "genetic"):
        raise click.UsageError("give -n, or -w alone for a single periodic or one-joker seed")
    elif method == "one-joker":
        design = lossless.Design((lossless.one_joker_seed(weight, mismatches),), method, False)
        length = lossless.critical_length(design.seeds, mismatches, stride)
    else:
        length = lossless.shortest_read(weight, mismatches, stride)
        design = lossless.design_seeds(length, mismatches, method="periodic", stride=stride, weight=weight)
    if as_json:
        request = {"length": length, "mismatches": mismatches, "stride": stride}
        print_json(**design._asdict(), weight=design.weight, **request)
    else:
        alone = "each " if method == "exhaustive" and count == 1 < len(design.seeds) else ""
        notes = [
            f"{counted(len(design.seeds), 'seed')} of weight {design.weight}, "
            f"{alone}lossless for {problem(length, mismatches, stride)}",
            f"method: {design.method}; {'' if design.proven else 'not '}proven optimal"
            + " within the limits given" * bool(design.proven and (max_span or symmetric)),
        ]
        print_patterns(notes, design.seeds)
    if weight is not None and design.weight < weight:
        reason = (
            "is impossible" if design.proven else "was not reached; try more --seconds or a higher --count"
        )
        raise SureseedError(f"weight {weight} {reason}")
