"""`sureseed seed transform`."""

import click

from aligner.cli.options import json_option
from aligner.cli.seed._lossless import print_json, print_patterns


@click.command(epilog="Example: sureseed seed transform 11110101100 --repeat 2 --rotation 0 --rotation 5")
@click.argument("seeds")
@click.option("--expand", type=click.IntRange(1), metavar="FACTOR", help="Multiply every position.")
@click.option("--contract", type=click.IntRange(1), metavar="FACTOR", help="Divide every position.")
@click.option(
    "--cut", type=click.IntRange(0), nargs=2, metavar="LEFT RIGHT", help="Drop positions at the ends."
)
@click.option(
    "--repeat", type=click.IntRange(1), metavar="TIMES", help="Take SEEDS as one block, and repeat it."
)
@click.option(
    "--rotation",
    type=click.IntRange(0),
    multiple=True,
    default=[0],
    help="With --repeat: make a seed of the block turned left by this. Give it once for each seed.",
)
@json_option
def command(
    seeds: str,
    expand: int | None,
    contract: int | None,
    cut: tuple[int, int] | None,
    repeat: int | None,
    rotation: tuple[int, ...],
    as_json: bool,
) -> None:
    """Make lossless seeds from other seeds, or from a block."""
    from seeddesign import lossless

    if sum(map(bool, (expand, contract, cut, repeat))) != 1 or (rotation != (0,) and not repeat):
        raise click.UsageError(
            "give one of --expand, --contract, --cut and --repeat; --rotation needs --repeat"
        )
    facts = {}
    if expand:
        family = lossless.expand(seeds, expand)
        note = f"lossless for ({expand}m, {expand}k + {expand - 1}) if the original is for (m, k)"
    elif contract:
        family = lossless.contract(seeds, contract)
        note = f"lossless for (m, k // {contract}) if the original is for ({contract}m, k)"
    elif cut:
        family = lossless.cut(seeds, *cut)
        note = f"lossless for (m - {sum(cut)}, k) if the original is for (m, k)"
    else:
        family, facts["length"] = lossless.repeat_block(seeds, repeat or 1, rotation)
        note = f"lossless for ({facts['length']}, k) if the block is for k mismatches on its cycle"
    if as_json:
        print_json(seeds=family, **facts)
    else:
        print_patterns([note], family)
