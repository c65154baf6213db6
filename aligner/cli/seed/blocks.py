"""`sureseed seed blocks`."""

import contextlib
import sys
from collections.abc import Callable, Iterator

import click

from aligner.cli.options import cluster_option, json_option, random_seed_option, threads_option
from aligner.cli.seed._lossless import print_json, print_patterns
from aligner.cli.wording import counted


@click.command(epilog="Example: sureseed seed blocks --period 31 -k 4")
@click.option(
    "--period", type=click.IntRange(1), show_default="list the catalogue", help="Length of a block."
)
@click.option("-k", "--mismatches", type=click.IntRange(0), required=True, help="Mismatches to tolerate.")
@click.option(
    "--method",
    type=click.Choice(["exhaustive", "heuristic"]),
    default="exhaustive",
    help="heuristic uses Singer sets, expansions and local search, for periods up to 255.",
)
@click.option("--seconds", type=click.FloatRange(0), default=10.0, help="Time for the heuristic search.")
@click.option("--checkpoint", metavar="FILE", help="Save an exhaustive search here, and resume from it.")
@threads_option
@cluster_option
@random_seed_option
@json_option
def command(
    period: int | None,
    mismatches: int,
    method: str,
    seconds: float,
    checkpoint: str | None,
    threads: int | None,
    cluster: str | None,
    random_seed: int,
    as_json: bool,
) -> None:
    """Find the heaviest periodic blocks.

    Prints one block of each class under rotation and reversal.
    """
    from seeddesign import lossless

    if (checkpoint or cluster) and (period is None or method == "heuristic"):
        raise click.UsageError("--checkpoint and --cluster are for an exhaustive search of one --period")
    if period is None:
        print_catalogue(mismatches, as_json)
        return
    if method == "heuristic":
        blocks = lossless.heavy_blocks(
            period, mismatches, seconds=seconds, threads=threads, random_seed=random_seed
        )
    else:
        with contextlib.ExitStack() as stack:
            executor = None
            if cluster:
                from aligner import ClusterExecutor

                executor = stack.enter_context(ClusterExecutor(cluster))
                threads = 2 * executor.slots  # one task runs while the next travels
            progress = stack.enter_context(progress_bar())
            blocks = lossless.all_blocks(
                period,
                mismatches,
                threads=threads,
                executor=executor,
                checkpoint=checkpoint,
                progress=progress,
            )
    patterns, weight = [block.pattern for block in blocks], blocks[0].weight
    proven, methods = any(block.proven for block in blocks), sorted({block.method for block in blocks})
    if as_json:
        print_json(
            weight=weight,
            blocks=patterns,
            period=period,
            mismatches=mismatches,
            proven=proven,
            methods=methods,
        )
    else:
        notes = [
            f"{counted(len(blocks), 'block')} of period {period} and weight {weight} "
            f"for {counted(mismatches, 'mismatch')}",
            f"method: {', '.join(methods)}; {'' if proven else 'not '}proven optimal",
        ]
        print_patterns(notes, patterns)


def print_catalogue(mismatches: int, as_json: bool) -> None:
    from seeddesign import SureseedError, lossless

    blocks = lossless.catalogue(mismatches)
    if not blocks:
        raise SureseedError(
            f"the catalogue has no blocks for {mismatches} mismatches; give a --period to search"
        )
    if as_json:
        print_json(catalogue=[{"period": b.period, "weight": b.weight, **b._asdict()} for b in blocks])
        return
    width = max(len(block.method) for block in blocks)
    click.echo(f"period  weight  proven  {'method':{width}}  block")
    for block in blocks:
        proven = "yes" if block.proven else "no"
        click.echo(f"{block.period:6}  {block.weight:6}  {proven:6}  {block.method:{width}}  {block.pattern}")


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("searching", total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
