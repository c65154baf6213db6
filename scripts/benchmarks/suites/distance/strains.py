"""`distance` on real bacterial strains, beside MUMmer's dnadiff for accuracy and andi for speed.

The genomes are those of Debian's ragout-examples and kleborate-examples.
"""

import re
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.processes import UnavailableError, measure

FOLDERS = Path("/usr/share/doc/ragout/examples"), Path("/usr/share/doc/kleborate/examples")
PAIRS = (
    ("USA300_FPR3757", "usa300_contigs"),
    ("COL", "USA300_FPR3757"),
    ("Klebs_HS11286", "MGH78578"),
    ("ELS37", "G27"),
    ("N315", "RF122"),
    ("MG1655-K12", "mg1655_contigs"),
    ("H1", "O395"),
    ("DH1", "MG1655-K12"),
    ("Gambia94_24", "Puno120"),
    ("SJM180", "SJM180_contigs"),
    ("JKD6008", "N315"),
    ("COL", "JKD6008"),
    ("H1", "O1_biovar"),
    ("O1_Inaba", "h1_contigs"),
    ("Klebs_Kp1084", "NTUH-K2044"),
    ("MGH78578", "NTUH-K2044"),
)
SHARE, LEAST = 0.2, 0.0003  # the error allowed; dnadiff prints identities to 0.0001


def plain_copy(name: str, folder: Path) -> Path:
    from index.io.references import read_contigs

    found = [path for root in FOLDERS for path in root.rglob(f"{name}.f*z")]
    if not found:
        raise UnavailableError(f"no genome {name}: install ragout-examples and kleborate-examples")
    copy = folder / f"{name}.fa"
    copy.write_bytes(
        b"".join(b">%b\n%b\n" % (title.encode(), text) for title, text in read_contigs(found[0]))
    )
    return copy


def strains(bench: Bench) -> None:
    table = bench.scratch / "pairs.tsv"
    for names in PAIRS:
        files, label = [plain_copy(name, bench.scratch) for name in names], " ".join(names)
        cost = bench.sureseed("distance", *files, "--format", "pairs", "-o", table)
        distance, _, shared = map(float, table.read_text().split()[-3:])
        bench.record(label, "sureseed", cost, percent=100 * distance, shared=shared)
        if bench.peers("dnadiff"):
            peer = measure(["dnadiff", "-p", bench.scratch / "peer", *files])
            identity = re.findall(r"AvgIdentity\s+(\S+)", (bench.scratch / "peer.report").read_text())[0]
            aligned = 1 - float(identity) / 100
            bench.record(label, "dnadiff", peer, percent=100 * aligned)
            error = abs(distance - aligned) / max(SHARE * aligned, LEAST)
            bench.target(f"{label}: share of the error allowed", error, at_most=1)
        if bench.peers("andi"):
            peer = measure(["andi", "-j", "-t", bench.threads, *files])
            bench.record(label, "andi", peer)
            bench.target(f"{label}: seconds over andi's", cost.seconds / peer.seconds, at_most=1)
