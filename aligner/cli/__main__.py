"""`python -m aligner.cli` runs the command."""

from aligner.cli.main import main

main()
