"""The most bases that a reference may have here, and refusing a file of more without reading it all."""

import os
import re

from index.anchors.seed import AnchoredSeed
from index.anchors.windows import WIDEST_CHOICE
from index.driver.memory import memory_limit
from index.driver.sizes import MEMORY_SHARE, PROCESS_BYTES, library_bytes, reference_bytes
from index.kernels.library import NARROW_BASES
from seeddesign.errors import SureseedError

MAX_BASES = 10**12  # a position takes 40 bits, and the rest of them are for junctions
SPARSEST_STRIDE = 64  # of the libraries that `map` plans
SAMPLES, SAMPLE_BYTES = 512, 1 << 13
HEAD_BYTES = 1 << 24
LEAST_COMPRESSION = 2.5  # bases a byte; any compressor does better on DNA
BEST_COMPRESSION = 1000  # a smaller file is not worth reading its .fai
MARGIN = 1.01  # nearer the limit than this, the bases are counted and not estimated


def memory_to_map(bases: int, stride: int) -> float:
    """The memory whose default cap admits the index."""
    return (reference_bytes(bases) + library_bytes(bases, AnchoredSeed("1" * 21), stride)) / MEMORY_SHARE


def most_bases() -> int:
    """A narrow reference need only fit packed, as `find` can scan it. A wide one must leave room to map."""
    memory = memory_limit()
    mappable = int(MAX_BASES * memory / memory_to_map(MAX_BASES, SPARSEST_STRIDE))
    return min(4 * max(memory - PROCESS_BYTES, 0), max(NARROW_BASES, mappable), MAX_BASES)


def too_large(source: str, bases: int) -> SureseedError:
    """For a reference of at least so many bases."""
    if bases > MAX_BASES:
        return SureseedError(
            f"{source}: the reference is past the limit of {MAX_BASES:,} bases; "
            "split its contigs among several files and search each"
        )
    least, ample = (PROCESS_BYTES + memory_to_map(bases, each) for each in (SPARSEST_STRIDE, WIDEST_CHOICE))
    return SureseedError(
        f"{source}: {bases:,} bases or more need at least {least / 1e9:,.1f} GB of memory, and "
        f"{ample / 1e9:,.1f} GB for the usual index; the limit here is {memory_limit() / 1e9:,.1f} GB"
    )


def bases_in(text: bytes) -> int:
    """Of a stretch of FASTA; too few, if anything."""
    text = re.sub(rb">.*", b"", text)
    return len(text) - len(text.translate(None, b"ACGTUNacgtun"))


def bases_a_byte(path: str, size: int) -> float:
    """A cautious estimate for a FASTA file: from samples all over it, or from its head if compressed."""
    with open(path, "rb") as plain:
        if plain.read(1) == b">":
            offsets = (size * sample // SAMPLES for sample in range(SAMPLES))
            samples = (os.pread(plain.fileno(), SAMPLE_BYTES, offset) for offset in offsets)
            return sum(map(bases_in, samples)) / (SAMPLES * SAMPLE_BYTES)

    from index.io.files import InputFile

    with InputFile(path) as file:
        head = bytes(file.stream.read(HEAD_BYTES))
        return min(LEAST_COMPRESSION, bases_in(head) / file.position) if head.startswith(b">") else 0


def listed_bases(path: str) -> int:
    """What the `.fai` beside a file says; 0 if there is none, or if it cannot be of the file as it is now."""
    try:
        status = os.stat(path)
        with open(path, "rb") as file:
            is_plain = file.read(1) == b">"
        if os.path.getmtime(f"{path}.fai") < status.st_mtime:
            return 0
        with open(f"{path}.fai", "rb") as lines:
            bases = sum(int(line.split(b"\t")[1]) for line in lines if line.strip())
    except (OSError, ValueError, IndexError):
        return 0
    return 0 if is_plain and bases > status.st_size else bases


def bases_past(path: str, most: int) -> int:
    """The bases of a file that is seen at a glance to have more than `most`; else 0."""
    if path == "-" or not os.path.isfile(path) or (size := os.path.getsize(path)) * BEST_COMPRESSION <= most:
        return 0
    if (bases := listed_bases(path)) > most:
        return bases
    bases = int(size * bases_a_byte(path, size)) if size * LEAST_COMPRESSION > most else 0
    return bases if bases > MARGIN * most else 0


def refuse_oversized(path: str) -> None:
    if bases := bases_past(path, most_bases()):
        raise too_large(path, bases)
