"""Options and printing that the commands for lossless seeds share."""

from collections.abc import Iterable
from typing import Any

import click

from aligner.cli.wording import counted

stride_option = click.option(
    "--stride",
    type=click.IntRange(1),
    default=1,
    help="The library holds only every Nth position of the reference.",
)
symmetric_option = click.option(
    "--symmetric", is_flag=True, help="Only seeds that are their own mirror images, as canonical k-mers need."
)


def print_json(**fields: Any) -> None:
    import json

    click.echo(json.dumps(fields, default=str))


def print_patterns(notes: Iterable[str], patterns: Iterable[object]) -> None:
    """Notes are comments, so that the output can be saved as a file of seeds."""
    click.echo("\n".join([*(f"# {note}" for note in notes), *map(str, patterns)]))


def problem(length: int, mismatches: int, stride: int = 1) -> str:
    at_stride = f" at stride {stride}" if stride > 1 else ""
    return f"{counted(length, 'base')} with {counted(mismatches, 'mismatch')}{at_stride}"
