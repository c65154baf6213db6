"""The genomes and simulated reads, made once and kept in the work folder."""

import gzip
import itertools
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from benchmarks.processes import UnavailableError, measure, require

GENOMES = {  # Debian's package, and the file in it
    "chrX": ("smalt-examples", "/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz"),
    "falciparum": ("smalt-examples", "/usr/share/doc/smalt/test/data/genome_1.fa.gz"),
    "chr20": ("vt-examples", "/usr/share/doc/vt/examples/ref/20.fa.gz"),
}
MATE_LENGTH = 150  # of the pairs that dwgsim does not make
PLANTED, PLANTED_MISMATCHES = 100_000, 3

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
    bisulfite: bool = False
    preset: str | None = None  # Sureseed's


class Synthetic(NamedTuple):
    pairs: Workload
    planted: Path  # single reads within PLANTED_MISMATCHES of their origin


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
        package, source = GENOMES[name]
        if not Path(source).exists():
            raise UnavailableError(f"Debian's package {package} is not installed")
        write_whole(path, blocks_of(Path(source)))
    return path


def read_files(work: Path, name: str, paired: bool, suffix: str = ".fq") -> tuple[Path, ...]:
    return tuple(work / f"{name}{mate}{suffix}" for mate in (("_1", "_2") if paired else ("",)))


def simulated(work: Path, name: str, source: Path | None = None) -> Workload:
    """From the simulation's own genome, unless a `source` is given."""
    simulation = SIMULATIONS[name]
    length, paired = simulation.length, simulation.paired
    name = f"{source.stem}_{name}" if source else name
    workload = Workload(
        name, source or genome(work, simulation.genome), read_files(work, name, paired), length
    )
    if not all(path.exists() for path in workload.reads):
        options = f"-y 0 -o 1 -1 {length} -2 {length if paired else 0} {simulation.options}".split()
        with tempfile.TemporaryDirectory(dir=work) as folder:
            measure([require("dwgsim"), *options, workload.genome, f"{folder}/reads"])
            for mate, path in enumerate(workload.reads, 1):
                with gzip.open(f"{folder}/reads.bwa.read{mate}.fastq.gz") as lines:
                    write_whole(path, itertools.islice(lines, simulation.keep and 4 * simulation.keep))
    return workload


def synthetic_files(work: Path, megabases: int, harder: bool) -> Synthetic:
    name, folder = f"{'harder' if harder else 'synthetic'}{megabases}", work / "scale"
    pairs = Workload(name, folder / f"{name}.fa", read_files(folder, name, paired=True), MATE_LENGTH)
    return Synthetic(pairs, folder / f"{name}_planted.fq")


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


def first_reads(workload: Workload, count: int, folder: Path) -> Workload:
    name = f"{workload.name}_first{count}"
    files = read_files(folder, name, len(workload.reads) == 2)
    for source, path in zip(workload.reads, files, strict=True):
        with gzip.open(source) if source.suffix == ".gz" else source.open("rb") as lines:
            path.write_bytes(b"".join(itertools.islice(lines, 4 * count)))
    return workload._replace(name=name, reads=files)


def read_count(workload: Workload) -> int:
    return len(workload.reads) * sum(block.count(b"\n") for block in blocks_of(workload.reads[0])) // 4


def gzipped(workload: Workload) -> Workload:
    compressed = derived(workload, "gzip", ".fq.gz")
    for source, path in zip(workload.reads, compressed.reads, strict=True):
        if not path.exists():
            write_whole(path, blocks_of(source))
    return compressed


def joined(name: str, parts: list[Workload], folder: Path) -> Workload:
    """The reads of one after those of another, as plain text in `folder`, as they are too large to keep."""
    files = read_files(folder, name, len(parts[0].reads) == 2)
    for mate, path in enumerate(files):
        write_whole(path, (block for part in parts for block in blocks_of(part.reads[mate])))
    return parts[0]._replace(name=name, reads=files)


def bgzipped(workload: Workload) -> Workload:
    import pysam

    compressed = derived(workload, "bgzf", ".fq.bgz")
    for source, path in zip(workload.reads, compressed.reads, strict=True):
        if not path.exists():
            pysam.tabix_compress(str(source), f"{path}.partial", force=True)
            Path(f"{path}.partial").replace(path)
    return compressed


def unaligned_bam(pairs: Workload) -> Workload:
    """With a read group on every read, as Picard and fgbio make it."""
    import pysam

    path = pairs.reads[0].with_name(f"{pairs.name}_unaligned.bam")
    if not path.exists():
        options = ["-R", "lane", "-O", "bam", "-o", f"{path}.partial"]
        pysam.fqimport(*options, *map(str, pairs.reads), catch_stdout=False)
        Path(f"{path}.partial").replace(path)
    return pairs._replace(name=path.stem, reads=(path,))


def repeated(workload: Workload, times: int, folder: Path) -> Workload:
    return joined(f"{workload.name}_x{times}", [workload] * times, folder)
