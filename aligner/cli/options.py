"""Options that several commands share."""

import click

threads_option = click.option(
    "-t", "--threads", type=click.IntRange(1, 1024), show_default="all cores", help="Threads to use."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
random_seed_option = click.option(
    "--random-seed", type=click.IntRange(0, 2**32 - 1), default=1, help="Start of the random numbers."
)
