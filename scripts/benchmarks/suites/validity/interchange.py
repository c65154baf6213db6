"""map: Picard on the rarer kinds of output, and CRAM read back against awkward references."""

import gzip
from pathlib import Path

import pysam

from benchmarks.bench import Bench
from benchmarks.datasets import real_set
from benchmarks.picard import GROUP, picard_errors
from benchmarks.processes import CommandError, measure, require

PAIRS = 500
TAGS = "1:N:0:ACGT BX:Z:ACGT-1\txi:i:-7\txf:f:1.5\txb:B:S,1,2\txh:H:1F\txa:A:c\tNM:i:99\tRG:Z:other"


def mixture(reads: tuple[Path, ...]) -> str:
    """Pairs with comments, and after each a single read that is split between two places."""
    first, second = (list(pysam.FastxFile(str(path)))[:PAIRS] for path in reads)
    lines = []
    for number, (read, mate) in enumerate(zip(first, second, strict=True)):
        lines += [f"@p{number} {TAGS}\n{each.sequence}\n+\n{each.quality}\n" for each in (read, mate)]
        letters = read.sequence[:90] + first[number - 1].sequence[:70]
        lines.append(f"@s{number}\n{letters}\n+\n{'I' * len(letters)}\n")
    return "".join(lines)


def reference_forms(letters: str) -> dict[str, bytes]:
    plain = f">c\n{letters}\n".encode()
    return {
        "plain.fa": plain,
        "iupac.fa": plain.replace(b"ACGTA", b"nRGXa"),
        "rna.fa": plain.replace(b"T", b"U"),
        "dashes.fa": plain.replace(b"ACGTA", b"AC-TA"),
        "renamed.fa": plain.replace(b">c", b">c(1)"),
        "renamed_long.fa": plain.replace(b">c", b">c(1)") + b">d\n%b\n" % (b"N" * 2**21),
        "many.fa": plain + b"".join(b">c%d\nACGT\n" % number for number in range(5000)),
        "gzip.fa.gz": gzip.compress(plain),
    }


def core_fields(path: Path) -> list[list[str]]:
    return sorted(line.split("\t")[:11] for line in path.read_text().splitlines() if line[0] != "@")


def check_cram(bench: Bench, genome: Path, reads: Path, options: list[str]) -> None:
    ours, cram, theirs = (bench.scratch / name for name in ("ours.sam", "ours.cram", "theirs.sam"))
    for output in ours, cram:
        bench.sureseed("map", genome, reads, "-p", *options, "-o", output, warm_up=False)
    given = [] if genome.suffix == ".gz" else ["-T", genome]  # samtools refuses plain gzip, whatever it reads
    if given:
        measure(["samtools", "faidx", genome])
    readers = {
        "samtools": ["samtools", "view", "-h", *given, "-o", theirs, cram],
        "Picard": [
            "PicardCommandLine",
            "SamFormatConverter",
            "-R",
            genome,
            "-I",
            cram,
            "-O",
            theirs,
        ],
    }
    expected = core_fields(ours)
    for reader, command in readers.items():
        try:
            measure(command)
            same = sum(map(list.__eq__, core_fields(theirs), expected))
        except CommandError as error:
            same = 0
            print(error)
        label = " ".join(["CRAM", *options, "on", genome.name])
        bench.target(f"{label}: records that {reader} does not give back", len(expected) - same, at_most=0)


def interchange(bench: Bench) -> None:
    samtools, _ = require("samtools"), require("PicardCommandLine")
    workload = real_set(bench, "sarscov2_miseq250")
    reads, output = bench.scratch / "mixture.fq", bench.scratch / "out.bam"
    reads.write_text(mixture(workload.reads))
    forms = reference_forms(next(pysam.FastxFile(str(workload.genome))).sequence)
    for name, content in forms.items():
        (bench.scratch / name).write_bytes(content)
        check_cram(bench, bench.scratch / name, reads, [])
    for name in "dashes.fa", "renamed.fa", "many.fa", "gzip.fa.gz":
        check_cram(bench, bench.scratch / name, reads, ["--sort"])

    genome, header, converted = (bench.scratch / name for name in ("plain.fa", "plain.dict", "converted.fq"))
    measure([samtools, "dict", genome, "-o", header])
    lines = reads.read_text().splitlines(keepends=True)
    converted.write_text(
        "".join(line.replace("C", "T") if at % 4 == 1 else line for at, line in enumerate(lines))
    )
    earlier = bench.scratch / "earlier.bam"
    bench.sureseed("map", genome, reads, "-p", "-R", GROUP, "-H", r"@CO\tnote", "-o", earlier, warm_up=False)
    kinds = {
        "-Y --copy-comment -H": [reads, "-Y", "--copy-comment", "-H", header, "-R", GROUP],
        "-M": [reads, "-M", "-R", GROUP],
        "BAM input": [earlier],
        "--bisulfite": [converted, "--bisulfite", "-R", GROUP],
    }
    for label, arguments in kinds.items():
        bench.sureseed("map", genome, *arguments, "-p", "--sort", "-o", output, warm_up=False)
        bench.target(f"-p, {label}: Picard's errors", picard_errors(output, genome), at_most=0)
