"""`sureseed seed mask`."""

from typing import Any

import click

from aligner.cli.options import json_option, random_seed_option
from aligner.cli.seed._lossless import print_json, print_patterns, problem, symmetric_option
from aligner.cli.wording import counted


@click.command(epilog="Example: sureseed seed mask -w 25 --span 31 -n 100 -k 3 --symmetric")
@click.option("-w", "--weight", type=click.IntRange(1), required=True, help="Match positions.")
@click.option("--span", type=click.IntRange(1), required=True, help="All positions; at most 64.")
@click.option("-n", "--length", type=click.IntRange(1), required=True, help="Bases in a sequence.")
@click.option("-k", "--mismatches", type=click.IntRange(0), required=True, help="Changes to tolerate.")
@symmetric_option
@click.option(
    "--measure",
    type=click.Choice(["hits", "coverage"]),
    default="hits",
    help="What to guarantee: unchanged k-mers, or bases under them.",
)
@click.option("--seconds", type=click.FloatRange(0), default=10.0, help="Time limit, short of a proof.")
@random_seed_option
@json_option
def command(as_json: bool, seconds: float, random_seed: int, **request: Any) -> None:
    """Find the mask with the most guaranteed hits, or coverage."""
    from seeddesign import format_seeds, lossless

    seed, guaranteed, proven = lossless.best_mask(**request, seconds=seconds, random_seed=random_seed)
    mask = format_seeds(seed, "mask").strip()
    if as_json:
        print_json(seeds=[seed], mask=mask, guaranteed=guaranteed, proven=proven, **request)
        return
    value = counted(guaranteed, "hit" if request["measure"] == "hits" else "covered base")
    among = " among symmetric masks" * (proven and request["symmetric"])
    notes = [
        f"at least {value} in {problem(request['length'], request['mismatches'])}",
        f"{'' if proven else 'not '}proven optimal{among}",
    ]
    print_patterns(notes, [mask])
