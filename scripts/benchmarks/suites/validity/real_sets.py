"""map and find: what Picard and samtools make of the output for the real read sets."""

from pathlib import Path

import pysam

from benchmarks.bench import Bench
from benchmarks.datasets import READ_LENGTHS, real_set
from benchmarks.picard import GROUP, picard_errors
from benchmarks.processes import measure, piped, require


def changed_records(before: Path, after: Path, ignored_flags: int = 0) -> int:
    """Tags may change their order, and new ones may come."""
    changed = 0
    with pysam.AlignmentFile(str(before)) as old_file, pysam.AlignmentFile(str(after)) as new_file:
        olds, news = (
            (record.to_string().split("\t") for record in file if not record.flag & ignored_flags)
            for file in (old_file, new_file)
        )
        for old, new in zip(olds, news, strict=True):
            changed += old[:11] != new[:11] or not set(old[11:]) <= set(new[11:])
    return changed


def real_sets(bench: Bench) -> None:
    samtools = require("samtools")
    ours, in_order, theirs = (bench.scratch / name for name in ("ours.bam", "sorted.bam", "theirs.bam"))
    for number, name in enumerate(READ_LENGTHS):
        workload = real_set(bench, name)
        genome = bench.scratch / workload.genome.name  # the checkers write their own indexes beside it
        genome.write_bytes(workload.genome.read_bytes())
        measure([samtools, "faidx", genome])
        measure([samtools, "dict", genome, "-o", genome.with_suffix(".dict")])
        # Each set is mapped with the defaults; the rarer kinds of record take turns.
        for command in ["map"], ["map", "--eqx", "-N", "2"] if number % 2 else ["find", "-k", "3"]:
            label = f"{name}, {' '.join(command)}"
            arguments = [*command, genome, *workload.reads, "-R", GROUP]
            bench.sureseed(*arguments, "-o", ours, warm_up=False)
            bench.sureseed(*arguments, "-o", in_order, "--sort", warm_up=False)
            errors = picard_errors(in_order, genome if command == ["map"] else None)
            bench.target(f"{label}: Picard's errors", errors, at_most=0)
            measure([samtools, "calmd", "-u", in_order, genome], theirs)
            bench.target(f"{label}: records that calmd changes", changed_records(in_order, theirs), at_most=0)
            measure([samtools, "fixmate", "-m", "-u", ours, theirs])
            changed = changed_records(ours, theirs, pysam.FSECONDARY | pysam.FSUPPLEMENTARY)
            bench.target(f"{label}: primary records that fixmate changes", changed, at_most=0)
            measure(piped([samtools, "sort", "-u", theirs], [samtools, "markdup", "-u", "-", "-"]))
