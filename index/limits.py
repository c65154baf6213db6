"""The most bases that a reference may have, and refusing a file of more without reading it all."""

import os
import re

from seeddesign.errors import SureseedError

MAX_BASES = 2**32 - 1  # a library keeps a position in four bytes
SAMPLES, SAMPLE_BYTES = 512, 1 << 13
HEAD_BYTES = 1 << 24
LEAST_COMPRESSION = 2.5  # bases a byte; any compressor does better on DNA
MARGIN = 1.01  # nearer the limit than this, the bases are counted and not estimated


def too_large(source: str) -> SureseedError:
    return SureseedError(
        f"{source}: the reference is past the limit of {MAX_BASES:,} bases; "
        "split its contigs among several files and search each"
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


def refuse_oversized(path: str) -> None:
    size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
    if size * LEAST_COMPRESSION > MAX_BASES and size * bases_a_byte(path, size) > MARGIN * MAX_BASES:
        raise too_large(path)
