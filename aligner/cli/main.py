"""The entry point: runs a command, and turns failures into one line and an exit code."""

import logging
import os
import sys

import click

from aligner.cli.group import PackageGroup
from seeddesign.errors import SureseedError
from seeddesign.version import VERSION

cli = click.version_option(VERSION, prog_name="sureseed")(
    PackageGroup(
        "sureseed",
        "aligner.cli.commands",
        help="Map reads with a proof of what was not missed, and design the spaced seeds that do it.",
        epilog="Example: sureseed map ref.fa r1.fq.gz r2.fq.gz -o out.bam",
        context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    )
)


def main() -> None:
    # numpy's BLAS is never used here, and starting its threads takes longer than a small run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.basicConfig(format="sureseed: %(message)s")
    logging.getLogger("sureseed").setLevel(logging.INFO)
    try:
        cli(prog_name="sureseed")
    except (SureseedError, OSError) as error:
        sys.exit(f"sureseed: error: {error}")
