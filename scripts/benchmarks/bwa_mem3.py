"""bwa-mem3 through PyPI's package of that name, which has neither a command nor the mode `--fast`.

Only `align_batch` is timed, so this peer alone pays nothing for reading and writing.
"""

import struct
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from benchmarks.processes import Cost, run_apart
from benchmarks.workloads import Workload

BATCH_PAIRS = 32_768  # about the 10 million bases that bwa mem gives a thread


def bam_header(contigs: list[tuple[str, int]]) -> bytes:
    entries = (
        struct.pack(f"<i{len(name) + 1}si", len(name) + 1, name.encode(), size) for name, size in contigs
    )
    return struct.pack("<4sii", b"BAM\1", 0, len(contigs)) + b"".join(entries)


def reads_in(path: str) -> Iterator[tuple[bytes, bytes, bytes]]:
    import pysam

    with pysam.FastxFile(path) as file:
        for read in file:
            name = read.name.removesuffix("/1").removesuffix("/2")
            yield name.encode(), read.sequence.encode(), read.quality.encode()


def main(prefix: str, first: str, second: str, sam: str) -> None:
    """Map pairs on one thread, and print the seconds of CPU that the aligning took."""
    import pysam
    from bwa_mem3 import BwaIndex, MemOpts, ReadPair, align_batch

    index, options, seconds, bam = BwaIndex(prefix), MemOpts(), 0.0, Path(f"{sam}.bam")
    options.set_pe(True)
    mates = zip(reads_in(first), reads_in(second), strict=True)
    pairs = (ReadPair(*one[:2], *two[:2], one[2], two[2]) for one, two in mates)
    with pysam.BGZFile(str(bam), "wb0") as file:
        file.write(bam_header(index.contigs()))
        while batch := list(islice(pairs, BATCH_PAIRS)):
            start = time.process_time()
            records, _ = align_batch(index, options, batch)
            seconds += time.process_time() - start
            file.write(b"".join(record.bytes for record in records))
    pysam.view("-h", "-o", sam, str(bam), catch_stdout=False)
    bam.unlink()
    print(seconds)


def aligning_cost(prefix: Path, workload: Workload, sam: Path) -> Cost:
    printed = sam.with_suffix(".seconds")
    whole = run_apart("bwa_mem3", prefix, *workload.reads, sam, output=printed)
    seconds = float(printed.read_text())
    return Cost(seconds, seconds, whole.peak_mb)
