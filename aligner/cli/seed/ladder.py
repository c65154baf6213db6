"""`sureseed seed ladder`."""

import click

from aligner.cli.options import json_option
from aligner.cli.seed._lossless import print_json, stride_option


@click.command(epilog="Example: sureseed seed ladder 1110100111010011101 -n 25")
@click.argument("seed")
@click.option("-n", "--length", type=click.IntRange(1), required=True, help="Read length.")
@stride_option
@json_option
def command(seed: str, length: int, stride: int, as_json: bool) -> None:
    """Show the read offsets that a seed needs for 0, 1, 2... mismatches.

    Each rung adds offsets to those before it. `find` takes the rung that its -k needs.
    """
    from seeddesign import SureseedError, lossless, parse_seeds

    family = parse_seeds(seed)
    first, ladder = family[0], lossless.ladder(family, length, stride)
    if ladder.radius < 0:
        raise SureseedError(f"the seed needs a read of {first.span + stride - 1} bases, not {length}")
    if as_json:
        print_json(seeds=[first], length=length, stride=stride, radius=ladder.radius, **ladder._asdict())
        return
    click.echo("mismatches  look-ups  new offsets")
    for radius, (start, size) in enumerate(zip((0, *ladder.sizes), ladder.sizes, strict=False)):
        click.echo(f"{radius:10}{size:10}  {' '.join(map(str, ladder.offsets[start:size]))}")
