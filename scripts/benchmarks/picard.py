"""Picard as the judge of a BAM file."""

import subprocess
from pathlib import Path

from benchmarks.processes import require

GROUP = r"@RG\tID:lane\tSM:sample\tPL:ILLUMINA"  # Picard demands a group with a platform


def picard_errors(bam: Path, genome: Path | None) -> int:
    """Given the genome, it checks NM too, but then fails on a secondary record, which has no letters.

    Without the genome it only warns that those have no qualities, as the SAM specification recommends.
    """
    command = [require("PicardCommandLine"), "ValidateSamFile", "-I", bam, "-MODE", "SUMMARY"]
    command += ["-R", genome] if genome else ["-IGNORE", "QUALITY_NOT_STORED"]
    result = subprocess.run(command, capture_output=True, text=True)
    errors = [line.split("\t") for line in result.stdout.splitlines() if line.startswith("ERROR:")]
    if result.returncode and not errors:
        errors = [[result.stdout + result.stderr[-2000:], "1"]]
    for kind, count in errors:
        print(f"  {kind} {count}")
    return sum(int(count) for _, count in errors)
