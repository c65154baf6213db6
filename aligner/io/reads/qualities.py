"""Tells Phred+64 qualities from Phred+33, and converts them."""

import logging

from aligner.io.reads.chunks import Chunk
from seeddesign.native import Array, kernel

LOWEST_PHRED64 = ord(";")  # Solexa's -5
USUAL_HIGHEST_PHRED64 = ord("i")
USUAL_HIGHEST_PHRED33 = ord("S")  # 50
SAMPLE_READS = 1000


@kernel
def quality_range(text: Array, reads: Array) -> tuple[int, int]:
    lowest, highest = 255, 0
    for read in reads:
        if read.quality_start >= 0:
            for at in range(read.quality_start, read.quality_start + read.length):
                lowest, highest = min(lowest, text[at]), max(highest, text[at])
    return lowest, highest


@kernel
def lower_qualities(text: Array, reads: Array) -> int:
    """Convert in place. Returns the first read that cannot be Phred+64, or -1."""
    for index in range(len(reads)):
        start = reads[index].quality_start
        if start >= 0:
            qualities = text[start : start + reads[index].length]
            lowest = 255
            for at in range(len(qualities)):
                lowest = min(lowest, qualities[at])
                qualities[at] = max(qualities[at], 64) - 31
            if lowest < LOWEST_PHRED64:
                return index
    return -1


def convert_phred64(chunk: Chunk) -> None:
    if (index := lower_qualities(chunk.text, chunk.scanned)) >= 0:
        raise chunk.error(index, "a quality is too low for Phred+64; leave out --phred64")


def warn_of_phred64(chunk: Chunk) -> None:
    lowest, highest = quality_range(chunk.text, chunk.scanned[:SAMPLE_READS])
    if LOWEST_PHRED64 <= lowest <= USUAL_HIGHEST_PHRED64 and highest > USUAL_HIGHEST_PHRED33:
        message = "%s: the qualities run from %r to %r, which looks like Phred+64; if so, give --phred64"
        logging.getLogger("sureseed").warning(message, chunk.paths[0], chr(lowest), chr(highest))
