"""`sureseed compile`."""

import click

import aligner
from aligner.cli.options import threads_option
from seeddesign import SureseedError


@click.command(
    "compile",
    short_help="Compile ahead of time, so that no later run has to.",
    epilog="Example, for a container image: sureseed compile --cpu portable --install",
)
@click.option(
    "--cpu",
    "cpus",
    metavar="NAMES",
    multiple=True,
    default=["native"],
    help="What to compile for, with commas between: native (this CPU), x86-64-v2, x86-64-v3, x86-64-v4, "
    "aarch64, or portable (those of them that have this machine's architecture).",
)
@click.option("--install", is_flag=True, help="Keep the code inside the installation, for every user.")
@threads_option
def command(cpus: tuple[str, ...], install: bool, threads: int | None) -> None:
    """Compile the kernels of every command, into the cache or into the installation.

    A run takes the best prepared code that its CPU supports. The cache is $SURESEED_CACHE, or else
    $XDG_CACHE_HOME/sureseed or ~/.cache/sureseed.
    """
    try:
        aligner.compile_kernels(",".join(cpus).split(","), install=install, threads=threads)
    except SureseedError as error:
        if isinstance(error, ValueError):
            raise click.BadParameter(str(error), param_hint="--cpu") from error
        raise
