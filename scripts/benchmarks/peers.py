"""How the other mappers are indexed and run."""

import importlib.util
import shutil
import sys
from pathlib import Path

from benchmarks.processes import Command
from benchmarks.workloads import Workload

PROGRAMS = {
    "strobealign": "strobealign",
    "minibwa": "minibwa",
    "bwa-mem3": "bwa-mem2",  # which makes its index; the mapper is a Python package
    "bwa": "bwa",
    "last": "lastal",
    "snap": "snap-aligner",
    "minimap2": "minimap2",
    "bowtie": "bowtie",
    "razers3": "razers3",
    "columba": "columba",
    "sassy": sys.executable,
    "dnadiff": "dnadiff",
    "andi": "andi",
}
PACKAGES = {"bwa-mem3": "bwa_mem3", "sassy": "sassy"}


def is_installed(peer: str) -> bool:
    has_package = peer not in PACKAGES or importlib.util.find_spec(PACKAGES[peer])
    return bool(shutil.which(PROGRAMS[peer]) and has_package)


def mode_of(peer: str, workload: Workload) -> list[str]:
    """The options that a peer's index and its mapping must agree on."""
    if peer == "strobealign":
        return ["-r", str(workload.length)]
    return ["--meth"] if peer == "minibwa" and workload.bisulfite else []


def index_command(peer: str, genome: Path, prefix: Path, threads: int, *mode: str) -> Command:
    """strobealign saves its index beside the genome, so for it `prefix` must be a link to that."""
    commands: dict[str, Command] = {
        "strobealign": ["strobealign", "--create-index", *mode, "-t", threads, prefix],
        "minibwa": ["minibwa", "index", *mode, "-t", threads, genome, prefix],
        "bwa": ["bwa", "index", "-p", prefix, genome],
        "bwa-mem3": ["bwa-mem2", "index", "-p", prefix, genome],
        "last": ["lastdb", "-uYASS", prefix, genome],
        "snap": ["snap-aligner", "index", genome, prefix, f"-t{threads}"],
        "minimap2": ["minimap2", "-x", "sr", "-t", threads, "-d", prefix, genome],
        "bowtie": ["bowtie-build", "--threads", threads, genome, prefix],
        "columba": ["columba_build", "-r", prefix, "-f", genome],
    }
    return commands[peer]


def map_command(peer: str, prefix: Path, workload: Workload, threads: int, output: Path | None) -> Command:
    """Pairs to SAM, in `output` or on standard output."""
    if peer == "snap":
        return ["snap-aligner", "paired", prefix, *workload.reads, "-t", threads, "-o", "-sam", output or "-"]
    start = {
        "strobealign": ["strobealign", "--use-index"],
        "minibwa": ["minibwa", "map"],
        "bwa": ["bwa", "mem"],
        "minimap2": ["minimap2", "-ax", "sr"],
    }[peer]
    destination = ["-o", str(output)] if output else []
    return [*start, *mode_of(peer, workload), "-t", threads, *destination, prefix, *workload.reads]
