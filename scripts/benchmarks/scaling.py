"""What the suites on synthetic genomes share. The index stays in WORK/scale, beside its genome."""

import os
import shutil
import sys
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from benchmarks.accuracy import ORIGIN, UNMAPPED, accuracy_of
from benchmarks.bench import Bench
from benchmarks.mapping import map_with
from benchmarks.processes import ROOT, SURESEED, UnavailableError, measure
from benchmarks.suites.indexing import bytes_in
from benchmarks.workloads import Workload, genome, read_files

MATE_LENGTH, PLANTED, PLANTED_MISMATCHES = 150, 100_000, 3
PEAK_MB = 20e9 / 2**20
MEMORY_A_BASE, DISK_A_BASE = 6.5, 10  # bytes, minimap2's index included


class Synthetic(NamedTuple):
    pairs: Workload
    planted: Path  # single reads within PLANTED_MISMATCHES of their origin


def synthetic_files(work: Path, megabases: int) -> Synthetic:
    name, folder = f"synthetic{megabases}", work / "scale"
    pairs = Workload(name, folder / f"{name}.fa", read_files(folder, name, paired=True), MATE_LENGTH)
    return Synthetic(pairs, folder / f"{name}_planted.fq")


def run_apart(module: str, *arguments: Path | int, output: Path | None = None) -> None:
    """Call a module's `main` in another process: this one's peak memory would count for all its children."""
    call = f"import sys, benchmarks.{module} as module; module.main(*sys.argv[1:])"
    measure([sys.executable, "-c", call, *arguments], output, {"PYTHONPATH": f"{ROOT}:{ROOT / 'scripts'}"})


def recovered(sam: Path) -> int:
    """How many reads have a hit exactly at their origin."""
    names = set()
    with sam.open() as lines:
        for line in lines:
            if not line.startswith("@"):
                name, flag, contig, position, _ = line.split("\t", 4)
                origin = ORIGIN.fullmatch(name)
                if origin and not int(flag) & UNMAPPED and origin.group(1, 2) == (contig, position):
                    names.add(name)
    return len(names)


def measure_index(bench: Bench, made: Synthetic, megabases: int) -> None:
    name, reference = made.pairs.name, made.pairs.genome
    folder = Path(f"{reference}.sureseed")
    shutil.rmtree(folder, ignore_errors=True)
    measure([*SURESEED, "index", ROOT / "data_samples/viruses.fa", "-o", bench.scratch / "warm-up"])
    cost, size = bench.sureseed("index", reference, warm_up=False), bytes_in(folder) / (megabases * 1e6)
    bench.record(f"{name}_index", "sureseed", cost, bytes_a_base=size)
    os.sync()  # or the index would still be going to disk during the next run
    if megabases > 3000:
        bench.target(f"{name}: seconds to index", cost.seconds, at_most=480)
        bench.target(f"{name}: peak MB of index", cost.peak_mb, at_most=PEAK_MB)
        bench.target(f"{name}: bytes a base", size, at_most=4.5)


def measure_find(bench: Bench, made: Synthetic) -> None:
    name, output = made.pairs.name, bench.scratch / "find.sam"
    cost = bench.sureseed("find", made.pairs.genome, made.planted, "-k", PLANTED_MISMATCHES, "-o", output)
    bench.record(f"{name}_find", "sureseed", cost)
    bench.target(f"{name}: planted reads that find recovers", recovered(output), at_least=PLANTED)


def first_pair(pairs: Workload, folder: Path) -> Workload:
    """Mapping it shows the part of a run that more reads would make up for."""
    one = pairs._replace(reads=read_files(folder, "one", paired=True))
    for source, path in zip(pairs.reads, one.reads, strict=True):
        with source.open("rb") as lines:
            path.write_bytes(b"".join(islice(lines, 4)))
    return one


def measure_map(bench: Bench, pairs: Workload) -> None:
    """All of Sureseed's runs come first, as a peer's index may push ours out of memory."""
    name, one, output = pairs.name, first_pair(pairs, bench.scratch), bench.scratch / "map.sam"
    bench.record(f"{name}_start", "sureseed", bench.sureseed("map", one.genome, *one.reads, "-o", output))
    cost, ours = bench.sureseed("map", pairs.genome, *pairs.reads, "-o", output), accuracy_of(output)
    bench.record(f"{name}_map", "sureseed", cost, **ours._asdict())
    bench.target(f"{name}: peak MB of map", cost.peak_mb, at_most=PEAK_MB)
    for peer in bench.peers("minimap2"):
        output.unlink()
        bench.record(f"{name}_start", peer, map_with(bench, peer, one, output))
        peer_cost, theirs = map_with(bench, peer, pairs, output), accuracy_of(output)
        ratio = peer_cost.seconds / cost.seconds
        bench.record(f"{name}_map", peer, peer_cost, time_ratio=ratio, **theirs._asdict())
        bench.target(f"{name}: times the speed of {peer}", ratio, at_least=2)
        bench.target(f"{name}: % right", ours.right_percent, at_least=theirs.right_percent)
        bench.target(f"{name}: wrong at MAPQ >= 30", ours.mapq30_wrong, at_most=theirs.mapq30_wrong)


def measure_scale(bench: Bench, megabases: int) -> None:
    memory, disk = MEMORY_A_BASE * megabases * 1e6, DISK_A_BASE * megabases * 1e6
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if installed < memory or shutil.disk_usage(bench.work).free < disk:
        raise UnavailableError(f"it needs {memory / 1e9:.0f} GB of memory and {disk / 1e9:.0f} GB of disk")
    made = synthetic_files(bench.work, megabases)
    if not made.planted.exists():  # it is written last
        genome(bench.work, "chrX")
        run_apart("synthetic", bench.work, megabases)
    measure_index(bench, made, megabases)
    measure_find(bench, made)
    measure_map(bench, made.pairs)
