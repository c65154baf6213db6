"""index: time and size for human chrX, against the peers."""

import json
import shutil
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.peers import index_command
from benchmarks.processes import ROOT, SURESEED, measure
from benchmarks.workloads import genome


def bytes_in(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def bases_in(fasta: Path) -> int:
    with fasta.open("rb") as lines:
        return sum(len(line.strip()) for line in lines if not line.startswith(b">"))


def run(bench: Bench) -> None:
    reference, folder = genome(bench.work, "chrX"), bench.scratch / "index"
    bases = bases_in(reference)
    design = bench.scratch / "design.json"
    measure([*SURESEED, "seed", "design", "-n", 100, "-k", 3, "--json"], design)
    (one_seed,) = json.loads(design.read_text())["seeds"]
    measure([*SURESEED, "index", ROOT / "data_samples/viruses.fa", "-o", bench.scratch / "warm-up"])

    figures = {}
    for name, options in {"index_one_seed": ["--seeds", one_seed], "index_for_map": ["-r", "150"]}.items():
        cost = bench.sureseed("index", reference, *options, "-o", folder, warm_up=False)
        figures[name] = cost.seconds, bytes_in(folder) / bases
        bench.record(name, "sureseed", cost, bytes_a_base=figures[name][1])
        shutil.rmtree(folder)
    seconds, size = figures["index_one_seed"]
    bench.target("one library: bytes a base, packed reference included", size, at_most=8)

    for peer in bench.peers("minimap2", "snap", "bwa"):
        folder.mkdir()
        cost = measure(index_command(peer, reference, folder / "index", bench.threads))
        bench.record("index_for_map", peer, cost, bytes_a_base=bytes_in(folder) / bases)
        shutil.rmtree(folder)
        if peer == "minimap2":
            bench.target("one library: time over minimap2's", seconds / cost.seconds, at_most=2)
