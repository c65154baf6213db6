"""`sureseed seed`."""

from aligner.cli.group import PackageGroup

command = PackageGroup(
    "seed",
    "aligner.cli.seed",
    help="Design and analyse spaced seeds.",
    epilog="Example: sureseed seed design -n 100 -k 3",
)
