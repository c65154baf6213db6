"""map --markdup, judged by Picard's MarkDuplicates."""

import random
from collections import Counter
from pathlib import Path

import pysam

from benchmarks.bench import Bench
from benchmarks.datasets import real_set, set_file
from benchmarks.picard import GROUP, picard_errors
from benchmarks.processes import measure, require
from benchmarks.workloads import Workload

NOT_PRIMARY = pysam.FSECONDARY | pysam.FSUPPLEMENTARY | pysam.FUNMAP


def mapped_primaries(bam: Path) -> list[pysam.AlignedSegment]:
    with pysam.AlignmentFile(str(bam)) as file:
        return [record for record in file if not record.flag & NOT_PRIMARY]


def duplicates_in(bam: Path) -> int:
    return sum(record.is_duplicate for record in mapped_primaries(bam))


def write_copies(workload: Workload, path: Path) -> None:
    """Unaligned BAM with each pair twice, in any of three lanes of two libraries, and with either UMI."""
    groups = [{"ID": lane, "SM": "sample", "LB": lane[0], "PL": "ILLUMINA"} for lane in ("a1", "a2", "b1")]
    chance, (first, second) = random.Random(1), (pysam.FastxFile(str(each)) for each in workload.reads)
    with first, second, pysam.AlignmentFile(str(path), "wb", header={"RG": groups}) as file:
        for number, pair in enumerate(pair for pair in zip(first, second, strict=True) for _ in range(2)):
            tags = [("RG", chance.choice(groups)["ID"]), ("RX", chance.choice(["AAAA", "CCCC"]))]
            for flag, read in zip((77, 141), pair, strict=True):
                record = pysam.AlignedSegment(file.header)
                record.query_name, record.flag, record.query_sequence = f"r{number}", flag, read.sequence
                record.query_qualities = read.get_quality_array()
                record.set_tags(tags)
                file.write(record)


def beside_picard(bench: Bench, label: str, genome: Path, *words: str | Path) -> None:
    """Picard breaks ties in another way, so the counts are compared, and it is given our unmarked reads."""
    ours, kept, theirs = (bench.scratch / f"{name}.bam" for name in ("marked", "kept", "picard"))
    bench.sureseed("map", genome, *words, "--markdup", "-o", ours, warm_up=False)
    measure([require("samtools"), "view", "-b", "-F", "0x404", "-o", kept, ours])
    counts = []
    for bam in ours, kept:
        command = [require("PicardCommandLine"), "MarkDuplicates", "-I", bam, "-O", theirs]
        options = ["-M", bench.scratch / "metrics", "-READ_NAME_REGEX", "null"]
        if label.endswith("UMIs"):
            options += ["-BARCODE_TAG", "RX"]
        measure([*command, *options])
        counts.append(duplicates_in(theirs))
    bench.record(label, "picard", duplicates=counts[0])
    bench.target(f"{label}: duplicates", duplicates_in(ours), at_least=counts[0], at_most=counts[0])
    bench.target(f"{label}: Picard's duplicates among the unmarked reads", counts[1], at_most=0)
    bench.target(f"{label}: Picard's errors", picard_errors(ours, None), at_most=0)


def merged_reads(bench: Bench) -> None:
    """Picard knows only a single read's 5' end, so the fragments are counted here."""
    bam, reads = bench.scratch / "merged.bam", set_file(bench, "mammoth_merged", "r1.fq.gz")
    words = real_set(bench, "mammoth").genome, reads, "--preset", "ancient", "--markdup", "-o", bam
    bench.sureseed("map", *words, warm_up=False)
    fragments: Counter[tuple[int, int, bool]] = Counter()
    for record in mapped_primaries(bam):
        start = record.reference_start - record.query_alignment_start
        end = (record.reference_end or 0) + record.query_length - record.query_alignment_end
        fragments[start, end, record.is_reverse] += 1
    copies = fragments.total() - len(fragments)
    bench.target("mammoth_merged: duplicates", duplicates_in(bam), at_least=copies, at_most=copies)


def duplicates(bench: Bench) -> None:
    for name in "na12878_chr20", "sarscov2_miseq250", "yeast_chip50":
        workload = real_set(bench, name)
        beside_picard(bench, name, workload.genome, *workload.reads, "-R", GROUP)
    workload, copies = real_set(bench, "na12878_chr20"), bench.scratch / "copies.bam"
    write_copies(workload, copies)
    beside_picard(bench, "two libraries with UMIs", workload.genome, copies)
    merged_reads(bench)
