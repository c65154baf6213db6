"""The real reads and centromeres of the shared folder, and the reads of the project's own simulators."""

from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.processes import UnavailableError
from benchmarks.simulators.diverged import Relative, diverged_reads
from benchmarks.simulators.hard import hard_pairs
from benchmarks.simulators.sequencer import contig_texts
from benchmarks.workloads import MATE_LENGTH, Workload, blocks_of, genome, read_files, write_whole

HARD_TOLERANCE = 150  # an adapter or a long indel moves a read's unclipped start
READ_LENGTHS = {  # of the sets in data/
    "na12878_chr20": 101,
    "shigella_hiseq150": 150,
    "spneumo_trimmed100": 100,
    "yeast_chip50": 50,
    "sarscov2_miseq250": 250,
}
HARD_READ_LENGTHS = {  # and in hard/
    "human_chrM": 100,
    "human_hic": 101,
    "yeast_hic": 36,
    "mhc": 101,
    "mammoth": 125,
    "bisulfite": 101,
}
RELATIVES = {  # the sets in diverged/: the set that holds the reads, and their length
    "yeast_on_paradoxus": ("yeast_on_paradoxus", 50),
    "shigella_on_salmonella": ("shigella_hiseq150", 150),
}


def shared_file(bench: Bench, name: str) -> Path:
    if not (path := bench.shared / name).exists():
        raise UnavailableError(f"{path} is missing; see --shared")
    return path


def set_file(bench: Bench, name: str, file: str) -> Path:
    folder = "data" if name in READ_LENGTHS else "diverged" if name in RELATIVES else "hard"
    return shared_file(bench, f"{folder}/{name}/{file}")


def shared_genome(bench: Bench, name: str) -> Path:
    if not (path := bench.work / f"{name}.fa").exists():
        write_whole(path, blocks_of(set_file(bench, name, "ref.fa.gz")))
    return path


def concatenated(path: Path, *parts: Path) -> Path:
    if not path.exists():
        write_whole(path, (block for part in parts for block in blocks_of(part)))
    return path


def arms(bench: Bench) -> Path:
    """133 Mb of human sequence, all from Debian's packages: chr20, and 70 Mb of chrX."""
    return concatenated(bench.work / "arms.fa", genome(bench.work, "chr20"), genome(bench.work, "chrX"))


def hum(bench: Bench) -> Path:
    """176 Mb: the arms, and 19 centromere arrays."""
    return concatenated(bench.work / "hum.fa", arms(bench), shared_genome(bench, "centromeres"))


def hum_or_arms(bench: Bench) -> Path:
    """The reference of reads that are simulated from the arms, with the centromeres if they are at hand."""
    return hum(bench) if (bench.shared / "hard/centromeres").exists() else arms(bench)


def real_set(bench: Bench, name: str) -> Workload:
    files = ("r1.fq.gz",) if name == "human_hic" else ("r1.fq.gz", "r2.fq.gz")
    reads = tuple(set_file(bench, name, file) for file in files)
    if name == "human_hic":
        reference = hum(bench)
    else:
        reference = shared_genome(bench, "yeast_chip50" if name == "yeast_hic" else name)
    return Workload(name, reference, reads, (READ_LENGTHS | HARD_READ_LENGTHS)[name], name == "bisulfite")


def real_relative(bench: Bench, name: str) -> Workload:
    source, length = RELATIVES[name]
    reads = tuple(set_file(bench, source, f"r{mate}.fq.gz") for mate in (1, 2))
    return Workload(name, shared_genome(bench, name), reads, length)


def write_reads(workload: Workload, fragments: Iterable[list[str]]) -> None:
    """Each fragment has a FASTQ record for each file."""
    for path, records in zip(workload.reads, zip(*fragments, strict=True), strict=True):
        write_whole(path, map(str.encode, records))


def simulated_on(
    reference: Path,
    label: str,
    length: int,
    paired: bool,
    simulate: Callable[[dict[str, str]], Iterable[list[str]]],
    sources: tuple[Path, ...] = (),
) -> Workload:
    """Reads to map to `reference`, kept beside it. They come from `sources`, or from all of it."""
    name = f"{reference.stem}_{label}"
    workload = Workload(name, reference, read_files(reference.parent, name, paired), length)
    if not all(path.exists() for path in workload.reads):
        write_reads(workload, simulate(contig_texts(*sources or [reference])))
    return workload


def hard_reads(
    reference: Path, label: str, kind: str, pairs: int, sources: tuple[Path, ...] = ()
) -> Workload:
    return simulated_on(
        reference, label, MATE_LENGTH, True, lambda contigs: hard_pairs(contigs, kind, pairs), sources
    )


def human_hard_reads(bench: Bench, label: str, kind: str, pairs: int) -> Workload:
    return hard_reads(hum_or_arms(bench), label, kind, pairs, (arms(bench),))


def relative_reads(reference: Path, label: str, relative: Relative) -> Workload:
    return simulated_on(
        reference, label, relative.length, relative.paired, lambda contigs: diverged_reads(contigs, relative)
    )
