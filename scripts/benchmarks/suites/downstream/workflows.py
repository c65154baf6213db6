"""index and mem in the steps that workflows have for bwa, and what Picard makes of a sheet's headers.

The steps give the flags and pass on the files that nf-core's modules and Snakemake's wrappers do.
"""

import shlex
import shutil
from pathlib import Path

import pysam

from benchmarks.bench import Bench
from benchmarks.picard import GROUP, picard_errors
from benchmarks.processes import ROOT, SURESEED, measure, require

GENOME, *READS = (ROOT / "data_samples" / name for name in ("viruses.fa", "reads_1.fq.gz", "reads_2.fq.gz"))
FILES = "genome.{amb,ann,bwt,pac,sa}"
MEM = f"mem -t 2 -K 100000000 -Y -R '{GROUP}'"
# Each is the step that indexes, what the next step is given of that, and how it learns the prefix.
STEPS = {
    "nf-core": (
        "mkdir bwa && mapper index -p bwa/genome genome.fa",
        "ln -s ../index/bwa .",
        "$(dirname $(find -L . -name '*.amb'))/genome",
    ),
    "Snakemake": ("mapper index -b 10M -p genome -a bwtsw genome.fa", f"cp ../index/{FILES} .", "genome"),
}
PLATFORMS = (
    "BGISEQ",
    "ION_TORRENT",
    "NovaSeq 6000",
    "ABI_SOLID",
    "OXFORD_NANOPORE",
    "PACBIO_SMRT",
    "454 GS FLX",
)


def run_steps(folder: Path, program: str, index: str, stage: str, prefix: str) -> Path:
    lines = [
        f'mapper() {{ {program} "$@"; }}',
        f"mkdir -p {shlex.quote(str(folder))}/{{index,mem}} && cd {shlex.quote(str(folder))}/index",
        shlex.join(["cp", str(GENOME), "genome.fa"]),
        index,
        "rm genome.fa && cd ../mem",
        stage,
        f"mapper {MEM} {prefix} {shlex.join(map(str, READS))} | samtools sort -o out.bam -",
    ]
    measure(["bash", "-e", "-o", "pipefail", "-c", "\n".join(lines)])
    return folder / "mem" / "out.bam"


def places_in(bam: Path, least_mapq: int) -> set[object]:
    """A place is that of the read's first base, clipped or not."""
    with pysam.AlignmentFile(str(bam)) as file:
        return {
            (
                each.query_name,
                each.is_read2,
                each.reference_name,
                each.reference_start - each.query_alignment_start,
            )
            for each in file
            if each.mapping_quality >= least_mapq and not each.is_supplementary
        }


def check_platforms(bench: Bench) -> None:
    rows = [
        f"{number},{shutil.copy(READS[0], bench.scratch / f'{number}.fq.gz')},{platform}\n"
        for number, platform in enumerate(PLATFORMS)
    ]
    (sheet := bench.scratch / "sheet.csv").write_text("".join(["sample,reads,platform\n", *rows]))
    bench.sureseed("map", GENOME, "--samples", sheet, "--sort", "-o", bench.scratch / "out", warm_up=False)
    for number, platform in enumerate(PLATFORMS):
        errors = picard_errors(bench.scratch / "out" / f"{number}.bam", None)
        bench.target(f"a sheet's platform of {platform}: Picard's errors", errors, at_most=0)


def workflows(bench: Bench) -> None:
    require("samtools")
    for name, steps in STEPS.items():
        theirs = places_in(run_steps(bench.scratch / name / "bwa", require("bwa"), *steps), 30)
        ours = places_in(run_steps(bench.scratch / name / "sureseed", shlex.join(SURESEED), *steps), 0)
        share = len(ours & theirs) / len(theirs)
        bench.target(
            f"{name}'s steps: bwa's confident reads that are placed alike, %", 100 * share, at_least=99
        )
    check_platforms(bench)
