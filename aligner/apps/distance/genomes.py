"""The sequences to compare, and their names."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aligner.apps.oligos.strands import reverse_strand
from index import Reference
from index.driver.packing import pack_reference
from index.io.files import FilePath
from index.io.references import read_contigs
from index.opening import read_reference
from seeddesign.errors import SureseedError
from seeddesign.native import Array

SHORTEST_GAP = 4  # unknown letters in a row that end a segment; fewer are passed over as no evidence
EXTENSIONS = re.compile(
    r"(?<=.)(\.(fa|fas|fasta|fna|gb|gbk|gbff|embl))?(\.(gz|bgz|bz2|xz|zst))?$", re.IGNORECASE
)


class Strand(NamedTuple):
    planes: Array
    unknown: Array
    edges: Array  # int64, rising: where contigs and gaps start and end


def strand_of(reference: Reference) -> Strand:
    packed = reference.packed
    gaps = packed.run_ends - packed.run_starts >= SHORTEST_GAP
    edges = np.sort(np.concatenate([packed.contig_starts, packed.run_starts[gaps], packed.run_ends[gaps]]))
    return Strand(packed.planes, packed.unknown, edges)


class Genome:
    """A sequence with its reverse complement."""

    def __init__(self, reference: Reference) -> None:
        self.reference, self.complement = reference, reverse_strand(reference)
        self.forward, self.reverse = strand_of(reference), strand_of(self.complement)
        runs = reference.packed.run_ends - reference.packed.run_starts
        self.known = reference.size - int(runs[runs >= SHORTEST_GAP].sum())

    @property
    def longest_known_run(self) -> int:
        packed = self.reference.packed
        edges = np.sort(np.concatenate([packed.contig_starts, packed.run_starts, packed.run_ends]))
        is_known = packed.unknown[edges[:-1] >> 6] >> (edges[:-1] & 63) & 1 == 0
        return int(np.diff(edges)[is_known].max(initial=0))


def file_names(paths: list[str]) -> list[str]:
    """Without folders and extensions, unless only those tell two files apart."""
    names = [EXTENSIONS.sub("", os.path.basename(path), count=1) for path in paths]
    return [re.sub(r"\s", "_", name) for name in (names if len(set(names)) == len(names) else paths)]


def read_genomes(files: Sequence[FilePath], per_record: bool) -> dict[str, Reference]:
    paths = [os.fspath(file) for file in files]
    genomes: dict[str, Reference] = {}
    for path, file_name in zip(paths, file_names(paths), strict=True):
        named = (
            [(name, pack_reference([(name, letters)], path)) for name, letters in read_contigs(path)]
            if per_record
            else [(file_name, read_reference(path))]
        )
        for name, reference in named:
            if name in genomes:
                raise SureseedError(f"{path}: {name!r} is given twice")
            genomes[name] = reference
    return genomes
