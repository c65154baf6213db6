"""The sequences to compare, and their names."""

import os
import re
from collections.abc import Sequence

from index import Reference
from index.io.files import FilePath
from index.io.references import read_contigs
from index.opening import read_reference
from index.packing import pack_reference
from seeddesign.errors import SureseedError

EXTENSIONS = re.compile(
    r"(?<=.)(\.(fa|fas|fasta|fna|gb|gbk|gbff|embl))?(\.(gz|bgz|bz2|xz|zst))?$", re.IGNORECASE
)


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
