"""How the other mappers are indexed and run."""

from pathlib import Path

from benchmarks.processes import Command
from benchmarks.workloads import Workload

PROGRAMS = {
    "bwa": "bwa",
    "snap": "snap-aligner",
    "minimap2": "minimap2",
    "bowtie": "bowtie",
    "razers3": "razers3",
}


def index_command(peer: str, genome: Path, prefix: Path, threads: int) -> Command:
    commands: dict[str, Command] = {
        "bwa": ["bwa", "index", "-p", prefix, genome],
        "snap": ["snap-aligner", "index", genome, prefix, f"-t{threads}"],
        "minimap2": ["minimap2", "-x", "sr", "-t", threads, "-d", prefix, genome],
        "bowtie": ["bowtie-build", "--threads", threads, genome, prefix],
    }
    return commands[peer]


def map_command(peer: str, prefix: Path, workload: Workload, threads: int, output: Path | None) -> Command:
    """Pairs to SAM, in `output` or on standard output."""
    if peer == "snap":
        return ["snap-aligner", "paired", prefix, *workload.reads, "-t", threads, "-o", "-sam", output or "-"]
    start = {"bwa": ["bwa", "mem"], "minimap2": ["minimap2", "-ax", "sr"]}[peer]
    destination = ["-o", str(output)] if output else []
    return [*start, "-t", threads, *destination, prefix, *workload.reads]
