"""How a reference and a library lie in their files."""

import dataclasses
import hashlib
from pathlib import Path

import numpy as np

from index.anchors.library import LEVEL, AnchoredLibrary
from index.anchors.seed import AnchoredSeed
from index.driver.building import library_of
from index.driver.packing import Runs, assemble
from index.kernels.library import NARROW, NO_WRAPS, WIDE, Library
from index.kernels.reference import Reference
from index.storage.arrays import ArrayFile, file_pieces, map_arrays, write_arrays
from index.storage.manifest import LibraryKey, Manifest, is_wide
from seeddesign.native import Array

REFERENCE_TYPES = ("<i8", "<i8", "<i8", "<i8", "u1", "u1")
LIBRARY_TYPES = ("<u4", "u1")
FILE_PATTERN = r"(reference|library)-[0-9a-f]{16}\.bin"

AnyLibrary = Library | AnchoredLibrary


def reference_arrays(reference: Reference) -> list[Array]:
    packed = reference.packed
    names = np.frombuffer("\n".join(reference.names).encode(), np.uint8)
    return [
        packed.planes,
        packed.contig_starts,
        packed.run_starts,
        packed.run_ends,
        packed.run_letters,
        names,
    ]


def reference_digest(reference: Reference) -> str:
    """The same for any file with these names and letters, whatever its case, line width or compression."""
    arrays = reference_arrays(reference)
    digest = hashlib.sha256(np.array([len(array) for array in arrays], "<i8").tobytes())
    for piece in file_pieces(arrays):
        digest.update(piece)
    return digest.hexdigest()


def write_reference(folder: Path, digest: str, reference: Reference) -> ArrayFile:
    return write_arrays(folder / f"reference-{digest[:16]}.bin", reference_arrays(reference))


def map_reference(folder: Path, manifest: Manifest, threads: int) -> Reference:
    planes, contig_starts, *runs, names = map_arrays(folder, manifest.reference, REFERENCE_TYPES, threads)
    reference = assemble(names.tobytes().decode().split("\n"), planes, contig_starts, Runs(*runs))
    return dataclasses.replace(reference, circular=manifest.circular or ())


def library_arrays(library: AnyLibrary) -> list[Array]:
    levels = [library.levels.view("<i8")] if isinstance(library, AnchoredLibrary) else []
    return [library.directory, library.entries, *levels, *([library.wraps] if library.width == WIDE else [])]


def write_library(folder: Path, digest: str, key: LibraryKey, library: AnyLibrary) -> ArrayFile:
    name = f"{digest} {key[0]} {key[1]}" + " anchored" * isinstance(library, AnchoredLibrary)
    path = folder / f"library-{hashlib.sha256(name.encode()).hexdigest()[:16]}.bin"
    return write_arrays(path, library_arrays(library))


def map_library(folder: Path, listed: ArrayFile, key: LibraryKey, threads: int) -> AnyLibrary:
    seed, stride = key
    types = (*LIBRARY_TYPES, "<i8", "<i8")[: len(listed.lengths)]
    directory, entries, *rest = map_arrays(folder, listed, types, threads)
    width, wraps = (WIDE, rest[-1]) if is_wide(seed, listed) else (NARROW, NO_WRAPS)
    if isinstance(seed, AnchoredSeed):
        return AnchoredLibrary(stride, seed.bisulfite, rest[0].view(LEVEL), directory, entries, width, wraps)
    return library_of(seed, stride, directory, entries, width)._replace(wraps=wraps)
