"""The genomes and simulated reads, made once and kept in the work folder."""

import gzip
import itertools
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from benchmarks.processes import UnavailableError, measure, require

SMALT_EXAMPLES = Path("/usr/share/doc/smalt/test/data")
GENOMES = {"chrX": "hs37chrXtrunc.fa.gz", "falciparum": "genome_1.fa.gz"}

PAIR_ERRORS = "-s 50 -e 0.001-0.01 -E 0.001-0.015"
CLOSE = f"{PAIR_ERRORS} -r 0.001 -R 0.15"
DIVERGED = f"{PAIR_ERRORS} -r 0.04 -R 0.1 -H"


class Simulation(NamedTuple):
    genome: str
    length: int
    paired: bool
    options: str  # for dwgsim
    keep: int | None = None  # only the first so many reads


SIMULATIONS = {
    "pe150": Simulation("chrX", 150, True, f"-z 11 -N 500000 -d 400 {CLOSE}"),
    "div150": Simulation("chrX", 150, True, f"-z 13 -N 100000 -d 400 {DIVERGED}"),
    "se100": Simulation("chrX", 100, False, "-z 12 -N 200000 -e 0.005-0.02 -r 0.001 -R 0"),
    "se100_1m": Simulation("chrX", 100, False, "-z 12 -N 1000000 -e 0.005-0.02 -r 0.001 -R 0"),
    "se36": Simulation("chrX", 36, False, "-z 14 -N 100000 -e 0.01 -r 0.001 -R 0", keep=20_000),
    "se36_200k": Simulation("chrX", 36, False, "-z 14 -N 200000 -e 0.01 -r 0.001 -R 0"),
    "se100_indels": Simulation("chrX", 100, False, "-z 23 -N 200000 -e 0.005-0.02 -r 0.004 -R 0.5"),
    "pe50": Simulation("chrX", 50, True, f"-z 15 -N 500000 -d 300 {CLOSE}"),
    "pe100": Simulation("chrX", 100, True, f"-z 16 -N 500000 -d 350 {CLOSE}"),
    "pe250": Simulation("chrX", 250, True, f"-z 17 -N 300000 -d 650 {CLOSE}"),
    "pe150_falciparum": Simulation("falciparum", 150, True, f"-z 18 -N 500000 -d 400 {CLOSE}"),
    "div50": Simulation("chrX", 50, True, f"-z 19 -N 100000 -d 300 {DIVERGED}"),
    "div100": Simulation("chrX", 100, True, f"-z 20 -N 100000 -d 350 {DIVERGED}"),
    "div250": Simulation("chrX", 250, True, f"-z 21 -N 60000 -d 650 {DIVERGED}"),
    "div150_falciparum": Simulation("falciparum", 150, True, f"-z 22 -N 100000 -d 400 {DIVERGED}"),
}


class Workload(NamedTuple):
    name: str
    genome: Path
    reads: tuple[Path, ...]  # one file, or the two of a pair
    length: int


def write_whole(path: Path, pieces: Iterable[bytes]) -> None:
    """An interrupted run must not leave a short file for the next one to trust."""
    partial = path.with_name(path.name + ".partial")
    with gzip.open(partial, "wb", 6) if path.suffix == ".gz" else partial.open("wb") as file:
        file.writelines(pieces)
    partial.replace(path)


def blocks_of(path: Path) -> Iterable[bytes]:
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        while block := file.read(1 << 20):
            yield block


def genome(work: Path, name: str) -> Path:
    path = work / f"{name}.fa"
    if not path.exists():
        if not SMALT_EXAMPLES.is_dir():
            raise UnavailableError("Debian's package smalt-examples is not installed")
        write_whole(path, blocks_of(SMALT_EXAMPLES / GENOMES[name]))
    return path


def read_files(work: Path, name: str, paired: bool, suffix: str = ".fq") -> tuple[Path, ...]:
    return tuple(work / f"{name}{mate}{suffix}" for mate in (("_1", "_2") if paired else ("",)))


def simulated(work: Path, name: str) -> Workload:
    simulation = SIMULATIONS[name]
    length, paired = simulation.length, simulation.paired
    workload = Workload(name, genome(work, simulation.genome), read_files(work, name, paired), length)
    if not all(path.exists() for path in workload.reads):
        options = f"-y 0 -o 1 -1 {length} -2 {length if paired else 0} {simulation.options}".split()
        with tempfile.TemporaryDirectory(dir=work) as folder:
            measure([require("dwgsim"), *options, workload.genome, f"{folder}/reads"])
            for mate, path in enumerate(workload.reads, 1):
                with gzip.open(f"{folder}/reads.bwa.read{mate}.fastq.gz") as lines:
                    write_whole(path, itertools.islice(lines, simulation.keep and 4 * simulation.keep))
    return workload


def derived(workload: Workload, label: str, suffix: str = ".fq") -> Workload:
    name = f"{workload.name}_{label}"
    files = read_files(workload.reads[0].parent, name, len(workload.reads) == 2, suffix)
    return workload._replace(name=name, reads=files)


def thinned(workload: Workload, step: int) -> Workload:
    """Every `step`-th read or pair. dwgsim writes contig by contig, so the first reads are no fair sample."""
    subset = derived(workload, "subset")
    for source, path in zip(workload.reads, subset.reads, strict=True):
        if not path.exists():
            with source.open("rb") as lines:
                write_whole(path, (line for number, line in enumerate(lines) if number // 4 % step == 0))
    return subset


def gzipped(workload: Workload) -> Workload:
    compressed = derived(workload, "gzip", ".fq.gz")
    for source, path in zip(workload.reads, compressed.reads, strict=True):
        if not path.exists():
            write_whole(path, blocks_of(source))
    return compressed


def repeated(workload: Workload, times: int, folder: Path) -> Workload:
    """The same reads so many times over, in `folder`, as they are too large to keep."""
    name = f"{workload.name}_x{times}"
    files = read_files(folder, name, len(workload.reads) == 2)
    for source, path in zip(workload.reads, files, strict=True):
        with path.open("wb") as target:
            for _ in range(times):
                with source.open("rb") as file:
                    shutil.copyfileobj(file, target)
    return workload._replace(name=name, reads=files)
