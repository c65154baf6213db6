"""Gives samtools the reference for a CRAM file, such that the user's own file will read it back.

A reader takes that file's letters as they stand, U and - included, and finds a contig by its name. Where that
cannot work, the reference is embedded. Leaving it out is no way round: Picard fails on such files.
"""

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aligner.io.output.describing.letters import put_reference
from aligner.io.output.settings import FilePath
from aligner.io.output.text import SLACK
from index.io import bgzf
from index.io.files import InputFile
from index.io.references import records_of
from index.kernels.reference import Reference

BLOCK_BYTES = 1 << 22
FORM = "cram,version=3.0"
EMBEDDED = f"{FORM},embed_ref=1,multi_seq_per_slice=0"
LONGEST_EMBEDDED_WHOLE = 1 << 20  # a slice of unsorted records embeds nearly all of its contig

log = logging.getLogger("sureseed")


class CramPlan(NamedTuple):
    form: str  # for samtools' -O
    contig_fields: list[str]  # to end each @SQ line with


def save(blocks: Iterable[bytes | bytearray | memoryview], folder: Path) -> str:
    """Save a contig under its MD5 digest, where htslib looks for it. Returns the digest."""
    digest, draft = hashlib.md5(usedforsecurity=False), os.path.join(folder, "contig")
    with open(draft, "wb") as file:
        for block in blocks:
            digest.update(block)
            file.write(block)
    os.replace(draft, os.path.join(folder, digest.hexdigest()))
    return digest.hexdigest()


def indexed_letters(reference: Reference, contig: int) -> Iterator[memoryview]:
    start, end = reference.packed.contig_starts[contig : contig + 2].tolist()
    block = np.empty(min(end - start, BLOCK_BYTES) + SLACK, np.uint8)
    for done in range(start, end, BLOCK_BYTES):
        yield block.data[: put_reference(block, 0, reference.packed, done, min(end - done, BLOCK_BYTES))]


def save_as_given(reference: Reference, path: FilePath, folder: Path) -> list[str]:
    """The digests of the file's contigs, up to the first that has another name in the reference."""
    digests, lengths = list[str](), reference.lengths
    with InputFile(path) as file:
        contigs = (contig for contig in records_of(file, [], verbatim=True) if contig[1])
        for name, length, (title, letters) in zip(reference.names, lengths, contigs, strict=False):
            if title.split()[:1] != [name.encode()] or len(letters) != length:
                break
            blocks = (letters[at : at + BLOCK_BYTES].upper() for at in range(0, length, BLOCK_BYTES))
            digests.append(save(blocks, folder))
    return digests


def is_for_samtools(path: FilePath) -> bool:
    """Whether it is FASTA, plain or as BGZF."""
    with open(path, "rb") as stored, InputFile(path) as file:
        head = stored.read(bgzf.HEADER_BYTES)
        return bool(head.startswith(b">") or bgzf.HEADER.match(head)) and file.stream.peek(1) == b">"


def plan_cram(reference: Reference, path: FilePath | None, is_sorted: bool, scratch: Path) -> CramPlan:
    if path is None or not os.path.isfile(path):
        cause = "the reference is not a file"
    elif not is_for_samtools(path):
        cause = f"samtools cannot use {path}, as it is not plain or BGZF FASTA"
    elif len(digests := save_as_given(reference, path, scratch)) < len(reference.names):
        cause = f"{reference.names[len(digests)]} has another name in {path}"
    else:
        place = os.path.realpath(path)
        address = f"\tUR:{place}" if place.isascii() and place.isprintable() else ""
        return CramPlan(FORM, [f"\tM5:{digest}{address}" for digest in digests])
    size = "larger" if is_sorted else "far larger than with --sort"
    log.warning("the CRAM file embeds its reference, and is %s: %s", size, cause)
    one_by_one = not is_sorted and max(reference.lengths) > LONGEST_EMBEDDED_WHOLE
    digests = [save(indexed_letters(reference, contig), scratch) for contig in range(len(reference.names))]
    return CramPlan(EMBEDDED + ",seqs_per_slice=1" * one_by_one, [f"\tM5:{digest}" for digest in digests])
