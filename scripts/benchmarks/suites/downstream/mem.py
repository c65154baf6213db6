"""What the next tools make of mem and map: contacts, calls and depth."""

import gzip
import itertools
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pysam
from numpy.typing import NDArray

from benchmarks.bench import Bench
from benchmarks.calling import called, sorted_bam
from benchmarks.datasets import concatenated, real_set, set_file
from benchmarks.picard import GROUP, picard_errors
from benchmarks.processes import SURESEED, Command, measure, piped, require, run_apart
from benchmarks.simulators.rearrangements import Rearrangement, write_rearranged
from benchmarks.workloads import MATE_LENGTH, Workload, genome, read_files, write_whole

BREAKPOINT_TOLERANCE = 10
CIRCLE_WINDOW = 50  # bases on each side of the origin
ALT_PAIRS = 4096  # many are Alu copies, on which bwa is slow
ALT_NAME = "GL000251"  # the COX haplotype
DECOY_STARTS = (10_000_000, 25_000_000, 40_000_000, 55_000_000)  # in chrX


def mapped(
    bench: Bench, workload: Workload, label: str, command: Command, prefix: Path | None = None
) -> Path:
    sam = bench.scratch / f"{workload.name}.{label}.sam"
    cost = measure(
        [*command, "-t", bench.threads, "-R", GROUP, prefix or workload.genome, *workload.reads], sam
    )
    bench.record(workload.name, label, cpu_seconds=cost.cpu_seconds)
    return sam


def with_both(bench: Bench, workload: Workload, *flags: str) -> dict[str, Path]:
    """The same command line, but for one word."""
    bwa, prefix = require("bwa"), bench.peer_index("bwa", workload)
    if (alts := Path(f"{workload.genome}.alt")).exists():
        Path(f"{prefix}.alt").write_bytes(alts.read_bytes())
    return {
        "sureseed": mapped(bench, workload, "sureseed", [*SURESEED, "mem", *flags]),
        "bwa": mapped(bench, workload, "bwa", [bwa, "mem", *flags], prefix),
    }


def primaries(sam: Path) -> list[pysam.AlignedSegment]:
    with pysam.AlignmentFile(str(sam)) as file:
        return [record for record in file if not (record.is_secondary or record.is_supplementary)]


def validate(bench: Bench, kind: str, sam: Path) -> None:
    bench.target(f"{kind}: Picard's errors", picard_errors(sorted_bam(bench, sam), None), at_most=0)


def contacts_in(bench: Bench, sam: Path) -> set[tuple[str, ...]]:
    """Pairs that pairtools takes as unique, each with its contigs and strands."""
    sizes, pairs = bench.scratch / "sizes.txt", bench.scratch / "pairs.txt"
    with pysam.AlignmentFile(str(sam)) as file:
        sizes.write_text("".join(f"{name}\t{file.get_reference_length(name)}\n" for name in file.references))
    measure([require("pairtools"), "parse", "-c", sizes, "--drop-sam", "--min-mapq", 30, "-o", pairs, sam])
    rows = (line.split("\t") for line in pairs.read_text().splitlines() if line[0] != "#")
    return {(row[0], row[1], row[3], *row[5:7]) for row in rows if row[7] in ("UU", "UR", "RU")}


def cis_percent(contacts: Collection[tuple[str, ...]]) -> float:
    """Those within one contig. Most true contacts are, and few that come of a misplaced read."""
    return 100 * sum(contact[1] == contact[2] for contact in contacts) / max(len(contacts), 1)


def hic(bench: Bench) -> None:
    workload = real_set(bench, "yeast_hic")
    outputs = with_both(bench, workload, "-5SP")
    outputs["preset"] = mapped(bench, workload, "preset", [*SURESEED, "map", "--preset", "hic"])
    contacts = {tool: contacts_in(bench, sam) for tool, sam in outputs.items()}
    unmapped = {record.query_name for record in primaries(outputs["bwa"]) if record.is_unmapped}
    for tool, found in contacts.items():
        beyond = [contact for contact in found if contact[0] in unmapped]
        bench.record(
            "yeast_hic",
            tool,
            contacts=len(found),
            as_in_bwa=len(found & contacts["bwa"]),
            cis_percent=cis_percent(found),
            unmapped_by_bwa=len(beyond),
            their_cis_percent=cis_percent(beyond),
        )
    share = {tool: 100 * len(found) / len(contacts["bwa"]) for tool, found in contacts.items()}
    bench.target("mem -5SP: contacts, as a % of bwa mem's", share["sureseed"], at_least=99)
    # bwa cannot seed a 36-base mate with a mismatch in its middle, which the guarantee makes us find.
    alike = 100 * sum(contact[0] not in unmapped for contact in contacts["sureseed"]) / len(contacts["bwa"])
    bench.target("mem -5SP: the same, of the pairs that bwa mem maps", alike, at_least=99, at_most=101)
    bench.target("--preset hic: contacts, as a % of bwa mem's", share["preset"], at_least=99)
    validate(bench, "mem -5SP", outputs["sureseed"])


def delly_calls(bench: Bench, bam: Path, reference: Path) -> list[Rearrangement]:
    calls = bench.scratch / "delly.bcf"
    measure([require("delly"), "call", "-g", reference, "-o", calls, bam])
    with pysam.VariantFile(str(calls)) as file:
        return [
            Rearrangement(str(call.info["SVTYPE"]), call.pos, call.stop)
            for call in file
            if "PASS" in call.filter
        ]


def is_same(one: Rearrangement, other: Rearrangement) -> bool:
    apart = max(abs(one.start - other.start), abs(one.end - other.end))
    return one.kind == other.kind and apart <= BREAKPOINT_TOLERANCE


def structural(bench: Bench) -> None:
    reads = read_files(bench.scratch, "rearranged", paired=True)
    workload = Workload("rearranged", bench.work / "rearranged.fa", reads, 150)
    truth = write_rearranged(real_set(bench, "mhc").genome, workload)
    measure([require("samtools"), "faidx", workload.genome])
    figures = {}
    for tool, sam in with_both(bench, workload, "-K", "100000000", "-Y").items():
        marked, split, apart = (bench.scratch / f"{name}.sam" for name in ("marked", "split", "apart"))
        measure([require("samblaster"), "-i", sam, "-o", marked, "-s", split, "-d", apart])
        calls = delly_calls(bench, sorted_bam(bench, marked), workload.genome)
        figures[tool] = {
            "split_reads": len(primaries(split)),
            "discordant_reads": len(primaries(apart)),
            "found": sum(any(is_same(call, each) for call in calls) for each in truth),
            "false_calls": sum(not any(is_same(call, each) for each in truth) for call in calls),
        }
        bench.record("rearranged", tool, None, planted=len(truth), **figures[tool])
    ours, bwa = figures["sureseed"], figures["bwa"]
    bench.target("delly: planted variants found", ours["found"], at_least=bwa["found"])
    bench.target("delly: false calls", ours["false_calls"], at_most=bwa["false_calls"])
    share = 100 * ours["split_reads"] / bwa["split_reads"]
    bench.target("samblaster: split reads, as a % of bwa mem's", share, at_least=95)
    share = 100 * ours["discordant_reads"] / bwa["discordant_reads"]
    bench.target("samblaster: discordant reads, as a % of bwa mem's", share, at_least=95)
    for flags in ["-Y"], ["-M", "-a"], ["-O", "5,7", "-E", "1,2", "-L", "5,0"]:
        sam = mapped(bench, workload, "flags", [*SURESEED, "mem", *flags])
        validate(bench, f"mem {' '.join(flags)}", sam)


def alt(bench: Bench) -> None:
    whole = real_set(bench, "mhc")
    plain = whole._replace(reads=read_files(bench.scratch, "mhc", paired=True))
    for source, path in zip(whole.reads, plain.reads, strict=True):
        with gzip.open(source) as lines:
            write_whole(path, itertools.islice(lines, 4 * ALT_PAIRS))
    with_cox = concatenated(bench.work / "mhc_cox.fa", plain.genome, set_file(bench, "mhc", "COX.fa.gz"))
    Path(f"{with_cox}.alt").write_text(f"{ALT_NAME}\n")
    workload = plain._replace(name="mhc_cox", genome=with_cox)
    outputs = with_both(bench, workload)
    outputs["-j"] = mapped(bench, workload, "-j", [*SURESEED, "mem", "-j"])
    outputs["no ALT"] = mapped(bench, plain, "no_ALT", [*SURESEED, "mem"])
    sure = {}
    for tool, sam in outputs.items():
        records = primaries(sam)
        sure[tool] = {
            number: record.reference_start
            for number, record in enumerate(records)
            if record.mapping_quality >= 30 and record.reference_name != ALT_NAME
        }
        with pysam.AlignmentFile(str(sam)) as file:
            extra = sum(record.is_supplementary and record.reference_name == ALT_NAME for record in file)
        on_alt = sum(record.is_mapped and record.reference_name == ALT_NAME for record in records)
        bench.record(
            "mhc_cox", tool, mapq30=len(sure[tool]), primary_on_alt=on_alt, supplementary_on_alt=extra
        )
    kept = 100 * len(sure["sureseed"].items() & sure["no ALT"].items()) / len(sure["no ALT"])
    bench.target("% of confident reads that stay so, in place, beside an ALT contig", kept, at_least=99)
    validate(bench, "ALT contigs", outputs["sureseed"])
    validate(bench, "ALT contigs, -a", mapped(bench, workload, "all", [*SURESEED, "mem", "-a"]))


def decoys(bench: Bench) -> None:
    """The reads have no variant and none is of the primary contig, so each call is false."""
    for start in DECOY_STARTS:
        name = f"decoys{start // 10**6}"
        workload = Workload(name, bench.work / f"{name}.fa", read_files(bench.work, name, True), MATE_LENGTH)
        if not workload.reads[-1].exists():
            run_apart(
                "simulators.decoys", genome(bench.work, "chrX"), start, workload.genome, *workload.reads
            )
        false = {
            tool: len(called(bench, sam, workload.genome)) for tool, sam in with_both(bench, workload).items()
        }
        bench.target(f"{name}: bcftools' false calls", false["sureseed"], at_most=false["bwa"])


def depths_of(bench: Bench, bam: Path) -> dict[str, NDArray[np.int64]]:
    """Of the one contig. Both programs pass over duplicates, and bcftools over improper pairs too."""
    table, depths = bench.scratch / "depth.txt", {}
    pileup = [require("bcftools"), "mpileup", "-Ou", "-d", 10**6, "--no-reference", bam]
    for tool, command in {
        "samtools depth": piped(["samtools", "depth", bam], ["cut", "-f2,3"]),
        "bcftools mpileup": piped(pileup, ["bcftools", "query", "-i", "INDEL=0", "-f", r"%POS %DP\n"]),
    }.items():
        measure(command, table)
        positions, counts = np.loadtxt(table, np.int64).T
        depths[tool] = np.bincount(positions - 1, counts)
    return depths


def circle(bench: Bench) -> None:
    """The true depth is that on the same genome cut half way round, where the origin is an ordinary place."""
    workload = real_set(bench, "human_chrM")
    letters = "".join(workload.genome.read_text().splitlines()[1:])
    half, turned = len(letters) // 2, workload._replace(genome=bench.scratch / "turned.fa")
    turned.genome.write_text(f">chrM\n{letters[half:]}{letters[:half]}\n")
    around = np.arange(-CIRCLE_WINDOW, CIRCLE_WINDOW)
    marking: Command = [*SURESEED, "map", "--markdup"]
    finding: Command = [*SURESEED, "find", "-k", 4, "--metric", "edit", "--best"]
    for label, command in ("map", marking), ("find", finding):
        true = depths_of(bench, sorted_bam(bench, mapped(bench, turned, "turned", command)))
        for flags in [], ["--circular", "chrM"]:
            sam, name = mapped(bench, workload, label, [*command, *flags]), " ".join([label, *flags[:1]])
            for tool, depths in depths_of(bench, sorted_bam(bench, sam)).items():
                percents = (100 * depths[around] / true[tool][(around - half) % len(letters)]).tolist()
                claim = f"{name}: {tool} at the origin, as a % of the true one"
                if flags:
                    bench.target(f"{claim}, least", min(percents), at_least=98)
                    bench.target(f"{claim}, most", max(percents), at_most=102)
                else:
                    bench.record("human_chrM", f"{name}, {tool}", least_percent=min(percents))
        validate(bench, f"{label} --circular", sam)
