"""`sureseed seed check`."""

from typing import Any

import click

from aligner.cli.options import json_option
from aligner.cli.seed._lossless import print_json, problem, stride_option
from aligner.cli.wording import counted

DETAILS = {
    "max_mismatches": "most mismatches for this length",
    "critical_length": "shortest read for these mismatches",
    "threshold": "optimal threshold",
    "similarities": "similarities",
    "undetected": "undetected",
}


@click.command(epilog="Example: sureseed seed check 110101011001011 -n 20 -k 2")
@click.argument("seeds")
@click.option(
    "-n", "--length", type=click.IntRange(1), show_default="the shortest possible", help="Read length."
)
@click.option(
    "-k", "--mismatches", type=click.IntRange(0), show_default="the most possible", help="Mismatches."
)
@click.option("--max-transitions", type=click.IntRange(0), help="In place of -k: mismatches that @ takes.")
@click.option("--max-transversions", type=click.IntRange(0), help="In place of -k: the other mismatches.")
@stride_option
@click.option("--cyclic", is_flag=True, help="Join the read's ends: check a block of period LENGTH.")
@click.option("--details", is_flag=True, help="Add the threshold, counts, contributions and selectivity.")
@json_option
def command(
    seeds: str,
    length: int | None,
    mismatches: int | None,
    max_transitions: int | None,
    max_transversions: int | None,
    stride: int,
    cyclic: bool,
    details: bool,
    as_json: bool,
) -> None:
    """Check that seeds detect every read with so many mismatches.

    SEEDS are patterns, names or files, joined by commas. If they are not lossless, the positions of
    mismatches that escape are printed, counted from 0, and the exit code is 1.
    """
    from seeddesign import lossless, parse_seeds

    if (max_transitions, max_transversions) != (None, None):
        if length is None or mismatches is not None or cyclic or details:
            raise click.UsageError("limits by kind need -n, and take none of -k, --cyclic and --details")
        check_by_kind(
            parse_seeds(seeds), length, max_transitions or 0, max_transversions or 0, stride, as_json
        )
        return
    if length is None and mismatches is None:
        raise click.UsageError("give -n, -k or both")
    if cyclic and (length is None or mismatches is None or stride > 1 or details):
        raise click.UsageError("--cyclic needs -n and -k, and takes neither --stride nor --details")
    if details and stride > 1:
        raise click.UsageError("--details counts every offset, so it takes no --stride")
    # On a cycle, jokers at a block's ends are the same as the padding up to its period.
    family = parse_seeds(seeds.strip("0*-_") if cyclic and not seeds.strip("01#*-_") else seeds)
    if length is None:
        length = lossless.critical_length(family, mismatches or 0, stride)
    if mismatches is None:
        mismatches = max(0, lossless.max_mismatches(family, length, stride))
    if cyclic:
        witness = lossless.find_cyclic_witness(family, length, mismatches)
    else:
        witness = lossless.find_witness(family, length, mismatches, stride)
    facts = details_of(family, length, mismatches) if details else {}
    if as_json:
        request = {"seeds": family, "length": length, "mismatches": mismatches, "stride": stride}
        print_json(lossless=witness is None, witness=witness, **request, cyclic=cyclic, **facts)
    else:
        verdict = "lossless" if witness is None else "not lossless"
        click.echo(f"{verdict} for {'a cycle of ' * cyclic}{problem(length, mismatches, stride)}")
        if witness is not None:
            print_witness(witness, length, fits=min(seed.span for seed in family) + stride - 1 <= length)
        if facts:
            print_details(family, facts)
    if witness is not None:
        raise SystemExit(1)


def check_by_kind(
    family: Any, length: int, transitions: int, transversions: int, stride: int, as_json: bool
) -> None:
    from seeddesign import lossless

    witness = lossless.find_mixed_witness(family, length, transitions, transversions, stride)
    if as_json:
        request = {
            "length": length,
            "transitions": transitions,
            "transversions": transversions,
            "stride": stride,
        }
        print_json(lossless=not witness, witness=witness and witness._asdict(), seeds=family, **request)
    else:
        limits = f"{counted(transitions, 'transition')} and {counted(transversions, 'transversion')}"
        at_stride = f" at stride {stride}" * (stride > 1)
        click.echo(f"{'not ' * bool(witness)}lossless for {counted(length, 'base')} with {limits}{at_stride}")
        if witness:
            marks = dict.fromkeys(witness.transitions, "t") | dict.fromkeys(witness.transversions, "x")
            click.echo(
                "these transitions (t) and transversions (x) escape:" if marks else "no seed fits in the read"
            )
            click.echo("".join(marks.get(place, ".") for place in range(length)))
    if witness:
        raise SystemExit(1)


def details_of(family: Any, length: int, mismatches: int) -> dict[str, Any]:
    from math import comb

    from seeddesign import lossless

    return {
        "threshold": lossless.optimal_threshold(family, length, mismatches),
        "similarities": comb(length, mismatches),
        "undetected": lossless.count_undetected(family, length, mismatches),
        "contributions": lossless.contributions(family, length, mismatches),
        "max_mismatches": lossless.max_mismatches(family, length),
        "critical_length": lossless.critical_length(family, mismatches),
        "selectivity": lossless.selectivity(family),
    }


def print_witness(witness: tuple[int, ...], length: int, fits: bool) -> None:
    if not fits:
        click.echo("no seed fits in the read")
        return
    click.echo(f"mismatches at {', '.join(map(str, witness))} (from 0) escape:")
    places = set(witness)
    click.echo("".join("x" if place in places else "." for place in range(length)))


def print_details(family: Any, facts: dict[str, Any]) -> None:
    for key, label in DETAILS.items():
        click.echo(f"{label:36}{facts[key]:,}")
    click.echo(f"{'selectivity':36}{facts['selectivity']:.3g}")
    click.echo("weight  span  detects alone  seed")
    for seed, alone in zip(family, facts["contributions"], strict=True):
        click.echo(f"{seed.weight:6}{seed.span:6}{alone:15,}  {seed}")
