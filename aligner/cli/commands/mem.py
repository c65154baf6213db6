"""`sureseed mem`."""

import logging
import shlex
import sys
import time
from collections.abc import Callable
from typing import Any

import click

import aligner
from aligner import Output, ReadFiles, Workers
from aligner.cli.bwa_flags import SEED_LENGTH, checked_options, reference_of
from aligner.cli.mapping_log import log_summary
from aligner.cli.numbers import Numbers
from aligner.cli.options import Command, circular_option, with_options

# They only tune bwa's own search.
SEARCH_FLAGS = dict.fromkeys("kwdycWmsQNGF", int) | dict.fromkeys("rX", float)
LOG_LEVELS = {0: logging.ERROR, 1: logging.ERROR, 2: logging.WARNING}
ONE_OR_TWO, SHARE = Numbers(int, 1, 2), click.FloatRange(0, 1)
EPILOG = f"""-{" -".join(SEARCH_FLAGS)} and -1 tune bwa's own search, and are accepted.

Example: sureseed mem -t 8 -K 100000000 -Y ref.fa r1.fq.gz r2.fq.gz > out.sam"""


def flag(
    letter: str, text: str, kind: Any = None, metavar: str = "INT", **settings: Any
) -> Callable[..., Any]:
    settings |= {"is_flag": True} if kind is None else {"type": kind, "metavar": metavar}
    return click.option(f"-{letter}", letter, help=text, **settings)


def search_flags(command: Command) -> Command:
    flags = (flag(letter, "Tunes bwa's search.", kind, hidden=True) for letter, kind in SEARCH_FLAGS.items())
    one_reader = click.option("-1", "one_reader", is_flag=True, hidden=True, help="Tunes bwa's reading.")
    return with_options(command, *flags, one_reader)


@click.command("mem", epilog=EPILOG, context_settings={"help_option_names": ["--help"]})
@click.argument("reference", metavar="REF")
@click.argument("reads", metavar="READS")
@click.argument("mates", required=False)
@flag("t", "Threads to use.", click.IntRange(0, 1024), default=1)
@flag("S", "Seek no read beside its mate.")
@flag("P", "Choose each mate's place by itself, and mark no pair proper.")
@flag("A", "The score of a match. It scales those of -TBOELU that are not given.", int, show_default="1")
@flag("B", "The penalty for a mismatch.", int, show_default="4")
@flag("O", "The penalty for opening a deletion, and an insertion.", ONE_OR_TWO, "INT[,INT]", show_default="6")
@flag("E", "The penalty for each base of those.", ONE_OR_TWO, "INT[,INT]", show_default="1")
@flag("L", "The penalty for clipping the 5' end, and the 3' end.", ONE_OR_TWO, "INT[,INT]", show_default="5")
@flag("U", "The penalty for mates that are not a proper pair.", int, show_default="17")
@flag(
    "x",
    "intractg is -B9 -O16; the others are refused.",
    click.Choice(["intractg", "pacbio", "ont2d"]),
    "TYPE",
)
@flag("p", "READS holds pairs, and single reads among them.")
@flag("R", r"A header line such as '@RG\tID:lane1\tSM:sample'.", str, "LINE")
@flag("H", "Add a header line that starts with @, or those of a file.", str, "LINE|FILE", multiple=True)
@click.option("-o", "-f", "o", metavar="FILE", help="Where to write. The extension chooses the format.")
@flag("j", "Treat ALT contigs as any others.")
@click.option("-5", "five", is_flag=True, help="Make primary the part nearest a read's 5' end. Implies -q.")
@flag("q", "Let a supplementary record's MAPQ be above the primary one's.")
@flag("K", "Changes nothing: the records never depend on threads or batches.", str)
@flag("v", "1 shows errors, 2 warnings too, and 3 all messages.", click.IntRange(0), default=3)
@flag("T", "The least score to report.", int, show_default="30")
@flag(
    "h",
    "List a read's close rivals in XA, if it has at most so many; the second where one is on an ALT contig.",
    ONE_OR_TWO,
    "INT[,INT]",
    default="5,200",
)
@flag("z", "The share of the best score that a rival in XA reaches.", SHARE, "FLOAT", default=0.8)
@flag("D", "The same for a secondary record of -a.", SHARE, "FLOAT", default=0.5)
@flag("a", "Write the close rivals as secondary records, in place of XA.")
@flag("C", "Keep the SAM tags in the reads' comments.")
@flag("V", "Changes nothing but for a warning: contigs' descriptions are not kept.")
@flag("Y", "Clip supplementary records softly, keeping all letters.")
@flag("M", "Flag a split read's other parts secondary.")
@flag(
    "I",
    "The insert size of mates that face each other. SD is a tenth of the mean, and the limits 4 SD from it.",
    Numbers(float, 1, 4),
    "MEAN[,SD[,MAX[,MIN]]]",
    show_default="estimated",
)
@flag("u", "Is refused: there is no XB tag.", hidden=True)
@search_flags
@circular_option
@click.option("--index", "index_dir", metavar="DIR", show_default="REF.sureseed", help="The saved index.")
def command(reference: str, reads: str, index_dir: str | None, **flags: Any) -> None:
    """Map with bwa mem's flags.

    REF is a reference file, the prefix given to `sureseed index -p`, or that of bwa's index with the
    FASTA file beside it.
    """
    started, log = time.perf_counter(), logging.getLogger("sureseed")
    log.setLevel(LOG_LEVELS.get(flags["v"], log.level))
    options = checked_options(flags)
    unused = [f"-{letter}" for letter in SEARCH_FLAGS if flags[letter] is not None]
    unused += ["-1"] * flags["one_reader"]
    if unused:
        log.info("these only tune bwa's own search, and are passed over: %s", " ".join(unused))
    if flags["k"] is not None and flags["k"] < SEED_LENGTH:
        log.warning(
            "a short -k finds no more here; for reads far from the reference, use map --preset diverged"
        )
    if flags["V"]:
        log.warning("-V adds no XR tag: contigs' descriptions are not kept")
    if flags["p"] and flags["mates"]:
        log.warning("with -p, %s is not read", flags["mates"])
    files = ReadFiles(reads, None if flags["p"] else flags["mates"], smart_pairing=flags["p"])
    output = Output(
        flags["o"],
        read_group=flags["R"],
        command_line=shlex.join(["sureseed", *sys.argv[1:]]),
        header=flags["H"],
        copy_comment=flags["C"],
        soft_clips=flags["Y"],
        split_as_secondary=flags["M"],
    )
    workers = Workers(max(flags["t"], 1))
    reference = reference_of(reference, index_dir)
    summary = aligner.map_files(reference, files, output, options, workers, index_dir=index_dir)
    log_summary(summary, time.perf_counter() - started)
